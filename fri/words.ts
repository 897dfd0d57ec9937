/**
 * Between 32-bit words and the extension elements that the challenger absorbs.
 *
 * @module
 */
import type { Ext } from "../spec/primitives/extension.js";
import { type Backend, permuteOn } from "./backend.js";
import type { Sponge } from "./challenger.js";
import type { HashName } from "./config.js";
import { NUMBERS } from "./numbers.js";

/** Four field elements to an extension element. */
export function pack(words: ArrayLike<number>): Ext[] {
  const packed: Ext[] = [];
  for (let i = 0; i < words.length; i += 4) packed.push([words[i], words[i + 1], words[i + 2], words[i + 3]]);
  return packed;
}

/** A word of a byte-oriented hash need not be below p, so it goes in as two halves, the low one first. */
export function packDigest(hash: HashName, digest: ArrayLike<number>): Ext[] {
  return pack(
    hash === "poseidon2" ? digest : Array.from(digest).flatMap((word) => [word & 0xffff, word >>> 16]),
  );
}

export function spongeOn(backend: Backend): Sponge<Ext> {
  const words = new Uint32Array(16);
  return {
    ...NUMBERS,
    permute(state) {
      for (let i = 0; i < 16; i++) words[i] = state[i >> 2][i & 3];
      permuteOn(backend, words);
      return pack(words);
    },
  };
}

/** Little-endian, whatever the host is. */
export function bytesOfWords(words: Uint32Array): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * words.length));
  for (let i = 0; i < words.length; i++) view.setUint32(4 * i, words[i], true);
  return new Uint8Array(view.buffer);
}

export function wordsOfBytes(bytes: Uint8Array): Uint32Array {
  if (bytes.length % 4 !== 0) throw new RangeError(`${bytes.length} bytes are not whole words`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const words = new Uint32Array(bytes.length / 4);
  for (let i = 0; i < words.length; i++) words[i] = view.getUint32(4 * i, true);
  return words;
}
