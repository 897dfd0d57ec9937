/**
 * What the three hash kernels share. A task hashes a tile of rows, four to a vector. In scratch space each
 * group of four rows has a record of vectors; columns are copied in and out of those records one at a time,
 * so that memory is read in runs.
 *
 * @module
 */
import {
  forRange,
  hold,
  type Int,
  load,
  loadInt,
  reorderBytes,
  splat,
  store,
  storeInt,
  type Vec,
  when,
} from "./emit.js";

export const HASH_TILE_ROWS = 128;

const asItIs = (word: Vec): Vec => word;

/**
 * Reads a word of each cache line in a run of some columns, and leaves their sum at the address `sink`. These reads
 * miss the cache side by side, where the work that follows would wait for one column after another.
 */
export function fetchAhead(table: Int, count: Int, offset: Int, bytes: Int, sink: Int): void {
  const [sum, end] = [hold(0), hold(table.add(count.mul(4)))];
  forRange(offset, offset.add(bytes), 256, (at) =>
    forRange(table, end, 4, (entry) => {
      const column = hold(loadInt(entry).add(at));
      for (const line of [0, 64, 128, 192]) sum.set(sum.add(loadInt(column, line)));
    }),
  );
  storeInt(sink, 0, sum);
}

export class Tile {
  readonly start: Int;
  readonly end: Int;
  readonly #stride: number;
  /** Where the tile lies in every column, in bytes. */
  readonly #offset: Int;
  readonly #bytes: Int;

  /** `stride` is the size of a record. The last group may reach up to three rows into a column's spare words. */
  constructor(task: Int, scratch: Int, rows: Int, stride: number) {
    const groups = rows.sub(task.mul(HASH_TILE_ROWS)).min(HASH_TILE_ROWS).add(3).shr(2);
    this.start = scratch;
    this.end = hold(scratch.add(groups.mul(stride)));
    this.#bytes = hold(groups.mul(16));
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
  gather(table: Int, width: Int, first: Int, count: Int | number, convert = asItIs): void {
    when(first.below(width), () =>
      fetchAhead(table.add(first.mul(4)), width.sub(first).min(count), this.#offset, this.#bytes, this.end),
    );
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
  scatter(table: Int, place: number, convert = asItIs): void {
    forRange(0, 8, 1, (i) => {
      this.zip(table, i, i.mul(16).add(place), (column, record) => store(column, 0, convert(load(record))));
    });
  }
}

export function rotateRight(word: Vec, bits: number): Vec {
  if (bits % 8 === 0)
    return reorderBytes(
      word,
      [0, 1, 2, 3].map((byte) => (byte + bits / 8) % 4),
    );
  return word.shr(bits).or(word.shl(32 - bits));
}
