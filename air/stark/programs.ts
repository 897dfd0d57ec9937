/**
 * A table's three column programs, compiled once from its expression graph.
 *
 * @module
 */
import { type Column, rotated } from "../../fri/backends/backend.js";
import { type Lane, type Program, ProgramBuilder, type Wide } from "../../fri/backends/program.js";
import { cosetProgram, type OnCoset } from "../../fri/pcs/programs.js";
import { memoize } from "../../fri/support/memo.js";
import type { Ext } from "../../spec/primitives/extension.js";
import { inverse } from "../../spec/primitives/field.js";
import { cellsIn, type TableColumn } from "../engine/expression.js";
import { type Air, placeOf, type Table } from "../engine/table.js";
import {
  betaCount,
  type Cells,
  constraintCount,
  evaluator,
  foldConstraints,
  fractions,
  type LookupChallenges,
} from "./constraints.js";

interface TraceEnv {
  readonly fixed: readonly Column[];
  readonly main: readonly Column[];
  readonly publicValues: readonly number[];
}

interface LookupEnv extends TraceEnv, LookupChallenges<Ext> {
  readonly lookup: readonly Column[];
}

interface QuotientEnv extends LookupEnv, OnCoset {
  readonly alphas: readonly Ext[];
  readonly mean: Ext;
  /** The point of the last row. */
  readonly lastRow: number;
  /** x^height − 1, which is constant on a coset. */
  readonly vanishing: number;
}

interface TablePrograms {
  /** Fills in the derived columns. */
  readonly derive: Program<TraceEnv>;
  /** Fills in the LogUp columns, the last with the sum of each row, yet to be accumulated. */
  readonly lookup: Program<LookupEnv>;
  readonly quotient: Program<QuotientEnv>;
  /** The main columns that `lookup` reads. */
  readonly onBuses: ReadonlySet<number>;
}

const row = (column: Column, next: boolean): Column => (next ? rotated(column) : column);

function cellsOf<Env extends TraceEnv>(builder: ProgramBuilder<Env>, table: Table): Cells<Lane> {
  const [here, below] = [false, true].map((next) =>
    memoize((column: TableColumn) => {
      const [trace, place] = [column.kind === "fixed" ? "fixed" : "main", placeOf(table, column)] as const;
      return builder.read((env) => row(env[trace][place], next));
    }),
  );
  return {
    publicValue: (index) => builder.scalar((env) => env.publicValues[index]),
    cell: (column, next) => (next ? below : here)(column),
  };
}

function challengesOf<Env extends LookupEnv>(builder: ProgramBuilder<Env>, air: Air): LookupChallenges<Wide> {
  return {
    gamma: builder.challenge((env) => env.gamma),
    betas: Array.from({ length: betaCount(air) }, (_, i) => builder.challenge((env) => env.betas[i])),
  };
}

function deriveProgram(table: Table): Program<TraceEnv> {
  const builder = new ProgramBuilder<TraceEnv>();
  const evaluate = evaluator(builder, cellsOf(builder, table));
  for (const { column, formula } of table.derived) {
    builder.write((env) => env.main[placeOf(table, column)], evaluate(formula));
  }
  return builder.compile();
}

function lookupProgram(air: Air, table: Table): Program<LookupEnv> {
  const builder = new ProgramBuilder<LookupEnv>();
  const evaluate = evaluator(builder, cellsOf(builder, table));
  const pairs = fractions(builder, air, table, evaluate, challengesOf(builder, air));
  const written: Wide[] = [];
  pairs.forEach(({ numerator, denominator }, i) => {
    const sum = builder.ext.mul(numerator, builder.invertWide(denominator));
    const coordinate = (env: LookupEnv, k: number): Column => env.lookup[4 * i + k];
    builder.writeWide(coordinate, i < pairs.length - 1 ? sum : written.reduce(builder.ext.add, sum));
    written.push(builder.readWide(coordinate));
  });
  return builder.compile();
}

function quotientProgram(air: Air, table: Table): Program<QuotientEnv> {
  return cosetProgram<QuotientEnv>((builder, x) => {
    const { base } = builder;
    const vanishing = builder.scalar((env) => env.vanishing);
    const transition = base.sub(
      x,
      builder.scalar((env) => env.lastRow),
    );
    const selectors = {
      first: base.mul(vanishing, builder.invert(base.sub(x, base.constant(1)))),
      last: base.mul(vanishing, builder.invert(transition)),
      transition,
    };
    const folded = foldConstraints(builder, air, table, {
      ...cellsOf(builder, table),
      ...challengesOf(builder, air),
      alphas: Array.from({ length: constraintCount(table) }, (_, i) =>
        builder.challenge((env) => env.alphas[i]),
      ),
      mean: builder.challenge((env) => env.mean),
      selector: (scope) => selectors[scope],
      lookup: (index, next) => builder.readWide((env, k) => row(env.lookup[4 * index + k], next)),
    });
    return builder.scale(
      folded,
      builder.scalar((env) => inverse(env.vanishing)),
    );
  });
}

export const programsOf: (air: Air) => TablePrograms[] = memoize((air: Air) =>
  air.tables.map(
    memoize((table: Table) => ({
      derive: deriveProgram(table),
      lookup: lookupProgram(air, table),
      quotient: quotientProgram(air, table),
      onBuses: new Set(
        cellsIn(table.interactions.flatMap(({ tuple, count }) => [...tuple, count]))
          .filter(({ column }) => column.kind !== "fixed")
          .map(({ column }) => placeOf(table, column)),
      ),
    })),
  ),
);
