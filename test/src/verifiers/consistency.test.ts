/** Which true proofs a network takes. */
import { expect, test } from "vitest";
import { PROFILES, RELEASED_PROFILES } from "../../../air/profiles.js";
import { classesOf } from "../../../air/round/classes.js";
import { decodeRoundProof } from "../../../air/round/envelope.js";
import { proveRound } from "../../../air/round/prover.js";
import { localBackend } from "../../../fri/backends/local.js";
import { poseidon2, sha256 } from "../../../spec/1-hashing/suites.js";
import { treeOf } from "../../../spec/4-trees/tree.js";
import { generateRound } from "../../../spec/7-rounds/generator.js";
import { encodeTranscript } from "../../../src/formats/transcript.js";
import { checkSegmentCount, proofVerifier } from "../../../src/verifiers/consistency.js";
import { keysIn, refusal, rehearse } from "../../network/fixtures.js";

const prove = (round, options) => proveRound(round, { backend: localBackend(), ...options });
const growing = (keys) => generateRound(poseidon2, null, keysIn("", keys));
const [smallest] = classesOf(PROFILES.default);
const unclassed = smallest.map((logHeight, t) => (t < 2 ? logHeight - 1 : logHeight));

const PROOFS = {
  // The first of its two segments is in a size class, and the second is not.
  mixed: await prove(growing(45), { profile: "default", classes: [unclassed, smallest] }),
  released: await prove(growing(1), { profile: RELEASED_PROFILES.small, foldable: true }),
  unpadded: await prove(growing(1), { profile: "blake3" }),
  identity: await prove(generateRound(poseidon2, treeOf(keysIn("")), []), { profile: "default" }),
  transcript: encodeTranscript(generateRound(sha256, null, keysIn(""))),
};

const genesisWith = ({ id }, maxSegments, suite = poseidon2) =>
  rehearse({ validators: 1, profileId: id, maxSegments }, suite).genesis;

const NETWORKS = {
  released: genesisWith(RELEASED_PROFILES.small),
  small: genesisWith(PROFILES.small, 8),
  default: genesisWith(PROFILES.default, 2),
  narrow: genesisWith(PROFILES.default, 1),
  blake3: genesisWith(PROFILES.blake3, 8),
  sha256: genesisWith({ id: 0 }, 8, sha256),
};

test.each([
  ["released", "released", undefined],
  ["blake3", "unpadded", undefined],
  ["sha256", "transcript", undefined],
  ["default", "identity", undefined],
  ["blake3", "identity", "profile"],
  ["default", "transcript", "file-kind"],
  ["default", "unpadded", "profile"],
  ["small", "released", "profile"],
  ["default", "mixed", "size-class"],
  ["narrow", "mixed", "segment-limit"],
])("the network %s, given the proof %s: %s", (network, proof, rule) => {
  expect(refusal(() => proofVerifier(NETWORKS[network])(PROOFS[proof]))).toBe(rule);
});

test("only a network of version 2 under poseidon2 counts segments", () => {
  expect(decodeRoundProof(PROOFS.mixed).segments.map(({ shape }) => shape)).toEqual([smallest, unclassed]);
  for (const name of ["released", "sha256"]) {
    expect(refusal(() => checkSegmentCount(NETWORKS[name], PROOFS.transcript))).toBeUndefined();
  }
});
