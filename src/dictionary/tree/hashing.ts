/**
 * Digests for many nodes at once. Under `poseidon2`, each block of the sponge is one call of the vectorised
 * permutation for all of them; any other suite is hashed node by node.
 *
 * @module
 */
import { permuteMany } from "../../../fri/backends/permute-many.js";
import type { Suite } from "../../../spec/1-hashing/suite.js";
import { KEY_BITS, LEAF_TAG, NODE_TAG, poseidon2, sha256 } from "../../../spec/1-hashing/suites.js";
import { prefix } from "../../../spec/primitives/bits.js";
import { P } from "../../../spec/primitives/field.js";
import { WIDTH } from "../../../spec/primitives/poseidon2.js";
import type { JunctionNode, LeafNode, Node } from "./node.js";

/** So many sponge states stay in the processor's cache. */
const CHUNK = 1024;

/** Node's SHA-256 is several times as fast as JavaScript's. A browser has none that answers at once. */
const nativeHash = globalThis.process?.getBuiltinModule?.("node:crypto").hash;

/** Writes the digests of new nodes. The first level holds the leaves; each other needs only those before it. */
export function hashLevels(suite: Suite, levels: readonly (readonly Node[])[]): void {
  const [leaves = [], ...above] = levels as [LeafNode[], ...JunctionNode[][]];
  if (suite === poseidon2) {
    const states = new Uint32Array(
      WIDTH * Math.min(CHUNK, Math.max(0, ...levels.map(({ length }) => length))),
    );
    inChunks(leaves, states, hashLeaves);
    for (const junctions of above) inChunks(junctions, states, hashJunctions);
    return;
  }
  if (suite === sha256 && nativeHash !== undefined) {
    hashNatively(nativeHash, leaves, above.flat());
    return;
  }
  for (const { digest, key, value } of leaves) digest.set(suite.leafHash(key, value));
  for (const { digest, depth, key, left, right } of above.flat()) {
    digest.set(suite.nodeHash(depth, prefix(key, depth), left.digest, right.digest));
  }
}

function hashNatively(
  hash: NonNullable<typeof nativeHash>,
  leaves: LeafNode[],
  junctions: JunctionNode[],
): void {
  function write(digest: Uint8Array, preimage: Uint8Array): void {
    // A string costs less to make than a buffer.
    const text = hash("sha256", preimage, "binary");
    for (let i = 0; i < 32; i++) digest[i] = text.charCodeAt(i);
  }
  let preimage = new Uint8Array(0);
  for (const { digest, key, value } of leaves) {
    if (preimage.length !== 33 + value.length) preimage = new Uint8Array(33 + value.length);
    preimage.set(key, 1);
    preimage.set(value, 33);
    write(digest, preimage);
  }
  preimage = new Uint8Array(98).fill(1);
  for (const { digest, depth, key, left, right } of junctions) {
    preimage[1] = depth;
    for (let i = 0; i < 32; i++)
      preimage[2 + i] = key[i] & (0xff00 >> Math.min(8, Math.max(0, depth - 8 * i)));
    preimage.set(left.digest, 34);
    preimage.set(right.digest, 66);
    write(digest, preimage);
  }
}

function inChunks<N extends Node>(
  nodes: N[],
  buffer: Uint32Array,
  absorb: (chunk: N[], states: Uint32Array) => void,
): void {
  for (let start = 0; start < nodes.length; start += CHUNK) {
    const chunk = nodes.slice(start, start + CHUNK);
    const states = buffer.subarray(0, WIDTH * chunk.length).fill(0);
    absorb(chunk, states);
    chunk.forEach(({ digest }, n) => {
      for (let i = 0; i < 32; i += 4) {
        const word = states[WIDTH * n + (i >> 2)];
        digest[i] = word;
        digest[i + 1] = word >> 8;
        digest[i + 2] = word >> 16;
        digest[i + 3] = word >> 24;
      }
    });
  }
}

/** The blocks are (tag, key limbs 0–6), (key limbs 7–8, value limbs 0–5) and (value limbs 6–8). */
function hashLeaves(leaves: LeafNode[], states: Uint32Array): void {
  leaves.forEach(({ key }, n) => {
    states[WIDTH * n] = LEAF_TAG;
    addLimbs(states, WIDTH * n + 1, key, 0, 7, KEY_BITS);
  });
  permuteMany(states);
  leaves.forEach(({ key, value }, n) => {
    addLimbs(states, WIDTH * n, key, 7, 9, KEY_BITS);
    addLimbs(states, WIDTH * n + 2, value, 0, 6, KEY_BITS);
  });
  permuteMany(states);
  leaves.forEach(({ value }, n) => {
    addLimbs(states, WIDTH * n, value, 6, 9, KEY_BITS);
  });
  permuteMany(states);
}

/** The blocks are (tag, depth, region limbs), the left digest and the right digest. */
function hashJunctions(junctions: JunctionNode[], states: Uint32Array): void {
  junctions.forEach(({ depth, key }, n) => {
    states[WIDTH * n] = NODE_TAG;
    states[WIDTH * n + 1] = depth;
    addLimbs(states, WIDTH * n + 2, key, 0, 9, depth);
  });
  permuteMany(states);
  for (const side of ["left", "right"] as const) {
    junctions.forEach((junction, n) => {
      const { digest } = junction[side];
      for (let i = 0; i < 32; i += 4) {
        const word = digest[i] | (digest[i + 1] << 8) | (digest[i + 2] << 16) | (digest[i + 3] << 24);
        add(states, WIDTH * n + (i >> 2), word);
      }
    });
    permuteMany(states);
  }
}

/** Adds limbs `from` up to `to` of a string, of which only the first `bits` bits count. */
function addLimbs(
  states: Uint32Array,
  at: number,
  bytes: Uint8Array,
  from: number,
  to: number,
  bits: number,
): void {
  for (let limb = from; limb < to && 30 * limb < bits; limb++) {
    const dropped = Math.max(0, Math.min(30 * limb + 30, KEY_BITS) - bits);
    add(states, at + limb - from, (limbOf(bytes, limb) >>> dropped) << dropped);
  }
}

function limbOf(bytes: Uint8Array, limb: number): number {
  if (limb === 8) return (bytes[30] << 8) | bytes[31];
  const [i, skipped] = [(30 * limb) >> 3, (30 * limb) & 7];
  const word = (bytes[i] << 24) | (bytes[i + 1] << 16) | (bytes[i + 2] << 8) | bytes[i + 3];
  return ((word << skipped) | (bytes[i + 4] >> (8 - skipped))) >>> 2;
}

/** Stays within 32-bit integers, and does not branch on the random sum. */
function add(states: Uint32Array, at: number, element: number): void {
  const difference = (states[at] - P + element) | 0;
  states[at] = difference + ((difference >> 31) & P);
}
