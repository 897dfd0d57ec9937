/**
 * The Poseidon2 sponge. The state starts at zero; each block is added to the start of the state, which
 * is then permuted. The digest is the first eight elements, each written as four little-endian bytes.
 *
 * There is no padding: each use starts with its own domain tag, which fixes the blocks that follow.
 *
 * @module
 */
import { isBytes } from "./bits.js";
import { add, isElement } from "./field.js";
import { permute, WIDTH } from "./poseidon2.js";

export const DIGEST_WORDS = 8;
export const DIGEST_BYTES = 4 * DIGEST_WORDS;

/** The whole state after the blocks. */
export function absorb(blocks: readonly (readonly number[])[]): number[] {
  return blocks.reduce<number[]>((state, block) => {
    if (block.length > WIDTH) throw new RangeError(`a block of ${block.length} elements does not fit`);
    return permute(state.map((word, i) => add(word, block[i] ?? 0)));
  }, new Array(WIDTH).fill(0));
}

export function spongeDigest(blocks: readonly (readonly number[])[]): Uint8Array {
  return wordsToDigest(absorb(blocks).slice(0, DIGEST_WORDS));
}

/** Writes the first eight words. */
export function wordsToDigest(words: ArrayLike<number>): Uint8Array {
  const digest = new Uint8Array(DIGEST_BYTES);
  for (let i = 0; i < DIGEST_BYTES; i++) digest[i] = words[i >> 2] >>> (8 * (i & 3));
  return digest;
}

/** The eight 32-bit words of a digest, whether or not they are field elements. */
export function rawWords(digest: Uint8Array): number[] {
  const words: number[] = [];
  for (let i = 0; i < DIGEST_BYTES; i += 4) {
    words.push((digest[i] | (digest[i + 1] << 8) | (digest[i + 2] << 16) | (digest[i + 3] << 24)) >>> 0);
  }
  return words;
}

/** A word of p or more would be a second spelling of a smaller one, so it is malformed. */
export function isSpongeDigest(digest: Uint8Array): boolean {
  return isBytes(digest) && digest.length === DIGEST_BYTES && rawWords(digest).every(isElement);
}

/** Throws a RangeError on a malformed digest; a verifier asks `isSpongeDigest` first. */
export function digestToWords(digest: Uint8Array): number[] {
  if (!isSpongeDigest(digest))
    throw new RangeError("a Poseidon2 digest is eight little-endian words below p");
  return rawWords(digest);
}
