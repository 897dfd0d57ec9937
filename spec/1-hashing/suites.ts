/**
 * The three concrete suites. All have 256-bit keys and 32-byte digests.
 *
 * @module
 */

import { sha256 as sha256Of } from "@noble/hashes/sha2.js";
import { concatBytes } from "@noble/hashes/utils.js";
import { isBytes } from "../primitives/bits.js";
import { limbs } from "../primitives/limbs.js";
import { DIGEST_BYTES, digestToWords, isSpongeDigest, spongeDigest } from "../primitives/sponge.js";
import type { Suite } from "./suite.js";

export const KEY_BITS = 256;

/**
 * The paper's portable suite. Values have any length.
 *
 * @example
 * ```ts
 * const digest = sha256.leafHash(new Uint8Array(32), Uint8Array.of(1, 2, 3));
 * ```
 */
export const sha256: Suite = {
  name: "sha256",
  keyBits: KEY_BITS,
  digestBytes: 32,
  isValue: isBytes,
  isDigest: (bytes) => isBytes(bytes) && bytes.length === 32,
  leafHash: (key, value) => sha256Of(concatBytes(Uint8Array.of(0), key, value)),
  nodeHash: (depth, region, left, right) =>
    sha256Of(concatBytes(Uint8Array.of(1, depth), region, left, right)),
};

/** The domain tags of the Poseidon2 suites. Other uses of the sponge must start with other tags. */
export const LEAF_TAG = 1;
export const NODE_TAG = 2;

/** The three sponge blocks of a leaf, of 8, 8 and 3 elements. */
export function leafBlocks(key: Uint8Array, value: Uint8Array): number[][] {
  const words = [LEAF_TAG, ...limbs(key), ...limbs(value)];
  return [words.slice(0, 8), words.slice(8, 16), words.slice(16)];
}

/** The first sponge block of a junction, which its old and new digests share. */
export function prefixBlock(depth: number, region: Uint8Array): number[] {
  return [NODE_TAG, depth, ...limbs(region)];
}

/**
 * The suite that the AIR proves. Values have 32 bytes. Each child is a block of its own, so half of the
 * state is out of reach of whoever chooses the children.
 *
 * @example
 * ```ts
 * const digest = poseidon2.leafHash(new Uint8Array(32), new Uint8Array(32));
 * ```
 */
export const poseidon2: Suite = {
  name: "poseidon2",
  keyBits: KEY_BITS,
  digestBytes: DIGEST_BYTES,
  isValue: (bytes) => isBytes(bytes) && bytes.length === 32,
  isDigest: isSpongeDigest,
  leafHash: (key, value) => spongeDigest(leafBlocks(key, value)),
  nodeHash: (depth, region, left, right) =>
    spongeDigest([prefixBlock(depth, region), digestToWords(left), digestToWords(right)]),
};

/**
 * The hashing of rsmt-air, for comparison only. Both children go into one block that covers the whole
 * state, which makes collisions free: see counterexamples/junction-collision.ts.
 */
export const poseidon2RsmtAir: Suite = {
  ...poseidon2,
  name: "poseidon2-rsmt-air",
  nodeHash: (depth, region, left, right) =>
    spongeDigest([prefixBlock(depth, region), [...digestToWords(left), ...digestToWords(right)]]),
};

export const SUITES = { sha256, poseidon2, "poseidon2-rsmt-air": poseidon2RsmtAir } as const;

export type SuiteName = keyof typeof SUITES;

/** The suites that are sound, and so may be stored and proved. */
export type SoundSuite = "poseidon2" | "sha256";

export function isSoundSuite(name: unknown): name is SoundSuite {
  return name === "poseidon2" || name === "sha256";
}
