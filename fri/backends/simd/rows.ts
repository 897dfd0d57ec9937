/**
 * What the three hash kernels share. A task hashes a tile of rows, four to a vector. In scratch space each
 * group of four rows has a record of vectors; columns are copied in and out of those records one at a time,
 * so that memory is read in runs.
 *
 * @module
 */
import { forRange, hold, type Int, load, loadInt, splat, store, type Vec, when } from "./emit.js";

export const HASH_TILE_ROWS = 128;

type Convert = (word: Vec) => Vec;

export class Tile {
  readonly start: Int;
  readonly end: Int;
  readonly #stride: number;
  /** Where the tile lies in every column, in bytes. */
  readonly #offset: Int;

  /** `stride` is the size of a record. The last group may reach up to three rows into a column's spare words. */
  constructor(task: Int, scratch: Int, rows: Int, stride: number) {
    const groups = rows.sub(task.mul(HASH_TILE_ROWS)).min(HASH_TILE_ROWS).add(3).shr(2);
    this.start = scratch;
    this.end = hold(scratch.add(groups.mul(stride)));
    this.#stride = stride;
    this.#offset = hold(task.mul(4 * HASH_TILE_ROWS));
  }

  /** Sets the vector at byte `place` of every record. */
  fill(place: Int | number, value: Vec): void {
    forRange(this.start.add(place), this.end, this.#stride, (at) => store(at, 0, value));
  }

  /** Visits column i of a table of addresses, beside the vector at byte `place` of each record. */
  zip(table: Int, i: Int, place: Int, visit: (column: Int, record: Int) => void): void {
    const column = hold(loadInt(table.add(i.mul(4))).add(this.#offset));
    forRange(this.start.add(place), this.end, this.#stride, (record) => {
      visit(column, record);
      column.set(column.add(16));
    });
  }

  /** Copies `count` columns, from number `first` on, to the start of the records. Past `width` they are zero. */
  gather(table: Int, width: Int, first: Int, count: Int | number, convert: Convert): void {
    forRange(0, count, 1, (i) => {
      const [index, place] = [hold(first.add(i)), hold(i.mul(16))];
      when(
        index.below(width),
        () => this.zip(table, index, place, (column, record) => store(record, 0, convert(load(column)))),
        () => this.fill(place, splat(0)),
      );
    });
  }

  /** Copies the 8 vectors from byte `place` of the records to the digest's columns. */
  scatter(table: Int, place: number, convert: Convert): void {
    forRange(0, 8, 1, (i) => {
      this.zip(table, i, i.mul(16).add(place), (column, record) => store(column, 0, convert(load(record))));
    });
  }
}

export function rotateRight(word: Vec, bits: number): Vec {
  return word.shr(bits).or(word.shl(32 - bits));
}
