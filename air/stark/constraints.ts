/**
 * All constraints of a table as one formula: its rules, and LogUp (Haböck, ePrint 2022/1530) for its buses.
 * The prover compiles it for the quotient, the verifier evaluates it at a point, and the recursion lays it
 * out as gates.
 *
 * An interaction is the fraction ±count / (γ − bus − Σ βᵢ · tuple[i]), and all fractions of all tables
 * must add up to zero. Each LogUp column holds the sum of two fractions. The last column holds, instead, the
 * running sum of whole rows, each less their mean; it so comes back to where it began, and the same
 * constraint holds on every row.
 *
 * @module
 */
import { type Algebra, type Field, powers } from "../../fri/field/algebra.js";
import { memoize } from "../../fri/support/memo.js";
import { ONE } from "../../spec/primitives/extension.js";
import { type Expr, interpreter, type TableColumn } from "../engine/expression.js";
import type { Air, Scope, Table } from "../engine/table.js";
import type { Profile } from "../profiles.js";

export interface LookupChallenges<X> {
  readonly gamma: X;
  /** 1 for a bus's number, then one for each field of the widest tuple. */
  readonly betas: readonly X[];
}

/** A table's cells on a row and the next. */
export interface Cells<B> {
  cell(column: TableColumn, next: boolean): B;
  publicValue(index: number): B;
}

interface View<B, X> extends Cells<B>, LookupChallenges<X> {
  /** Zero on the rows that the scope leaves out, and only there. */
  selector(scope: Exclude<Scope, "every">): B;
  lookup(index: number, next: boolean): X;
  /** The table's sum of fractions, divided by its height. */
  readonly mean: X;
  /** 1, α, α², …, one for each constraint. */
  readonly alphas: readonly X[];
}

interface Fraction<X> {
  readonly numerator: X;
  readonly denominator: X;
}

/** A bus is numbered by its first appearance. */
export const busNames: (air: Air) => string[] = memoize((air: Air) => [
  ...new Set(air.tables.flatMap(({ interactions }) => interactions.map(({ bus }) => bus.name))),
]);

/** In extension elements. */
export function lookupColumns(table: Table): number {
  return Math.ceil(table.interactions.length / 2);
}

export function constraintCount(table: Table): number {
  return table.rules.reduce((sum, { constraints }) => sum + constraints.length, lookupColumns(table));
}

export function betaCount(air: Air): number {
  return (
    1 + Math.max(0, ...air.tables.flatMap(({ interactions }) => interactions.map(({ bus }) => bus.width)))
  );
}

/** Version 1 takes the powers of one challenge, which gives a cheat as many times the luck as a tuple has fields. */
export function lookupChallenges<X>(
  field: Field<X>,
  { version }: Profile,
  air: Air,
  sample: () => X,
): LookupChallenges<X> {
  const count = betaCount(air);
  const betas =
    version === 1
      ? powers(field, sample(), count)
      : Array.from({ length: count }, (_, i) => (i === 0 ? field.constant(ONE) : sample()));
  return { betas, gamma: sample() };
}

/** A profile's work before β and γ covers this many fractions. */
export const COVERED_FRACTIONS = 2 ** 18;

export function fractionCount(air: Air, logHeights: readonly number[]): number {
  return air.tables.reduce((sum, { interactions }, t) => sum + interactions.length * 2 ** logHeights[t], 0);
}

/** Each fraction adds to a cheat's luck, so from version 2 on, twice the fractions take twice the work. */
export function lookupWork({ version, grinding }: Profile, air: Air, logHeights: readonly number[]): number {
  let bits = grinding.lookup;
  if (version === 1) return bits;
  for (let covered = COVERED_FRACTIONS; covered < fractionCount(air, logHeights); covered *= 2) bits++;
  return bits;
}

export function alphaPowers<X>(field: Field<X>, air: Air, alpha: X): X[] {
  return powers(field, alpha, Math.max(...air.tables.map(constraintCount)));
}

export function evaluator<B, X>({ base }: Algebra<B, X>, cells: Cells<B>): (expression: Expr) => B {
  const { constant, add, sub, mul } = base;
  return interpreter<B>({ constant, add, sub, mul, cell: cells.cell, publicValue: cells.publicValue });
}

/** The table's fractions, added in pairs. */
export function fractions<B, X>(
  algebra: Algebra<B, X>,
  air: Air,
  table: Table,
  evaluate: (expression: Expr) => B,
  { gamma, betas }: LookupChallenges<X>,
): Fraction<X>[] {
  const { base, ext } = algebra;
  const single = table.interactions.map(({ bus, role, tuple, count }) => ({
    count: evaluate(role === "receive" ? count.mul(-1) : count),
    denominator: ext.sub(
      gamma,
      algebra.combine(betas, [base.constant(busNames(air).indexOf(bus.name)), ...tuple.map(evaluate)]),
    ),
  }));
  return Array.from({ length: lookupColumns(table) }, (_, i) => {
    const [a, b] = single.slice(2 * i, 2 * i + 2);
    if (b === undefined) return { numerator: algebra.scale(betas[0], a.count), denominator: a.denominator };
    return {
      numerator: ext.add(algebra.scale(b.denominator, a.count), algebra.scale(a.denominator, b.count)),
      denominator: ext.mul(a.denominator, b.denominator),
    };
  });
}

/** Σ α^i · constraint i. It is zero on every row of a good trace. */
export function foldConstraints<B, X>(algebra: Algebra<B, X>, air: Air, table: Table, view: View<B, X>): X {
  const { base, ext } = algebra;
  const evaluate = evaluator(algebra, view);
  const rules = table.rules.flatMap(({ scope, constraints }) =>
    constraints.map((zero) =>
      scope === "every" ? evaluate(zero) : base.mul(view.selector(scope), evaluate(zero)),
    ),
  );

  const last = lookupColumns(table) - 1;
  const pairSum = (i: number): X => {
    if (i < last) return view.lookup(i, false);
    const rowSum = ext.add(ext.sub(view.lookup(last, true), view.lookup(last, false)), view.mean);
    return Array.from({ length: last }, (_, other) => view.lookup(other, false)).reduce(ext.sub, rowSum);
  };
  return fractions(algebra, air, table, evaluate, view)
    .map(({ numerator, denominator }, i) => ext.sub(ext.mul(pairSum(i), denominator), numerator))
    .reduce(
      (sum, zero, i) => ext.add(sum, ext.mul(zero, view.alphas[rules.length + i])),
      algebra.combine(view.alphas, rules),
    );
}
