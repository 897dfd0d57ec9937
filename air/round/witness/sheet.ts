/**
 * Writes one table's trace into a backend's memory, and counts what the cells will ask of Tables R and P. Most
 * cells are copies, which are left to jobs.
 *
 * @module
 */
import type { Backend, Column, Job } from "../../../fri/backends/backend.js";
import type { Expr } from "../../engine/expression.js";
import { indexOfColumn, zeroTrace } from "../../engine/trace.js";
import { DIGIT_BITS, DIGIT_WIDTHS, type Digits } from "../tables/digits.js";
import { POWERS, RANGES } from "../tables/lookups.js";

export class Multiplicities {
  readonly ranges = zeroTrace(1, RANGES.fixed.height);
  readonly powers = zeroTrace(1, POWERS.fixed.height);

  /** A value that is out of range has no row to count in, and leaves the bus unbalanced. */
  range(bits: number, value: number): void {
    if (value >>> bits === 0) this.ranges.cells[(1 << bits) - 1 + value]++;
  }

  /** The count of each value of so many bits. */
  of(bits: number): Uint32Array {
    return this.ranges.cells.subarray((1 << bits) - 1, (2 << bits) - 1);
  }
}

export class Sheet {
  readonly multiplicities: Multiplicities;
  readonly #backend: Backend;
  readonly #columns: readonly Column[];
  /** The columns that hold whatever was in memory before. */
  readonly #untouched: Set<Column>;
  readonly #jobs: Job[] = [];

  constructor(backend: Backend, columns: readonly Column[], multiplicities: Multiplicities) {
    this.#backend = backend;
    this.#columns = columns;
    this.#untouched = new Set(columns);
    this.multiplicities = multiplicities;
  }

  /** A column to write to. It starts as zeros. */
  column(cell: Expr): Column {
    const column = this.#columns[indexOfColumn(cell)];
    return this.#untouched.delete(column) ? column.fill(0) : column;
  }

  /** Row r takes record `picks[r]` of the source, once the sheet's jobs have run. */
  gather(cells: readonly Expr[], source: Uint32Array, stride: number, picks: Uint32Array): void {
    const output = cells.map((cell) => this.#columns[indexOfColumn(cell)]);
    for (const column of output) this.#untouched.delete(column);
    const [records, picked] = [this.#backend.resident(source), this.#backend.resident(picks)];
    this.#jobs.push({ kind: "gather", records, stride, picks: picked, output });
  }

  /** The jobs that complete the table. */
  finish(): readonly Job[] {
    for (const column of this.#untouched) column.fill(0);
    return this.#jobs;
  }

  /** Cuts the nine limbs at the start of each picked record into digits. A top digit keeps any excess. */
  limbs(limbs: readonly Digits[], source: Uint32Array, stride: number, picks: Uint32Array): void {
    const values = new Uint32Array(picks.length);
    for (const [limb, widths] of DIGIT_WIDTHS.entries()) {
      pick(source.subarray(limb), stride, picks, values);
      for (const [i, bits] of widths.entries()) {
        const mask = i === widths.length - 1 ? -1 : (1 << DIGIT_BITS) - 1;
        cut(values, DIGIT_BITS * i, mask, this.column(limbs[limb].digits[i]), this.multiplicities.of(bits));
      }
    }
  }
}

/** The hot loops stand alone, since V8 optimises a small function that is called often long before a large one. */
function pick(source: Uint32Array, stride: number, picks: Uint32Array, values: Uint32Array): void {
  for (let r = 0; r < picks.length; r++) values[r] = source[stride * picks[r]];
}

function cut(values: Uint32Array, shift: number, mask: number, digits: Column, counts: Uint32Array): void {
  for (let r = 0; r < values.length; r++) {
    const digit = (values[r] >>> shift) & mask;
    digits[r] = digit;
    if (digit >>> 0 < counts.length) counts[digit]++;
  }
}
