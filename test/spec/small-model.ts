/** The small model: 3-bit keys, two values, and a hash that has no collisions because it hides nothing. */
import { expect, test } from "vitest";
import type { Suite } from "../../spec/1-hashing/suite.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import { parseBits } from "../../spec/primitives/bits.js";

/** A digest is its own preimage, written out in prefix notation, which can be read back in one way only. */
export const symbolic: Suite = {
  name: "symbolic",
  keyBits: 3,
  digestBytes: Number.NaN,
  isValue: (bytes) => bytes.length === 1 && bytes[0] <= 1,
  isDigest: (bytes) => bytes.length > 0,
  leafHash: (key, value) => new Uint8Array([0, key[0], value[0]]),
  nodeHash(depth, region, left, right) {
    const digest = new Uint8Array(3 + left.length + right.length);
    [digest[0], digest[1], digest[2]] = [1, depth, region[0]];
    digest.set(left, 3);
    digest.set(right, 3 + left.length);
    return digest;
  },
};

/** The digest of nothing in the model. */
export const FOREIGN = Uint8Array.of(2);

export const bits = (text: string) => parseBits(text, 3);
export const KEYS = ["000", "001", "010", "011", "100", "101", "110", "111"].map(bits);
export const VALUES = [Uint8Array.of(0), Uint8Array.of(1)];
export const DEPTHS = [0, 1, 2];
export const REGIONS = ["", "0", "1", "00", "01", "10", "11"].map((text) => ({
  depth: text.length,
  region: bits(text),
}));

/** Every way to give each key one of the choices, or none; as a map for each choice. */
export function* partitions(choices: readonly Uint8Array[], maxKeys = 8): Generator<Binding[][]> {
  const base = choices.length + 1;
  for (let code = 0; code < base ** KEYS.length; code++) {
    const maps: Binding[][] = choices.map(() => []);
    for (const [i, key] of KEYS.entries()) {
      const choice = (Math.floor(code / base ** i) % base) - 1;
      if (choice >= 0) maps[choice].push({ key, value: choices[choice] });
    }
    if (maps.reduce((keys, map) => keys + map.length, 0) <= maxKeys) yield maps;
  }
}

/** All 3^8 maps. */
export const maps = (maxKeys = 8) => Array.from(partitions(VALUES, maxKeys), (parts) => parts.flat());

/** All 2^8 sets of keys, each key bound to the first value. */
export const keySets = (maxKeys = 8) => Array.from(partitions([VALUES[0]], maxKeys), ([map]) => map);

/**
 * A test that goes through every case of some kind, and prints how many there were. The counts are
 * pinned, so that a run cannot shrink unnoticed.
 */
export function exhaustively(
  title: string,
  expected: Record<string, number>,
  run: () => Record<string, number>,
) {
  test(title, () => {
    // Most cases end in a rejection, and capturing its stack would take most of the time.
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 0;
    try {
      const counts = run();
      const report = Object.entries(counts).map(([what, n]) => `${n.toLocaleString("en-US")} ${what}`);
      process.stdout.write(`   ${title}: ${report.join(", ")}\n`);
      expect(counts).toEqual(expected);
    } finally {
      Error.stackTraceLimit = limit;
    }
  });
}
