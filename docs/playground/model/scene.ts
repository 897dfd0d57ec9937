/**
 * What the visitor has built: the keys of a small tree, and the batch of the next round.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, hexToBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { treeOf } from "../../../spec/4-trees/tree.js";
import { generateRound } from "../../../spec/7-rounds/generator.js";
import { equalBytes, parseBits } from "../../../spec/primitives/bits.js";
import { InputError } from "../../../src/base/input-error.js";

/** More would not fit a drawing. */
export const MAX_KEYS = 48;

export interface NamedBinding extends Binding {
  readonly name: string;
}

export interface Scene {
  readonly recorded: readonly NamedBinding[];
  readonly batch: readonly NamedBinding[];
}

/** 32 bytes: those that 64 hex digits spell, or else the SHA-256 of the text. */
export function bytesOf(text: string): Uint8Array {
  return /^(0x)?[0-9a-f]{64}$/i.test(text) ? hexToBytes(text.slice(-64)) : sha256(utf8ToBytes(text));
}

/** Binary digits are the start of a key, and zeros follow. */
export function keyOf(text: string): Uint8Array {
  if (text === "") throw new InputError("Type a key first.");
  if (!/^[01]+$/.test(text)) return bytesOf(text);
  if (text.length > poseidon2.keyBits) throw new InputError(`A key has only ${poseidon2.keyBits} bits.`);
  return parseBits(text, poseidon2.keyBits);
}

export const named = (name: string, bits: string): NamedBinding => ({
  name,
  key: keyOf(bits),
  value: bytesOf(name),
});

/** The paper's insertion example, with keys that part at d₂ = 2 and d₁ = 4. */
export const WORKED_EXAMPLE: Scene = {
  recorded: [named("a", "01001"), named("b", "01100")],
  batch: [named("c", "01101")],
};

export const EMPTY_SCENE: Scene = { recorded: [], batch: [] };

export const bindingsOf = ({ recorded, batch }: Scene): NamedBinding[] => [...recorded, ...batch];

/** The scene with one more key in its batch. The value is made from the key's name, unless one is given. */
export function withKey(scene: Scene, name: string, valueText = "", key = keyOf(name)): Scene {
  const holder = bindingsOf(scene).find((binding) => equalBytes(binding.key, key));
  if (holder !== undefined) {
    const where = scene.batch.includes(holder) ? "in the batch" : "recorded";
    throw new InputError(
      `That key is ${where} already, as “${holder.name}”, and a key is recorded only once.`,
    );
  }
  if (bindingsOf(scene).length >= MAX_KEYS) throw new InputError(`The drawing holds ${MAX_KEYS} keys.`);
  return { ...scene, batch: [...scene.batch, { name, key, value: bytesOf(valueText || name) }] };
}

/** The key has seven random bits, which a leaf's box shows in full, and its name is the next free letter. */
export function withRandomKey(scene: Scene): Scene {
  const taken = bindingsOf(scene);
  const starts = Array.from({ length: 128 }, (_, n) => n).filter((n) =>
    taken.every(({ key }) => key[0] >> 1 !== n),
  );
  const bits = starts[Math.floor(Math.random() * starts.length)].toString(2).padStart(7, "0");
  const letters = "abcdefghijklmnopqrstuvwxyz";
  const name = [...letters, ...letters.toUpperCase()].find((letter) =>
    taken.every(({ name }) => name !== letter),
  );
  return withKey(scene, name ?? bits, "", keyOf(bits));
}

export function roundOf({ recorded, batch }: Scene): Round {
  return generateRound(poseidon2, treeOf(recorded), batch);
}

export function nameOf(bindings: readonly NamedBinding[], { key, value }: Binding): string {
  const known = bindings.find((other) => equalBytes(other.key, key) && equalBytes(other.value, value));
  return known?.name ?? bytesToHex(key);
}
