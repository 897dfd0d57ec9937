/**
 * SHA-256 (FIPS 180-4) of four rows a vector.
 *
 * @module
 */
import {
  call,
  forRange,
  hold,
  load,
  loadSplat,
  type Routine,
  reorderBytes,
  routine,
  splat,
  store,
  type Vec,
  when,
} from "./emit.js";
import { rotateRight, Tile } from "./rows.js";

const PRIMES = Array.from({ length: 310 }, (_, i) => i + 2).filter((n, _, all) =>
  all.every((d) => d * d > n || n % d !== 0),
);

/** The first 32 bits of the fraction of a prime's root, found exactly, one bit at a time. */
function rootFraction(prime: number, degree: bigint): number {
  let root = 0n;
  for (let bit = 1n << 35n; bit > 0n; bit >>= 1n) {
    if ((root + bit) ** degree <= BigInt(prime) << (32n * degree)) root += bit;
  }
  return Number(root & 0xffffffffn);
}

export const SHA256_IV: readonly number[] = PRIMES.slice(0, 8).map((prime) => rootFraction(prime, 2n));
export const sha256Constants = (): number[] => PRIMES.map((prime) => rootFraction(prime, 3n));

/** A record: the message schedule, whose first 16 words are the block, then the state. */
const STATE = 64 * 16;
const RECORD = STATE + 128 + 64;

const rotations = (x: Vec, ...bits: number[]): Vec =>
  bits.map((n) => rotateRight(x, n)).reduce((a, b) => a.xor(b));

function swapBytes(word: Vec): Vec {
  return reorderBytes(word, [3, 2, 1, 0]);
}

function compression(constants: number): Routine {
  return routine((start, end) => {
    forRange(start, end, RECORD, (record) => {
      forRange(record, record.add(48 * 16), 16, (at) => {
        const [w0, w1, w9, w14] = [0, 1, 9, 14].map((i) => load(at, 16 * i));
        const [s0, s1] = [rotations(w1, 7, 18).xor(w1.shr(3)), rotations(w14, 17, 19).xor(w14.shr(10))];
        store(at, 16 * 16, w0.add(s0).add(w9).add(s1));
      });
      const state = SHA256_IV.map((_, i) => hold(load(record, STATE + 16 * i)));
      forRange(0, 64, 1, (round) => {
        const [a, b, c, d, e, f, g, h] = state.map((word) => hold(word));
        const input = load(record.add(round.mul(16))).add(loadSplat(round.mul(4), constants));
        const t1 = hold(
          h
            .add(input)
            .add(g.xor(e.and(f.xor(g))))
            .add(rotations(e, 6, 11, 25)),
        );
        const t2 = rotations(a, 2, 13, 22).add(a.and(b).or(c.and(a.or(b))));
        for (const [i, word] of [t1.add(t2), a, b, c, d.add(t1), e, f, g].entries()) state[i].set(word);
      });
      for (const [i, word] of state.entries())
        store(record, STATE + 16 * i, word.add(load(record, STATE + 16 * i)));
    });
  });
}

export function sha256Kernels(constants: number): Record<string, Routine> {
  const compress = compression(constants);
  const hash = routine((task, scratch, input, width, output, rows) => {
    const tile = new Tile(task, scratch, rows, RECORD);
    for (const [i, word] of SHA256_IV.entries()) tile.fill(STATE + 16 * i, splat(word));
    // The padding takes a word for its one bit and two for the length.
    const padded = hold(width.add(3));
    forRange(0, padded, 16, (first) => {
      tile.gather(input, width, first, 16, swapBytes);
      when(width.sub(first).below(16), () => tile.fill(width.sub(first).mul(16), splat(2 ** 31)));
      when(padded.sub(first).below(17), () => tile.fill(15 * 16, splat(width.mul(32))));
      call(compress, tile.start, tile.end);
    });
    tile.scatter(output, STATE, swapBytes);
  });
  return { hash };
}
