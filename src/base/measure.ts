/**
 * What benchmarks share.
 *
 * @module
 */
import { randomBytes } from "@noble/hashes/utils.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";

/** Uniform keys and values of 32 bytes. */
export function randomBatch(size: number): Binding[] {
  let pool: Uint8Array = new Uint8Array(0);
  return Array.from({ length: size }, (_, i) => {
    // The system gives at most 65,536 random bytes at a time.
    const at = 64 * (i % 1024);
    if (at === 0) pool = randomBytes(65_536);
    return { key: pool.subarray(at, at + 32), value: pool.subarray(at + 32, at + 64) };
  });
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
