/**
 * Rules that several tables share: flags, equal vectors and padding.
 *
 * @module
 */
import { Expr, type Operand } from "../../engine/expression.js";
import type { TableBuilder } from "../../engine/table.js";

/** The source of a rule that no numbered statement asks for. */
export const ARITHMETIZATION = "Custom AIR Circuit";

/** Zero if `flag` is 0 or 1. */
export function bit(flag: Expr): Expr {
  return flag.mul(flag.not());
}

/** All zero if the vectors are equal wherever `flag` is set. */
export function equalWhen(flag: Expr, a: readonly Expr[], b: readonly Operand[]): Expr[] {
  return a.map((x, i) => flag.mul(x.sub(b[i])));
}

/**
 * Unless `real` is 1, a row is zero in every witness column declared so far. As `real` is a sum of such
 * columns, this also makes it 0 or 1.
 */
export function padWithZeros(table: TableBuilder, real: Expr): void {
  const cells = table.build().witness.map((column) => new Expr({ op: "cell", column, next: false }));
  const padding = real.not();
  table.rule(
    "zero-padding",
    ARITHMETIZATION,
    cells.map((cell) => padding.mul(cell)),
  );
}
