/**
 * BLAKE3 of four rows a vector, with the standard tree over chunks of 256 words.
 *
 * @module
 */

import {
  call,
  forRange,
  hold,
  type Int,
  load,
  type Routine,
  repeat,
  routine,
  splat,
  store,
  when,
} from "./emit.js";
import { rotateRight, Tile } from "./rows.js";
import { SHA256_IV as IV } from "./sha256.js";

const PERMUTATION = [2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8];
const [CHUNK_START, CHUNK_END, PARENT, ROOT] = [1, 2, 4, 8];
const CHUNK_WORDS = 256;

/**
 * A record: a message block, the initial value, and a stack of chaining values, 128 bytes each. Two
 * neighbours on the stack are their parent's message block as they lie.
 */
const [BLOCK, INITIAL, STACK, DEPTH] = [0, 256, 384, 6];
const RECORD = STACK + 128 * DEPTH + 64;

export const BLAKE3_MAX_WIDTH = CHUNK_WORDS * 2 ** (DEPTH - 1);

/** `from`, `block` and `to` are places in a record. */
function compression(): Routine {
  return routine((start, end, from, block, to, counter, length, flags) => {
    forRange(start, end, RECORD, (record) => {
      const [chaining, message, output] = [from, block, to].map((place) => hold(record.add(place)));
      const v = [
        ...IV.map((_, i) => load(chaining, 16 * i)),
        ...[...IV.slice(0, 4), counter, 0, length, flags].map((word) => hold(splat(word))),
      ];
      const mix = (
        a: number,
        b: number,
        c: number,
        d: number,
        word: number,
        first: number,
        second: number,
      ): void => {
        v[a] = hold(v[a].add(load(message, 16 * word)).add(v[b]));
        v[d] = hold(rotateRight(hold(v[d].xor(v[a])), first));
        v[c] = hold(v[c].add(v[d]));
        v[b] = hold(rotateRight(hold(v[b].xor(v[c])), second));
      };
      let order = PERMUTATION.map((_, i) => i);
      for (let round = 0; round < 7; round++) {
        for (let g = 0; g < 8; g++) {
          // The four columns, then the four diagonals.
          const [a, b, c, d] = [0, 1, 2, 3].map((row) => 4 * row + ((g + (g < 4 ? 0 : row)) % 4));
          mix(a, b, c, d, order[2 * g], 16, 12);
          mix(a, b, c, d, order[2 * g + 1], 8, 7);
        }
        order = PERMUTATION.map((i) => order[i]);
      }
      for (let i = 0; i < 8; i++) store(output, 16 * i, v[i].xor(v[i + 8]));
    });
  });
}

export function blake3Kernels(): Record<string, Routine> {
  const compress = compression();
  const hash = routine((task, scratch, input, width, output, rows) => {
    const tile = new Tile(task, scratch, rows, RECORD);
    for (const [i, word] of IV.entries()) tile.fill(INITIAL + 16 * i, splat(word));
    const top = hold(STACK);
    const flag = (condition: Int, bits: Int | number): Int => condition.choose(bits, 0);
    const isOneChunk = width.below(CHUNK_WORDS + 1);

    forRange(0, width, CHUNK_WORDS, (chunk) => {
      const [counter, chunkEnd] = [hold(chunk.shr(8)), hold(chunk.add(CHUNK_WORDS).min(width))];
      forRange(chunk, chunkEnd, 16, (first) => {
        const [words, isFirst] = [hold(chunkEnd.sub(first)), first.equals(chunk)];
        const flags = flag(isFirst, CHUNK_START).add(
          flag(words.below(17), flag(isOneChunk, ROOT).add(CHUNK_END)),
        );
        tile.gather(input, width, first, 16);
        call(
          compress,
          tile.start,
          tile.end,
          isFirst.choose(INITIAL, top),
          BLOCK,
          top,
          counter,
          words.min(16).mul(4),
          flags,
        );
      });
      // Each trailing one of the chunk's number completes a subtree. After the last chunk, all is merged.
      const isLast = chunkEnd.equals(width);
      const merges = isLast.choose(top.sub(STACK), counter.and(1));
      when(merges, () =>
        repeat(() => {
          top.set(top.sub(128));
          call(
            compress,
            tile.start,
            tile.end,
            INITIAL,
            top,
            top,
            0,
            64,
            flag(isLast.and(top.equals(STACK)), ROOT).add(PARENT),
          );
          counter.set(counter.shr(1));
          return merges;
        }),
      );
      top.set(top.add(128));
    });
    tile.scatter(output, STACK);
  });
  return { hash };
}
