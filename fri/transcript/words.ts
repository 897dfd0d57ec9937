/**
 * Between 32-bit words and the extension elements that the challenger absorbs.
 *
 * @module
 */
import type { Ext } from "../../spec/primitives/extension.js";
import type { Backend } from "../backends/backend.js";
import { NUMBERS } from "../field/numbers.js";
import type { HashName } from "../pcs/config.js";
import type { Sponge } from "./challenger.js";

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
    constant: NUMBERS.constant,
    add: NUMBERS.add,
    permute(state) {
      for (let i = 0; i < 16; i++) words[i] = state[i >> 2][i & 3];
      backend.permuteOne(words);
      return pack(words);
    },
  };
}
