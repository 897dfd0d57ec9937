/**
 * Values on which implementations commonly slip, and the mistakes themselves.
 *
 * @module
 */
import type { Digest } from "../../spec/1-hashing/suite.js";
import type { Specimen } from "../../spec/counterexamples/specimens.js";
import { bitAt, withBit } from "../../spec/primitives/bits.js";
import { P } from "../../spec/primitives/field.js";
import { rawWords, wordsToDigest } from "../../spec/primitives/sponge.js";
import type { Requirement } from "../../spec/support/checks.js";
import type { DraftCase } from "./group.js";

export const ZERO_DIGEST = new Uint8Array(32);
export const ZERO_LEAF = { key: ZERO_DIGEST, value: ZERO_DIGEST };
export const ONES = new Uint8Array(32).fill(0xff);

/** Either side of a byte's edge, a limb's, a 64-bit word's and a signed byte's, and both ends of a key. */
export const EDGE_DEPTHS: readonly number[] = [0, 1, 7, 8, 29, 30, 31, 63, 64, 127, 128, 239, 240, 254, 255];

export function flipped(bits: Uint8Array, index: number): Uint8Array {
  return withBit(bits, index, bitAt(bits, index) === 0 ? 1 : 0);
}

/** The bytes as they are meant by someone who counts each byte's bits from the bottom. */
export function mirrored(bytes: Uint8Array): Uint8Array {
  return bytes.map((byte) => [0, 1, 2, 3, 4, 5, 6, 7].reduce((out, i) => (out << 1) | ((byte >> i) & 1), 0));
}

/** A second spelling of a Poseidon2 digest, with p added to one word. */
export function unreduced(digest: Digest, word = 0): Uint8Array {
  return wordsToDigest(rawWords(digest).map((value, i) => (i === word ? value + P : value)));
}

/** The case for one check of a verifier, from the specification's counterexample. Its id is the rule's name. */
export function checkCase<Input>(
  { rule, story, harm }: Specimen & { rule: string },
  { statement, demands }: Requirement,
  input: Input,
): DraftCase<Input> {
  const worth = harm === "redundant" ? "No input fails this check alone" : "Only this check fails";
  return { id: rule, rule, statement, reason: `${worth}: ${demands}. ${story}`, input };
}
