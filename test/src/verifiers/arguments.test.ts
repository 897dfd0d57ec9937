/** What the verifiers make of what a caller expects, and of a caller's mistakes. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { bytesToHex } from "@noble/hashes/utils.js";
import { describe, expect, test } from "vitest";
import { PROFILES } from "../../../air/profiles.js";
import { encodeRoundProof } from "../../../air/round/envelope.js";
import { sha256 } from "../../../spec/1-hashing/suites.js";
import { treeOf } from "../../../spec/4-trees/tree.js";
import { certify } from "../../../spec/5-certificates/certificate.js";
import { generateRound } from "../../../spec/7-rounds/generator.js";
import {
  audit,
  findEvidence,
  InputError,
  verify,
  verifyCheckpoint,
  verifyEvidence,
  verifyForkEvidence,
  verifyKeyProof,
} from "../../../src/entry/verify.js";
import { encodeCertificate } from "../../../src/formats/certificate.js";
import { encodeTranscript } from "../../../src/formats/transcript.js";
import { KEY_PROOF } from "../../../src/network/protocol/proofs.js";
import { VECTORS } from "../../conformance/bundled.js";
import { refusal, rehearse } from "../../network/fixtures.js";

const network = rehearse({ validators: 1 });
const { genesis } = network;
const [binding, absent] = network.bindings("0", 2);
const { key, value } = binding;
const file = KEY_PROOF.encode(network.proof(key));
const round = generateRound(sha256, null, [binding]);
const root = round.newRoot;
const other = new Uint8Array(32);
const certificateOf = (asked, of = root) =>
  encodeCertificate({
    suite: "sha256",
    root: of,
    key: asked,
    certificate: certify(sha256, treeOf([binding]), asked),
  });

const FILES = {
  inclusion: certificateOf(key),
  "non-inclusion": certificateOf(absent.key),
  "false certificate": certificateOf(key, other),
  "empty certificate": encodeCertificate({ suite: "sha256", root: null, key, certificate: null }),
  transcript: encodeTranscript(round),
  "empty transcript": encodeTranscript(generateRound(sha256, null, [])),
  identity: encodeRoundProof({ profile: PROFILES.default, oldRoot: other, newRoot: other, segments: [] }),
  STARK: readFileSync(join(VECTORS, "round-proof.bin")),
  "key proof": file,
};

describe("verify holds a file to all that is expected of it", () => {
  test.each([
    ["inclusion", { suite: "sha256", root, key, value }],
    ["inclusion", { suite: "poseidon2" }, "expected-suite"],
    ["inclusion", { root: null }, "expected-root"],
    ["inclusion", { key: other }, "expected-key"],
    ["inclusion", { value: other }, "expected-value"],
    ["non-inclusion", { value: null }],
    ["non-inclusion", { value }, "expected-value"],
    ["empty certificate", { root: null, value: null }],
    ["false certificate", {}, "path-root"],
    ["transcript", { suite: "sha256", profile: null, oldRoot: null, newRoot: root }],
    ["transcript", { suite: "poseidon2" }, "expected-suite"],
    ["transcript", { oldRoot: root }, "expected-old-root"],
    ["transcript", { newRoot: other }, "expected-new-root"],
    ["empty transcript", { profile: "small" }, "expected-profile"],
    ["identity", { profile: "small" }],
    ["STARK", { profile: "blake3" }, "expected-profile"],
    ["STARK", { minBits: 0 }],
    ["STARK", { minBits: 200 }, "expected-bits"],
    ["STARK", { minProvenBits: 200 }, "expected-bits"],
    ["transcript", { minBits: 128, minProvenBits: 128 }],
    ["identity", { minBits: 200 }],
    ["key proof", {}, "file-kind"],
    ...["root", "key", "value"].map((name) => ["transcript", { [name]: other }, "file-kind"]),
    ...["profile", "oldRoot", "newRoot"].map((name) => ["inclusion", { [name]: null }, "file-kind"]),
  ])("%s, case %#", (name, expected, rule = undefined) => {
    expect(refusal(() => verify(FILES[name], expected))).toBe(rule);
  });

  test("and says how many bits it has, if they are too few", () => {
    expect(() => verify(FILES.transcript, { minBits: 129 })).toThrow("has 128 conjectured bits");
  });

  test("also in bytes of another realm, and says what it shows", () => {
    const foreign = (bytes) => runInNewContext("Uint8Array.from(bytes)", { bytes });
    expect(verify(foreign(FILES.inclusion), { root: foreign(root) })).toMatchObject({
      relation: "inclusion",
      value,
    });
    expect(verify(FILES["non-inclusion"])).toMatchObject({
      relation: "non-inclusion",
      value: null,
      path: other,
    });
    expect(() => verify(FILES.inclusion, { key: foreign(other) })).toThrow(`not ${bytesToHex(other)}`);
  });
});

test("an argument of a wrong type is an InputError", () => {
  const hex = bytesToHex(file);
  const mistakes = [
    ...[verify, verifyCheckpoint, verifyEvidence, verifyForkEvidence, audit].map(
      (check) => () => check(hex, genesis),
    ),
    ...[verifyCheckpoint, verifyEvidence, verifyForkEvidence, audit].map((check) => () => check(file, {})),
    () => audit(file, genesis, { proofs: [hex] }),
    () => audit(file, genesis, { proofs: file }),
    () => audit(file, genesis, { archive: "net" }),
    () => audit(file, genesis, { minRound: "2" }),
    () => findEvidence(file, hex, genesis),
    () => findEvidence(file, file, { digest: genesis.digest }),
    () => verifyKeyProof(hex, genesis, key),
    () => verifyKeyProof(file, genesis, bytesToHex(key)),
    () => verifyKeyProof(file, undefined, key),
    ...[null, 4, [{}], { known: "saved" }, { minround: 4 }, { minRound: Number.NaN }, { minRound: -1 }].map(
      (options) => () => verifyKeyProof(file, genesis, key, options),
    ),
    () => verifyKeyProof(file, { suite: genesis.suite }, key),
    () => verifyKeyProof(file, genesis, key, [{ handover: { successor: key } }, {}]),
    () => verifyKeyProof(file, genesis, key, { minRound: 2 ** 30 }),
    ...[
      null,
      7,
      { roots: root },
      { root: undefined },
      { root: hex },
      { suite: root },
      { minBits: "1" },
      { minBits: -1 },
    ].map((expected) => () => verify(FILES.inclusion, expected)),
  ];
  for (const mistake of mistakes) expect(mistake, String(mistake)).toThrow(InputError);
});
