/** The proofs, evidence and knowledge that release 0.2 wrote must still verify, and mean what they meant. */
import { bytesToHex } from "@noble/hashes/utils.js";
import { expect, test } from "vitest";
import * as library from "../../src/entry/index.js";
import { NetworkClient, openArchive } from "../../src/entry/network.js";
import { digestOf, poseidon2, treeOf } from "../../src/entry/spec.js";
import { binding, copyOf, sample } from "./samples.js";

const genesis = library.parseGenesis(sample("0.2/net/genesis.json"));
const first = [binding(0x11, 0xaa), binding(0x99, 0xbb)];
const [{ key, value }] = first;

test("the round proof", () => {
  const expected = { oldRoot: null, newRoot: digestOf(poseidon2, treeOf(first)), minBits: 104 };
  expect(library.verify(sample("0.2/round.proof"), expected)).toMatchObject({
    kind: "round-proof",
    profile: "default",
  });
});

test("the genesis, the key's proof and the checkpoint", () => {
  expect(genesis).toMatchObject({ version: 2, alpha: 719275883, suiteName: "poseidon2", maxSegments: 8 });
  expect(bytesToHex(genesis.digest)).toBe("3ff0c63ee3c64b49f389453ebe7d842a14f34567abe7af1d3734aa5f9dfc714b");
  const options = { archive: openArchive(copyOf("0.2/net"), genesis), proofs: [sample("0.2/key.proof")] };
  expect(library.audit(sample("0.2/history.checkpoint"), genesis, options)).toMatchObject({
    valid: true,
    rounds: 3,
    sealedRounds: 3,
    findings: [{ standing: "proven", statement: { relation: "inclusion", value, round: 3 } }],
  });
});

test("the checkpoint that it made of one of release 0.1 states the same history", () => {
  const old = library.parseGenesis(sample("0.1/net/genesis.json"));
  const { globalRoot, historyRoot } = library.verifyCheckpoint(sample("0.1/history.checkpoint"), old);
  expect(library.verifyCheckpoint(sample("0.2/adopted.checkpoint"), old)).toMatchObject({
    rounds: 1,
    globalRoot,
    historyRoot,
  });
});

test("the evidence of a key with two values", () => {
  const signers = genesis.committee.validators.slice(0, 3).map((validator) => validator.key);
  expect(library.verifyEvidence(sample("0.2/key.evidence"), genesis)).toMatchObject({
    key,
    epoch: 0,
    round: 3,
    signers,
  });
});

test("a client's knowledge keeps its epoch, and convicts a proof of another history", () => {
  const known = NetworkClient.restore(
    sample("0.2/client.knowledge"),
    genesis,
    "http://127.0.0.1:8640",
  ).save();
  const shown = library.verifyKeyProof(sample("0.2/key.proof"), genesis, key, { known });
  expect(shown).toMatchObject({ value, round: 3, trustBase: [{ handover: { round: 3 } }] });

  const rival = sample("0.2/rival.proof");
  expect(library.verifyKeyProof(rival, genesis, key).relation).toBe("inclusion");
  expect(() => library.verifyKeyProof(rival, genesis, key, { known })).toThrow(library.Contradicted);
});
