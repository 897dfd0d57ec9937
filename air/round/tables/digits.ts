/**
 * 256 bits as nine limbs, eight of 30 bits and one of 16, and each limb as digits of at most 10 bits.
 * A limb made of range-checked digits is below 2^30 < p, so equal limbs mean equal bits.
 *
 * @module
 */
import { LIMBS } from "../../../spec/primitives/limbs.js";
import { type Expr, type Operand, sum } from "../../engine/expression.js";
import type { TableBuilder } from "../../engine/table.js";
import { RANGE } from "../buses.js";

export const LIMB_BITS = 30;
export const DIGIT_BITS = 10;

/** The widths of each limb's digits, least significant first. */
export const DIGIT_WIDTHS: readonly (readonly number[])[] = [...Array(LIMBS - 1).fill([10, 10, 10]), [10, 6]];

/** The factor that aligns each limb with the top of 30 bits. */
export const ALIGNMENT: readonly number[] = [...Array(LIMBS - 1).fill(1), 2 ** 14];

export interface Digits {
  readonly digits: readonly Expr[];
  readonly value: Expr;
}

/**
 * A number made of new columns, each below 2^width on real rows.
 * The second digit starts at bit `firstBits`, and the third 10 bits above it.
 */
export function rangeChecked(
  table: TableBuilder,
  name: string,
  widths: readonly Operand[],
  real: Expr,
  firstBits = DIGIT_BITS,
): Digits {
  const digits = table.columns(name, widths.length);
  for (const [i, digit] of digits.entries()) table.receive(`${name}[${i}]`, RANGE, [widths[i], digit], real);
  const weights = [1, 2 ** firstBits, 2 ** (firstBits + DIGIT_BITS)];
  return { digits, value: sum(digits.map((digit, i) => digit.mul(weights[i]))) };
}

/** The limbs of an exact 32-byte string, from 26 digits. */
export function canonicalLimbs(table: TableBuilder, name: string, real: Expr): Digits[] {
  return DIGIT_WIDTHS.map((widths, limb) => rangeChecked(table, `${name}[${limb}]`, widths, real));
}
