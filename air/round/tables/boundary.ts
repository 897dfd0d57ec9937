/**
 * Where a depth cuts a region. With d = 30q + r, the limbs before q lie wholly inside the region, those
 * after q are zero, and limb q, aligned with the top of 30 bits, reads
 *
 *     | prefix: r bits | side: 1 bit | rest: 29 − r bits |
 *
 * A junction's own region has zeros for side and rest; its children's have the same prefix.
 *
 * @module
 */
import { LIMBS } from "../../../spec/primitives/limbs.js";
import { type Expr, expr, sum } from "../../engine/expression.js";
import type { TableBuilder } from "../../engine/table.js";
import { POW2 } from "../buses.js";
import { ALIGNMENT, DIGIT_BITS, type Digits, LIMB_BITS, rangeChecked } from "./digits.js";
import { bit } from "./rows.js";

const SOURCE = "Definition 10";

export interface Boundary {
  /** One flag for each limb; that of limb q is set. Padding sets none. */
  readonly limb: readonly Expr[];
  readonly real: Expr;
  readonly depth: Expr;
  /** How many of the prefix's r bits each of its digits holds. */
  readonly widths: readonly Expr[];
  readonly prefix: Digits;
  /** 2^(29 − r), the weight of the side bit. */
  readonly power: Expr;
}

/** Declares a depth below 270. The caller must show that it is below 256. */
export function boundaryOf(table: TableBuilder): Boundary {
  const limb = table.columns("limb", LIMBS);
  const real = sum(limb);
  table.rule("one-limb", SOURCE, limb.map(bit));

  // A digit holds bits only if the one below it is full, so the digits are those of a number below 2^r.
  const widths = table.columns("width", 3);
  const fullOrLast = [0, 1].map((i) => widths[i].sub(DIGIT_BITS).mul(widths[i + 1]));
  table.rule("digits-fill-in-order", SOURCE, fullOrLast);
  const prefix = rangeChecked(table, "prefix", widths, real);

  const bits = sum(widths);
  const power = table.column("power");
  table.receive("power", POW2, [expr(LIMB_BITS - 1).sub(bits), power], real);

  const depth = sum(limb.map((flag, q) => flag.mul(LIMB_BITS * q))).add(bits);
  return { limb, real, depth, widths, prefix, power };
}

/** Limb q of a region, aligned. */
export function limbAt({ limb }: Boundary, region: readonly Expr[]): Expr {
  return sum(region.map((value, q) => limb[q].mul(value.mul(ALIGNMENT[q]))));
}

/** The value of limb q's prefix and side bit. */
export function headOf({ prefix, power }: Boundary, side: 0 | 1): Expr {
  return prefix.value.mul(2).add(side).mul(power);
}

/** Declares a number of 29 − r bits: its digits take the widths that the prefix's leave over. */
export function restOf(table: TableBuilder, name: string, { widths, real }: Boundary): Digits {
  const room = [DIGIT_BITS - 1, DIGIT_BITS, DIGIT_BITS];
  const leftOver = widths.toReversed().map((taken, i) => expr(room[i]).sub(taken));
  return rangeChecked(table, name, leftOver, real, DIGIT_BITS - 1);
}

/** Requires a region to be zero from bit d on. */
export function endsAt(table: TableBuilder, boundary: Boundary, region: readonly Expr[]): void {
  table.rule("region-ends-in-limb", SOURCE, limbAt(boundary, region).sub(headOf(boundary, 0)));
  const later = region.slice(1).map((value, i) => sum(boundary.limb.slice(0, i + 1)).mul(value));
  table.rule("later-limbs-zero", SOURCE, later);
}
