/**
 * A hash suite fixes everything that the paper leaves open: the key length κ, the value space, the
 * digest space, and the two hashes. All of the specification is generic in it.
 *
 * @module
 */
import { equalBytes, isBitString } from "../primitives/bits.js";

export type Digest = Uint8Array;

/** The digest of a tree. The empty tree has none: `null` is the paper's ∅, and never a row of zeros. */
export type Root = Digest | null;

/** The hashes may assume that their operands lie in their domains. The verifiers see to that. */
export interface Suite {
  readonly name: string;
  /** κ */
  readonly keyBits: number;
  readonly digestBytes: number;
  isValue(bytes: Uint8Array): boolean;
  isDigest(bytes: Uint8Array): boolean;
  leafHash(key: Uint8Array, value: Uint8Array): Digest;
  nodeHash(depth: number, region: Uint8Array, left: Digest, right: Digest): Digest;
}

export function isKey(suite: Suite, key: Uint8Array): boolean {
  return isBitString(key, suite.keyBits, suite.keyBits);
}

/** Whether a junction can lie at this depth: 0 ≤ d < κ. */
export function isDepth(suite: Suite, depth: number): boolean {
  return Number.isInteger(depth) && depth >= 0 && depth < suite.keyBits;
}

/** p ∈ {0,1}^d */
export function isRegion(suite: Suite, depth: number, region: Uint8Array): boolean {
  return isBitString(region, depth, suite.keyBits);
}

export function equalRoots(a: Root, b: Root): boolean {
  return a === null || b === null ? a === b : equalBytes(a, b);
}
