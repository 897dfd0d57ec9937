/**
 * Writes one table's trace a column at a time, which is the order of its cells in memory, and counts
 * what the cells will ask of Tables R and P.
 *
 * @module
 */
import type { Expr } from "../../engine/expression.js";
import type { Table } from "../../engine/table.js";
import { columnOf, type Trace, zeroTrace } from "../../engine/trace.js";
import { DIGIT_BITS, DIGIT_WIDTHS, type Digits } from "../tables/digits.js";
import { POWERS, RANGES } from "../tables/lookups.js";

export class Multiplicities {
  readonly ranges = zeroTrace(1, RANGES.fixed.height);
  readonly powers = zeroTrace(1, POWERS.fixed.height);

  /** A value that is out of range has no row to count in, and leaves the bus unbalanced. */
  range(bits: number, value: number): void {
    if (value >>> bits === 0) this.ranges.cells[(1 << bits) - 1 + value]++;
  }
}

export class Sheet {
  readonly trace: Trace;
  readonly multiplicities: Multiplicities;

  constructor(table: Table, logHeight: number, multiplicities: Multiplicities) {
    this.trace = zeroTrace(table.witness.length, 2 ** logHeight);
    this.multiplicities = multiplicities;
  }

  column(cell: Expr): Uint32Array {
    return columnOf(this.trace, cell);
  }

  /** Row r takes record `picks[r]` of the source, from word `offset` of the record on. */
  gather(cells: readonly Expr[], source: Uint32Array, stride: number, picks: Uint32Array, offset = 0): void {
    for (const [i, cell] of cells.entries()) {
      const column = this.column(cell);
      const at = offset + i;
      for (let r = 0; r < picks.length; r++) column[r] = source[stride * picks[r] + at];
    }
  }

  /** Row r takes what `value` makes of `picks[r]`. */
  compute(cell: Expr, picks: Uint32Array, value: (pick: number) => number): void {
    const column = this.column(cell);
    for (let r = 0; r < picks.length; r++) column[r] = value(picks[r]);
  }

  /** Cuts the nine limbs at the start of each picked record into digits. A top digit keeps any excess. */
  limbs(limbs: readonly Digits[], source: Uint32Array, stride: number, picks: Uint32Array): void {
    for (const [limb, widths] of DIGIT_WIDTHS.entries()) {
      for (const [i, bits] of widths.entries()) {
        const column = this.column(limbs[limb].digits[i]);
        const mask = i === widths.length - 1 ? -1 : (1 << DIGIT_BITS) - 1;
        for (let r = 0; r < picks.length; r++) {
          column[r] = (source[stride * picks[r] + limb] >>> (DIGIT_BITS * i)) & mask;
          this.multiplicities.range(bits, column[r]);
        }
      }
    }
  }
}
