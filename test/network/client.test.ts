import { describe, expect, test } from "vitest";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { findEquivocation, verifyEquivocation } from "../../spec/9-network/evidence.js";
import { verifyFullProof } from "../../spec/9-network/key-proof.js";
import { Random } from "../../src/conformance/random.js";
import { Rehearsal } from "../../src/conformance/rehearsal.js";
import * as client from "../../src/entry/verify.js";
import { KEY_PROOF } from "../../src/network/protocol/proofs.js";
import { refusal, rehearse } from "./fixtures.js";

// @tests Definition 1
describe("a key's full proof", () => {
  const network = new Rehearsal(new Random("client"), poseidon2);
  const { genesis } = network;
  const batch = network.bindings("0", 3);
  const { key, value } = batch[0];
  const unborn = network.proof(key);
  network.play([network.update("0", batch)]);
  const proof = network.proof(key);
  const { seal } = proof.certificate;
  const withVotes = (votes) => ({
    ...proof,
    certificate: { ...proof.certificate, seal: { ...seal, votes } },
  });

  test("shows inclusion or non-inclusion, as of a round", () => {
    expect(verifyFullProof(genesis, proof)).toEqual({ relation: "inclusion", value, round: 1 });
    expect(verifyFullProof(genesis, unborn)).toEqual({ relation: "non-inclusion", round: 0 });
    expect(verifyFullProof(genesis, network.proof(network.bindings("1")[0].key))).toEqual({
      relation: "non-inclusion",
      round: 1,
    });
  });

  test.each([
    ["too few signatures", withVotes(seal.votes.slice(0, 2)), "quorum"],
    ["one signer counted twice", withVotes([...seal.votes.slice(0, 2), seal.votes[0]]), "duplicate-signer"],
    [
      "one signature under two names",
      withVotes(seal.votes.with(2, { ...seal.votes[0], signer: 2 })),
      "signature",
    ],
    ["absence from a shard that the key is not in", network.proof(key, "1"), "routing"],
    ["a second value", { ...proof, path: { ...proof.path, terminal: { key, value: key } } }, "path-root"],
  ])("is refused with %s", (_, forged, rule) => {
    expect(refusal(() => verifyFullProof(genesis, forged))).toBe(rule);
  });

  test("is refused in another network, even one with the same keys and alpha", () => {
    const twin = (options) => new Rehearsal(new Random("client"), poseidon2, options).genesis;
    expect(refusal(() => verifyFullProof(twin({}), proof))).toBeUndefined();
    expect(refusal(() => verifyFullProof(twin({ alpha: 8 }), proof))).toBe("network");
    expect(refusal(() => verifyFullProof(twin({ maxPrefixBits: 5 }), proof))).toBe("signature");
  });

  test("is verified from its file, for the key that the caller names", () => {
    const file = KEY_PROOF.encode(proof);
    expect(client.verifyKeyProof(file, genesis, key)).toEqual({
      relation: "inclusion",
      value,
      round: 1,
      trustBase: [],
    });
    expect(refusal(() => client.verifyKeyProof(file, genesis, value))).toBe("expected-key");
    expect(() => client.verifyKeyProof(file, genesis, undefined)).toThrow(client.InputError);
    expect(client.findEvidence(file, KEY_PROOF.encode(unborn), genesis)).toBeUndefined();
  });

  test("has no byte that can change unnoticed", () => {
    const bytes = KEY_PROOF.encode(proof);
    // The key asked about comes first. Another key on the same path is truly absent.
    for (let at = 6 + 32; at < bytes.length; at += 5) {
      const damaged = bytes.with(at, bytes[at] ^ (1 << (at % 8)));
      expect(
        refusal(() => verifyFullProof(genesis, KEY_PROOF.decode(damaged))),
        `byte ${at}`,
      ).toBeDefined();
    }
  });
});

test("a retired committee cannot speak for later rounds to a client that knows of its end", () => {
  const network = rehearse();
  const start = network.certified;
  const [{ key }] = network.bindings("0");
  const { trustBase } = network.play([network.epoch()]);
  const last = network.proof(key);
  network.certified = start;
  network.play([network.update("1")]);
  network.play([network.update("1")]);
  expect(verifyFullProof(network.genesis, last, trustBase).round).toBe(1);
  expect(refusal(() => verifyFullProof(network.genesis, network.proof(key), trustBase))).toBe("epoch");
});

describe("evidence", () => {
  const network = rehearse();
  const { genesis } = network;
  const start = network.play([network.epoch()]);
  const keys = start.state.committee.validators.map(({ key }) => key);
  function branch(signers, ...moves) {
    network.certified = start;
    return moves.map((move) => network.play([move()], signers)).at(-1);
  }
  const [update, epoch] = [() => network.update("0"), () => network.epoch()];

  test.each([
    ["two roots for one round", [update], [update], 2],
    ["two successors of one epoch", [epoch, update], [epoch, update, update], 2],
    ["a round after the epoch's end", [epoch, update], [update, update, update], 2],
  ])("of %s names those who signed both", (_, left, right, round) => {
    const evidence = findEquivocation(genesis, branch([0, 1, 2], ...left), branch([3, 2, 1], ...right));
    expect(verifyEquivocation(genesis, evidence)).toEqual({ epoch: 1, round, signers: [keys[1], keys[2]] });
    expect(refusal(() => verifyEquivocation(rehearse().genesis, evidence))).toBe("signature");
  });

  test("cannot be made of an honest history", () => {
    network.certified = start;
    const rounds = [start, ...[update, epoch, update].map((move) => network.play([move()]))];
    for (const [i, a] of rounds.entries()) {
      for (const b of rounds.slice(i)) {
        expect([findEquivocation(genesis, a, b), findEquivocation(genesis, b, a)]).toEqual([
          undefined,
          undefined,
        ]);
        expect(
          refusal(() =>
            verifyEquivocation(genesis, { trustBase: b.trustBase, first: a.seal, second: b.seal }),
          ),
        ).toBe("no-conflict");
      }
    }
  });
});
