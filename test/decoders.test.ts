/**
 * One fuzzer for the decoders of users' files. It inserts and deletes as well as overwrites. The round proof,
 * the STARK and the network's formats are fuzzed beside their own tests.
 */
import { readFileSync } from "node:fs";
import { bytesToHex, concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { proofWords } from "../air/stark/shape.js";
import { decodeCheckpoint } from "../recursion/history/checkpoint.js";
import { HISTORY_SYSTEM } from "../recursion/history/protocol.js";
import { poseidon2, sha256 } from "../spec/1-hashing/suites.js";
import { digestOf, treeOf } from "../spec/4-trees/tree.js";
import { certify } from "../spec/5-certificates/certificate.js";
import { generateRound } from "../spec/7-rounds/generator.js";
import { frame } from "../spec/support/frame.js";
import { Rejection } from "../spec/support/rejection.js";
import { InputError } from "../src/base/input-error.js";
import { readBatch } from "../src/batch/read.js";
import { parseCaseFile } from "../src/conformance/case-file.js";
import { parseScenarios } from "../src/conformance/lines.js";
import { decodeCertificate, encodeCertificate } from "../src/formats/certificate.js";
import { decodeTranscript, encodeTranscript } from "../src/formats/transcript.js";
import { encodeGenesis, parseGenesis } from "../src/network/protocol/genesis.js";
import { bindings } from "./air/round/rounds.js";
import { rehearse } from "./network/fixtures.js";

const recorded = bindings("recorded", 6);
const tree = treeOf(recorded);
const [{ key }] = recorded;
const rows = recorded.map((binding) => ({ key: bytesToHex(binding.key), value: bytesToHex(binding.value) }));
const vectors = (name: string) => readFileSync(new URL(`../vectors/${name}`, import.meta.url), "utf8");
const fromText = (parse: (text: string) => unknown) => (bytes: Uint8Array) =>
  parse(new TextDecoder().decode(bytes));
const checkpointWords = proofWords(HISTORY_SYSTEM.profile, HISTORY_SYSTEM.air, HISTORY_SYSTEM.logHeights);

const DECODERS: [string, (bytes: Uint8Array) => unknown, Uint8Array][] = [
  ["a transcript", decodeTranscript, encodeTranscript(generateRound(sha256, tree, bindings("new", 4)))],
  [
    "a certificate",
    decodeCertificate,
    encodeCertificate({
      suite: "poseidon2",
      root: digestOf(poseidon2, tree),
      key,
      certificate: certify(poseidon2, tree, key),
    }),
  ],
  [
    "a checkpoint",
    decodeCheckpoint,
    frame("checkpoint", 2, new Uint8Array(8 + 8 * 32 + 2 + 4 * checkpointWords)),
  ],
  ["a genesis file", parseGenesis, utf8ToBytes(encodeGenesis(rehearse().genesis))],
  [
    "a CSV batch",
    readBatch,
    utf8ToBytes(`key,value\n${rows.map((row) => `${row.key},"${row.value}"\n`).join("")}`),
  ],
  ["a JSON batch", readBatch, utf8ToBytes(JSON.stringify(rows, null, 1))],
  ["a batch of JSON lines", readBatch, utf8ToBytes(rows.map((row) => JSON.stringify(row)).join("\n"))],
  ["a vector file", fromText(parseCaseFile), utf8ToBytes(vectors("leaf-hash.poseidon2.json"))],
  [
    "a file of scenarios",
    fromText(parseScenarios),
    utf8ToBytes(vectors("scenarios.txt").split(/(?<=ENDSCENARIO\n)/)[0]),
  ],
];

const HUGE = [
  Uint8Array.of(0x0f, 0xff, 0xff, 0xff),
  Uint8Array.of(0xff, 0xff, 0xff, 0xff),
  utf8ToBytes("268435455"),
];
const TOKENS = ['"', ",", "\n", "\r", "\0", "[", "{", "}", "\\", "-1", "1e99", "null", "__proto__"].map(
  utf8ToBytes,
);

const spliced = (bytes: Uint8Array, at: number, removed: number, inserted: Uint8Array) =>
  concatBytes(bytes.subarray(0, at), inserted, bytes.subarray(at + removed));

describe.each(DECODERS)("the decoder of %s", (_, decode, sample) => {
  /** Any other error is a crash. */
  const refuses = (bytes: Uint8Array) => {
    try {
      decode(bytes);
      return false;
    } catch (error) {
      if (error instanceof Rejection || error instanceof InputError) return true;
      throw error;
    }
  };
  const head = Math.min(sample.length, 2000);

  test("reads a mangled file, or refuses it with a reason", () => {
    expect(refuses(sample)).toBe(false);
    const insert = fc.oneof(fc.uint8Array({ maxLength: 4 }), fc.constantFrom(...HUGE, ...TOKENS));
    const edit = fc.tuple(
      fc.noBias(fc.nat(head)),
      fc.constantFrom(0, 1, 1, 4, 64, Number.POSITIVE_INFINITY),
      insert,
    );
    let refused = 0;
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
        refused += Number(refuses(edits.reduce((bytes, change) => spliced(bytes, ...change), sample)));
      }),
      { numRuns: 500 },
    );
    expect(refused).toBeGreaterThan(250);
  });

  test("allocates nothing for a count that the file does not back", () => {
    const used = () => process.memoryUsage().arrayBuffers + process.memoryUsage().heapUsed;
    for (let at = 0; at < Math.min(head, 200); at++) {
      const before = used();
      for (const count of HUGE) refuses(spliced(sample, at, count.length === 4 ? 4 : 0, count));
      expect(used() - before, `at byte ${at}`).toBeLessThan(2 ** 26);
    }
  });
});
