/**
 * The Unicity SDK's encoding of a certificate's path: a bitmap as long as a key, in which bit d marks a
 * junction at depth d, and then the siblings from the root down. Each path has exactly one encoding.
 *
 * @module
 */
import { isDepth, isKey, type Suite } from "../1-hashing/suite.js";
import { bitAt, bytesFor } from "../primitives/bits.js";
import { Rejection } from "../support/rejection.js";
import type { PathStep } from "./certificate.js";

/** Throws a RangeError on steps that the encoding cannot hold, which no verifier would accept either. */
export function encodePath(suite: Suite, steps: readonly PathStep[]): Uint8Array {
  const path = new Uint8Array(bytesFor(suite.keyBits) + steps.length * suite.digestBytes);
  for (const [j, { depth, sibling }] of steps.entries()) {
    if (
      !isDepth(suite, depth) ||
      (j > 0 && steps[j - 1].depth <= depth) ||
      sibling.length !== suite.digestBytes
    ) {
      throw new RangeError(`step ${j} of the path needs a smaller depth than the last, and one digest`);
    }
    path[depth >> 3] |= 0x80 >> (depth & 7);
    path.set(sibling, path.length - (j + 1) * suite.digestBytes);
  }
  return path;
}

export function decodePath(suite: Suite, path: Uint8Array): PathStep[] {
  const bitmap = path.subarray(0, bytesFor(suite.keyBits));
  if (!isKey(suite, bitmap)) {
    throw new Rejection("path-length", `a path must start with a bitmap of ${suite.keyBits} bits`);
  }
  const depths = Array.from({ length: suite.keyBits }, (_, d) => d).filter((d) => bitAt(bitmap, d) === 1);
  const offset = (i: number): number => bitmap.length + i * suite.digestBytes;
  if (path.length !== offset(depths.length)) {
    const expected = `a path of ${depths.length} junctions has ${offset(depths.length)} bytes`;
    throw new Rejection("path-length", `${expected}, not ${path.length}`);
  }
  return depths
    .map((depth, i) => ({ depth, sibling: new Uint8Array(path.subarray(offset(i), offset(i + 1))) }))
    .reverse();
}
