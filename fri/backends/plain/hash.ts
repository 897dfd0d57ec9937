/**
 * The two hash functions of a Merkle tree, for each kind of commitment. A digest is 8 words. Under SHA-256
 * and BLAKE3, input and digest are the little-endian bytes of their words.
 *
 * Every length is fixed by the proof's shape, so no padding or tag has to tell inputs apart.
 *
 * @module
 */
import { blake3 } from "@noble/hashes/blake3.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { add } from "../../../spec/primitives/field.js";
import { permute } from "../../../spec/primitives/poseidon2.js";
import { bytesOfWords, wordsOfBytes } from "../../../spec/support/bytes.js";
import type { HashName } from "../../pcs/config.js";

function hashBytes(hash: "sha256" | "blake3", words: readonly number[]): number[] {
  return Array.from(wordsOfBytes({ sha256, blake3 }[hash](bytesOfWords(Uint32Array.from(words)))));
}

/** Under Poseidon2, a sponge from zero whose rate is overwritten by each block of 8, the last padded with zeros. */
export function hashRow(hash: HashName, row: readonly number[]): number[] {
  if (hash !== "poseidon2") return hashBytes(hash, row);
  let state = Array<number>(16).fill(0);
  for (let at = 0; at < row.length; at += 8) {
    state = permute(state.map((kept, i) => (i < 8 ? (row[at + i] ?? 0) : kept)));
  }
  return state.slice(0, 8);
}

/**
 * Compresses two digests, given as 16 words. Under Poseidon2 the left one is added to the truncated
 * permutation; without that, anyone could run the permutation backwards to a collision.
 */
export function hashPair(hash: HashName, pair: readonly number[]): number[] {
  if (hash !== "poseidon2") return hashBytes(hash, pair);
  const permuted = permute(pair);
  return pair.slice(0, 8).map((word, i) => add(word, permuted[i]));
}
