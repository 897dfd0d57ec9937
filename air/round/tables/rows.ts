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

/** A row is real or padding, and padding is zero in every witness column declared so far. */
export function padWithZeros(table: TableBuilder, real: Expr): void {
  const cells = table.build().witness.map((column) => new Expr({ op: "cell", column, next: false }));
  const padding = real.not();
  table.rule("real-flag", ARITHMETIZATION, bit(real));
  table.rule(
    "zero-padding",
    ARITHMETIZATION,
    cells.map((cell) => padding.mul(cell)),
  );
}
