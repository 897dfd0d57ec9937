/**
 * A proof's shape is the height of each table. With the AIR and the profile, it fixes every length.
 *
 * @module
 */

import { openingWords } from "../../fri/merkle/verifier.js";
import { type Dimensions, FINAL_LOG_HEIGHT, openedValueCount } from "../../fri/pcs/config.js";
import { layersOf } from "../../fri/pcs/formulas.js";
import { memoize } from "../../fri/support/memo.js";
import { P } from "../../spec/primitives/field.js";
import { DIGEST_WORDS } from "../../spec/primitives/sponge.js";
import { mismatch, Rejection } from "../../spec/support/rejection.js";
import { cellsIn } from "../engine/expression.js";
import { MIN_LOG_HEIGHT } from "../engine/instance.js";
import { type Air, mainWidth, placeOf, type Table } from "../engine/table.js";
import type { Profile } from "../profiles.js";
import { busNames, lookupColumns } from "./constraints.js";

/** What the engine can hold. An AIR's own limit, set by its security, is usually lower. */
const MAX_LOG_HEIGHT = 22;

/** The quotient has twice a table's height, and is committed as its values on two cosets. */
export const QUOTIENT_CHUNKS = 2;

/** The matrices of each commitment: one a table, but one a chunk for the quotient. */
interface Shape {
  readonly fixed: readonly Dimensions[];
  readonly main: readonly Dimensions[];
  readonly lookup: readonly Dimensions[];
  readonly quotient: readonly Dimensions[];
}

/** For each commitment, the columns of a table that some constraint reads on the next row. */
const readBelow = memoize((table: Table): Record<keyof Shape, number[]> => {
  const cells = cellsIn([
    ...table.rules.flatMap(({ constraints }) => constraints),
    ...table.interactions.flatMap(({ tuple, count }) => [...tuple, count]),
  ]);
  const [fixed, main] = [true, false].map((isFixed) => {
    const read = cells.filter(({ column, next }) => next && (column.kind === "fixed") === isFixed);
    return [...new Set(read.map(({ column }) => placeOf(table, column)))].sort((a, b) => a - b);
  });
  const runningSum = Array.from({ length: 4 * lookupColumns(table) }, (_, i) => i).slice(-4);
  return { fixed, main, lookup: runningSum, quotient: [] };
});

export function shapeOf(
  { version }: Pick<Profile, "version">,
  air: Air,
  logHeights: readonly number[],
): Shape {
  const matrices = (name: keyof Shape, width: (table: Table) => number): Dimensions[] =>
    air.tables.map((table, t) => ({
      logHeight: logHeights[t],
      width: width(table),
      openedBelow: version === 1 ? undefined : readBelow(table)[name],
    }));
  return {
    fixed: matrices("fixed", (table) => table.fixed.length),
    main: matrices("main", mainWidth),
    lookup: matrices("lookup", (table) => 4 * lookupColumns(table)),
    quotient: matrices("quotient", () => 4).flatMap((chunk) =>
      Array<Dimensions>(QUOTIENT_CHUNKS).fill(chunk),
    ),
  };
}

/** A commitment with no columns is left out of the protocol. */
export function hasColumns(matrices: readonly Dimensions[]): boolean {
  return matrices.some(({ width }) => width > 0);
}

/** Rejects heights that are out of range, or at which a bus's counts could wrap around p. */
export function checkShape(air: Air, logHeights: readonly number[]): void {
  if (logHeights.length !== air.tables.length) {
    throw mismatch("shape", "the number of heights", air.tables.length, logHeights.length);
  }
  logHeights.forEach((logHeight, t) => {
    if (!Number.isInteger(logHeight) || logHeight < MIN_LOG_HEIGHT || logHeight > MAX_LOG_HEIGHT) {
      const range = `2^${MIN_LOG_HEIGHT} to 2^${MAX_LOG_HEIGHT}`;
      throw new Rejection("shape", `table ${air.tables[t].name} has 2^${logHeight} rows, outside ${range}`);
    }
  });
  const uses = air.tables.flatMap(({ interactions }, t) =>
    interactions.map((use) => ({ ...use, rows: 2 ** logHeights[t] })),
  );
  for (const name of busNames(air)) {
    const onBus = uses.filter(({ bus }) => bus.name === name);
    if (onBus.some(({ bus }) => bus.width !== onBus[0].bus.width))
      throw new Error(`bus ${name} has two widths`);
    const most = onBus.reduce((sum, { role, rows }) => sum + (role === "provide" ? 0 : rows), 0);
    // Harmless in `most >= P → most > P`: a sum of heights is even, so it is never p itself.
    if (most >= P)
      throw new Rejection(
        "count-wrap",
        `bus ${name} could carry one tuple ${most} times, which wraps around p`,
      );
  }
}

/** The parts of a proof, with the words that each takes in all. */
export function proofLayout(
  profile: Profile,
  air: Air,
  logHeights: readonly number[],
): { name: string; words: number }[] {
  const shape = shapeOf(profile, air, logHeights);
  const commitments = Object.entries<readonly Dimensions[]>({ ...shape }).filter(([, matrices]) =>
    hasColumns(matrices),
  );
  const matrices = commitments.flatMap(([, matrices]) => matrices);
  const layers = layersOf(matrices);
  const sent = commitments.filter(([name]) => name !== "fixed").length + layers.length;
  const withBuses = shape.lookup.filter(({ width }) => width > 0).length;
  return [
    { name: "roots", words: DIGEST_WORDS * sent },
    { name: "nonces", words: 4 * ((profile.version === 1 ? 3 : 4) + layers.length + Math.min(withBuses, 1)) },
    { name: "LogUp sums", words: 4 * withBuses },
    { name: "opened values", words: 4 * openedValueCount(matrices) },
    { name: "final polynomial", words: 4 * 2 ** FINAL_LOG_HEIGHT },
    ...commitments.map(([name, matrices]) => ({
      name: `${name} openings`,
      words: openingWords(profile, matrices),
    })),
    { name: "FRI openings", words: layers.reduce((sum, layer) => sum + openingWords(profile, [layer]), 0) },
  ];
}

/** The length of a proof. */
export function proofWords(profile: Profile, air: Air, logHeights: readonly number[]): number {
  return proofLayout(profile, air, logHeights).reduce((sum, part) => sum + part.words, 0);
}
