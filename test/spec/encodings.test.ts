import { sha256 as sha256Of } from "@noble/hashes/sha2.js";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { poseidon2, sha256 } from "../../spec/1-hashing/suites.js";
import { treeOf } from "../../spec/4-trees/tree.js";
import { certify } from "../../spec/5-certificates/certificate.js";
import { decodePath, encodePath } from "../../spec/5-certificates/path.js";
import * as B from "../../spec/primitives/bits.js";
import { P } from "../../spec/primitives/field.js";
import { limbs } from "../../spec/primitives/limbs.js";
import { digestToWords, wordsToDigest } from "../../spec/primitives/sponge.js";
import { bindings, bytes32, depth, flip } from "./arbitraries.js";

const binary = (bytes) =>
  BigInt(`0x${bytesToHex(bytes)}`)
    .toString(2)
    .padStart(256, "0");

test("bit strings behave as strings of digits do", () => {
  fc.assert(
    fc.property(bytes32, depth, depth, (key, d, e) => {
      const text = binary(key);
      expect(B.formatBits(key, 256)).toBe(text);
      expect(B.prefix(key, d)).toEqual(B.parseBits(text.slice(0, d), 256));
      expect(B.commonPrefixLength(key, flip(key, d))).toBe(d);
      expect(B.hasPrefix(key, flip(key, d), e)).toBe(e <= d);
      expect(B.isBitString(key, d, 256)).toBe(!text.slice(d).includes("1"));
      expect(B.compareBytes(key, flip(key, d)) < 0).toBe(text[d] === "0");
    }),
    { numRuns: 500 },
  );
  expect(() => B.parseBits("012", 256)).toThrow("binary digits");
});

test("a Buffer is never written to", () => {
  const key = Buffer.alloc(32, 0xff);
  B.prefix(key, 3);
  B.withBit(key, 0, 0);
  expect(key).toEqual(Buffer.alloc(32, 0xff));
});

test("limbs are the bits in thirties, from the top", () => {
  fc.assert(
    fc.property(bytes32, (bytes) => {
      expect(limbs(bytes)).toEqual(
        binary(bytes)
          .match(/.{1,30}/g)
          .map((digits) => Number.parseInt(digits, 2)),
      );
    }),
  );
  expect(() => limbs(new Uint8Array(31))).toThrow("32 bytes");
});

test("a Poseidon2 digest is eight little-endian words below p", () => {
  const words = [1, 0x0201, 0, 0, 0, 0, 0, P - 1];
  expect(bytesToHex(wordsToDigest(words))).toBe(`0100000001020000${"0".repeat(40)}00000078`);
  expect(digestToWords(wordsToDigest(words))).toEqual(words);
  for (let i = 0; i < 8; i++) expect(poseidon2.isDigest(wordsToDigest(words.with(i, P)))).toBe(false);
  expect(() => digestToWords(wordsToDigest(words.with(0, P)))).toThrow("below p");
});

// @tests Definition 3
test("the SHA-256 suite hashes the bytes that the paper lists", () => {
  const [x, y, z] = ["11", "22", "33"].map((byte) => byte.repeat(32));
  expect(sha256.leafHash(hexToBytes(x), hexToBytes("abcd"))).toEqual(sha256Of(hexToBytes(`00${x}abcd`)));
  expect(sha256.nodeHash(255, hexToBytes(y), hexToBytes(x), hexToBytes(z))).toEqual(
    sha256Of(hexToBytes(`01ff${y}${x}${z}`)),
  );
});

// @tests Definition 5
test("a path is a bitmap of depths, then the siblings from the root down", () => {
  const [deep, shallow] = ["aa", "bb"].map((byte) => byte.repeat(32));
  const steps = [
    { depth: 255, sibling: hexToBytes(deep) },
    { depth: 1, sibling: hexToBytes(shallow) },
  ];
  expect(bytesToHex(encodePath(sha256, steps))).toBe(`40${"00".repeat(30)}01${shallow}${deep}`);
  expect(() => encodePath(sha256, steps.toReversed())).toThrow("step 1");
});

// @tests Definition 5
test("a path decodes to what was encoded, and not with a byte more or less", () => {
  fc.assert(
    fc.property(bindings(1), (map) => {
      const { steps } = certify(sha256, treeOf(map), map[0].key);
      const path = encodePath(sha256, steps);
      expect(decodePath(sha256, path)).toEqual(steps);
      expect(() => decodePath(sha256, path.subarray(0, -1))).toThrow("path-length");
      expect(() => decodePath(sha256, Uint8Array.of(...path, 0))).toThrow("path-length");
    }),
  );
});
