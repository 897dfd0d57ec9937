import { sha256 as hash } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes } from "@noble/hashes/utils.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { poseidon2, sha256 } from "../../../spec/1-hashing/suites.js";
import { sortedByKey } from "../../../spec/2-accumulator/maps.js";
import { treeOf } from "../../../spec/4-trees/tree.js";
import { generateRound } from "../../../spec/7-rounds/generator.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { WorkingTree } from "../../../src/dictionary/tree/tree.js";
import { decodeCertificate, encodeCertificate } from "../../../src/formats/certificate.js";
import { decodeTranscript, encodeTranscript, verifyTranscriptFile } from "../../../src/formats/transcript.js";
import { bound, bytesOf, bindings as seeded } from "../../air/round/rounds.js";
import { bindings, bytes32, growth } from "../../spec/arbitraries.js";

const rounds = growth(0, 8).map(({ map, batch }) => generateRound(sha256, treeOf(map), sortedByKey(batch)));
const certificateOf = (suite, map, key) => {
  const { tree } = WorkingTree.empty(suite).merge(map);
  return { suite: suite.name, root: tree.root, key, certificate: tree.certify(key) };
};
const certificates = fc.tuple(bindings(0, 6), bytes32).map(([map, key]) => certificateOf(sha256, map, key));

/** A file with a few stretches replaced. */
const edited = (files: fc.Arbitrary<Uint8Array>) =>
  fc
    .tuple(
      files,
      fc.array(fc.tuple(fc.nat(), fc.nat(4), fc.uint8Array({ maxLength: 4 })), {
        minLength: 1,
        maxLength: 3,
      }),
    )
    .map(([file, edits]) =>
      edits.reduce((bytes, [n, cut, put]) => {
        const at = n % (bytes.length + 1);
        return concatBytes(bytes.subarray(0, at), put, bytes.subarray(at + cut));
      }, file),
    );

/** Either a rejection, or the one encoding of what was read. */
function expectCanonical(decode, encode, bytes: Uint8Array) {
  let decoded: unknown;
  try {
    decoded = decode(bytes);
  } catch (error) {
    expect(error).toBeInstanceOf(Rejection);
    return;
  }
  expect(bytesToHex(encode(decoded))).toBe(bytesToHex(bytes));
}

function expectAllDamageRejected(check, file: Uint8Array) {
  check(file);
  for (let at = 0; at < file.length; at++) {
    expect(() => check(file.with(at, file[at] ^ (1 << (at % 8)))), `byte ${at}`).toThrow(Rejection);
    expect(() => check(file.subarray(0, at)), `length ${at}`).toThrow(Rejection);
  }
  expect(() => check(concatBytes(file, Uint8Array.of(0)))).toThrow(Rejection);
}

test("the layouts are as documented", () => {
  const [key, value] = [new Uint8Array(32).fill(0x11), Uint8Array.of(0xab)];
  const [k, root] = ["11".repeat(32), bytesToHex(sha256.leafHash(key, value))];
  const transcript = `52534d540201 00 01${root} 00000001 ${k} 00000001ab 00000001 03`;
  expect(bytesToHex(encodeTranscript(generateRound(sha256, null, [{ key, value }])))).toBe(
    transcript.replaceAll(" ", ""),
  );
  const file = encodeCertificate(certificateOf(sha256, [{ key, value }], key));
  const checksum = bytesToHex(hash(file.subarray(6, -4))).slice(0, 8);
  const certificate = `52534d540301 01 01${root} ${k} ${k} 00000001ab ${"00".repeat(32)} ${checksum}`;
  expect(bytesToHex(file)).toBe(certificate.replaceAll(" ", ""));
});

test("what is written is read", () => {
  fc.assert(
    fc.property(rounds, (round) => void expect(verifyTranscriptFile(encodeTranscript(round))).toEqual(round)),
  );
  fc.assert(
    fc.property(
      certificates,
      (file) => void expect(decodeCertificate(encodeCertificate(file))).toEqual(file),
    ),
  );
});

test("an edited transcript is rejected or is the one encoding of another round", () => {
  fc.assert(
    fc.property(edited(rounds.map(encodeTranscript)), (bytes) =>
      expectCanonical(decodeTranscript, encodeTranscript, bytes),
    ),
    { numRuns: 1000 },
  );
});

test("so is an edited certificate, even with its checksum mended", () => {
  const mended = (bytes) => concatBytes(bytes, hash(bytes.subarray(6)).subarray(0, 4));
  const files = edited(certificates.map((file) => encodeCertificate(file).subarray(0, -4))).map(mended);
  fc.assert(
    fc.property(files, (bytes) => expectCanonical(decodeCertificate, encodeCertificate, bytes)),
    { numRuns: 1000 },
  );
});

test("every changed byte and every cut is rejected", () => {
  const starting = (...bytes) => bytes.map((byte) => bound(new Uint8Array(32).fill(byte)));
  const [recorded, fresh] = [starting(0x00, 0x01, 0x80, 0xc0), starting(0x40, 0xc1)];
  const round = generateRound(sha256, treeOf(recorded), fresh);
  expect(new Set(round.transcript.map(({ op }) => op)).size).toBe(5);
  expectAllDamageRejected(verifyTranscriptFile, encodeTranscript(round));
  for (const map of [[], seeded("recorded", 5)]) {
    expectAllDamageRejected(
      decodeCertificate,
      encodeCertificate(certificateOf(poseidon2, map, bytesOf("k"))),
    );
  }
});

test("a batch in another order is not a second encoding", () => {
  const file = encodeTranscript(generateRound(sha256, null, seeded("order", 2)));
  const [start, binding] = [6 + 1 + 33 + 4, 32 + 4 + 32];
  const part = (i, j) => file.subarray(start + i * binding, start + j * binding);
  const swapped = concatBytes(file.subarray(0, start), part(1, 2), part(0, 1), part(2, 3));
  expect(() => decodeTranscript(swapped)).toThrow("batch-order");
  const repeated = concatBytes(file.subarray(0, start), part(0, 1), part(0, 1), part(2, 3));
  expect(() => decodeTranscript(repeated)).toThrow("batch-order");
});

test("the opcodes that take a byte or two in a file take no object each", () => {
  const file = encodeTranscript(generateRound(sha256, null, seeded("shared", 2)));
  const [first, second] = [file, file].map((bytes) => decodeTranscript(bytes).transcript);
  expect(first.map(({ op }) => op)).toEqual(["L", "L", "N"]);
  for (const [i, opcode] of first.entries()) expect(second[i]).toBe(opcode);
});

test("a count is not believed", () => {
  const claiming = (...count) => Uint8Array.of(0x52, 0x53, 0x4d, 0x54, 2, 1, 0, 0, ...count);
  expect(() => decodeTranscript(claiming(255, 255, 255, 255))).toThrow("limit");
  expect(() => decodeTranscript(claiming(0, 127, 255, 255))).toThrow("truncated");
});

test("an unknown opcode in a file is rejected in the name of Algorithm 2", () => {
  const file = encodeTranscript({ oldRoot: null, newRoot: null, batch: [], transcript: [{ op: "L" }] });
  expect(() => decodeTranscript(file.with(-1, 5))).toThrow(/^unknown-opcode: .*\(Algorithm 2\)$/);
});
