/**
 * What a proof is about. All of it enters the transcript before the prover's first message.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import type { Field } from "../../fri/field/algebra.js";
import { memoize } from "../../fri/support/memo.js";
import type { Challenger } from "../../fri/transcript/challenger.js";
import { pack } from "../../fri/transcript/words.js";
import { type Ext, embed } from "../../spec/primitives/extension.js";
import { interpreter } from "../engine/expression.js";
import { type Air, mainWidth, placeOf, type Table } from "../engine/table.js";
import type { Profile } from "../profiles.js";
import { busNames } from "./constraints.js";

/** The verifier's own commitment to the fixed columns, with their heights. */
export interface Key {
  /** Eight words, or none if the AIR has no fixed column. */
  readonly root: readonly number[];
  readonly logHeights: readonly (number | null)[];
}

export interface StarkStatement<X> {
  readonly profile: Profile;
  readonly air: Air;
  readonly logHeights: readonly number[];
  /** The root of the fixed columns, as the challenger absorbs it. Empty if there are none. */
  readonly key: readonly X[];
  readonly publicValues: readonly X[];
  /** More field elements to bind the proof to, which no rule reads. */
  readonly context: readonly X[];
}

/** A table's constraints as lines of text, without the names, which do not matter to the protocol. */
export function describe(table: Table, buses: readonly string[]): string {
  const lines = [`table ${table.fixed.length} ${mainWidth(table)}`];
  const node = (text: string): number => lines.push(text) - 1;
  const lineOf = interpreter<number>({
    constant: (value) => node(`constant ${value}`),
    publicValue: (index) => node(`public ${index}`),
    cell: (column, next) =>
      node(`${column.kind === "fixed" ? "fixed" : "main"} ${placeOf(table, column)} ${Number(next)}`),
    add: (a, b) => node(`add ${a} ${b}`),
    sub: (a, b) => node(`sub ${a} ${b}`),
    mul: (a, b) => node(`mul ${a} ${b}`),
  });
  for (const { scope, constraints } of table.rules)
    for (const zero of constraints) node(`${scope} ${lineOf(zero)}`);
  for (const { role, bus, count, tuple } of table.interactions) {
    node([role, buses.indexOf(bus.name), ...[count, ...tuple].map(lineOf)].join(" "));
  }
  return lines.join("\n");
}

/** SHA-256 of the AIR's constraints, as sixteen little-endian halfwords. Any change to a rule changes the protocol. */
const airDigest: (air: Air) => Ext[] = memoize((air: Air) => {
  const text = memoize((table: Table) => describe(table, busNames(air)));
  const digest = sha256(utf8ToBytes(air.tables.map(text).join("\n")));
  return pack(Array.from({ length: 16 }, (_, i) => digest[2 * i] + 256 * digest[2 * i + 1]));
});

export function bindStatement<X>(
  field: Field<X>,
  challenger: Challenger<X>,
  statement: StarkStatement<X>,
): void {
  const { profile, air, logHeights, key, publicValues, context } = statement;
  const { lookup, constraints = 0, outOfDomain, batching, folding, queries } = profile.grinding;
  const header: Ext[] = [
    [profile.version, profile.id, profile.logBlowup, profile.queries],
    [lookup, outOfDomain, batching, folding],
    [queries, logHeights.length, publicValues.length, context.length],
    ...(profile.version === 1 ? [] : [embed(constraints)]),
    ...airDigest(air),
    ...logHeights.map(embed),
  ];
  challenger.absorb([...header.map(field.constant), ...key, ...publicValues, ...context]);
}
