/**
 * The hash above the shards' trees: a header of up to eight small integers, then whole digests.
 * The first integer is a domain tag, which fixes how many digests follow.
 *
 * Under `poseidon2` the header and each digest are one block of the sponge, so that a circuit pays one
 * permutation for each. Under `sha256` the header is eight big-endian 32-bit words.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { concatBytes } from "@noble/hashes/utils.js";
import type { Digest, Suite } from "../1-hashing/suite.js";
import { digestToWords, spongeDigest } from "../primitives/sponge.js";

/** Tags 1 and 2 belong to the leaves and junctions of a shard's tree. */
export const TAGS = {
  shardLeaf: 3,
  shardNode: 4,
  schemeLeaf: 5,
  schemeNode: 6,
  historyLeaf: 7,
  historyNode: 8,
  historyBag: 9,
  history: 10,
  genesis: 11,
} as const;

const HEADER_WORDS = 8;

/** Every integer in a header is below this, and so is a field element. */
export const HEADER_LIMIT = 2 ** 30;

/** Stands where a digest is absent. A flag or a count elsewhere in the hash says so. */
export const ZEROS: Digest = new Uint8Array(32);

export function isHeaderWord(word: number): boolean {
  return Number.isInteger(word) && word >= 0 && word < HEADER_LIMIT;
}

/** H(header, …digests). The digests must be well formed: verifiers see to that first. */
export function commit(suite: Suite, header: readonly number[], ...digests: Digest[]): Digest {
  if (header.length > HEADER_WORDS || !header.every(isHeaderWord)) {
    throw new RangeError("a header is at most eight integers below 2^30");
  }
  if (suite.name === "poseidon2") return spongeDigest([header, ...digests.map(digestToWords)]);
  if (suite.name !== "sha256") throw new RangeError(`no network runs on the suite ${suite.name}`);
  const padded = Array.from({ length: HEADER_WORDS }, (_, i) => header[i] ?? 0);
  return sha256(concatBytes(words(...padded), ...digests));
}

/** Big-endian 32-bit words. */
export function words(...integers: number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * integers.length));
  for (const [i, integer] of integers.entries()) view.setUint32(4 * i, integer);
  return new Uint8Array(view.buffer);
}
