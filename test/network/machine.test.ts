import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { poseidon2, sha256 } from "../../spec/1-hashing/suites.js";
import { generateRound } from "../../spec/7-rounds/generator.js";
import { checkRound, commitmentsOf } from "../../spec/9-network/round.js";
import { roundMessage } from "../../spec/9-network/trust-base.js";
import { Random } from "../../src/conformance/random.js";
import { Rehearsal } from "../../src/conformance/rehearsal.js";
import { encodeTranscript } from "../../src/formats/transcript.js";
import { CORE_STATE, stateHash, verifyCertifiedState } from "../../src/network/protocol/state.js";
import { TRANSACTION } from "../../src/network/protocol/transactions.js";
import { applyBlock } from "../../src/network/server/core/machine.js";
import { refusal, rehearse } from "./fixtures.js";

function judge(network, block, verify = network.verify) {
  const { refusals, decision } = applyBlock(network.genesis, network.certified.state, block, verify);
  expect(decision === null).toBe(refusals.every((reason) => reason !== null));
  return refusals.map((reason) => reason?.rule);
}

// @tests Algorithm 1
describe("the core refuses", () => {
  const network = rehearse({ maxPrefixBits: 2 });
  const batch = [...network.bindings("00"), ...network.bindings("01")];
  const [certified, stale] = [network.update("0", batch), network.update("0")];
  network.play([certified, network.split("1")]);
  const stranger = network.newKey();
  const committee = network.newCommittee(4);

  test.each([
    ["a replayed request", certified, "replayed-request"],
    ["a stale root", stale, "stale-root"],
    [
      "a root that was never certified",
      network.update("0", undefined, { oldRoot: batch[0].value }),
      "stale-root",
    ],
    ["an update that adds nothing", network.update("0", []), "identity-update"],
    ["a stranger's update", network.update("0", undefined, {}, stranger), "shard-signature"],
    [
      "another shard's update",
      network.update("0", undefined, {}, network.genesis.shards[1].key),
      "shard-signature",
    ],
    ["a key outside the shard", network.update("0", network.bindings("1")), "shard-prefix"],
    ["a sibling's key, alone in the tree", network.update("10", network.bindings("11")), "shard-prefix"],
    ["an opening of another root", network.update("0", undefined, { opening: null }), "root-opening"],
    [
      "a proof of another round",
      network.update("0", undefined, { proof: TRANSACTION.decode(stale).proof }),
      "proof-roots",
    ],
    ["a proof that is none", network.update("0", undefined, { proof: new Uint8Array(9) }), "file-kind"],
    ["a shard that has been split", network.update("1", network.bindings("1")), "unknown-shard"],
    ["a false split", network.split("0", { witness: { op: "OL", ...batch[0] } }), "split-witness"],
    ["a stranger's split", network.split("0", {}, stranger), "shard-signature"],
    ["a split beyond the longest prefix", network.split("10"), "split-depth"],
    ["a child's key that is no key", network.split("0", { leftKey: new Uint8Array(33) }), "split-key"],
    ["an epoch change with too few signatures", network.epoch(committee, [0, 1]), "quorum"],
    ["an epoch change with one signer twice", network.epoch(committee, [0, 1, 0]), "duplicate-signer"],
    ["a committee with a weak quorum", network.epoch({ ...committee, threshold: 2 }), "committee"],
  ])("%s", (_, transaction, rule) => {
    expect(judge(network, [transaction])).toEqual([rule]);
  });

  test("the second of two successors of one root", () => {
    expect(judge(network, [network.update("0"), network.update("0")])).toEqual([undefined, "stale-root"]);
  });

  test("a second value for a key", () => {
    // The operator builds its tree again, with the other value, and claims that this extends the certified one.
    const rewritten = generateRound(sha256, null, [{ ...batch[0], value: batch[1].value }, batch[1]]);
    const { oldRoot } = TRANSACTION.decode(network.update("0"));
    const fresh = TRANSACTION.decode(network.update("00", [{ key: batch[1].key, value: batch[1].value }]));
    const opening = { ...fresh.opening, left: sha256.leafHash(batch[0].key, batch[1].value) };
    const proof = encodeTranscript({ ...rewritten, oldRoot });
    expect(
      judge(network, [network.update("0", undefined, { newRoot: rewritten.newRoot, opening, proof })]),
    ).toEqual(["old-root"]);
  });

  test("another network's requests, although the keys are the same", () => {
    const [here, there] = [1, 2].map((alpha) => new Rehearsal(new Random("twins"), sha256, { alpha }));
    expect(judge(here, [there.update("0"), there.split("1"), there.epoch()])).toEqual([
      "shard-signature",
      "shard-signature",
      "signature",
    ]);
  });
});

test("a round takes one split, one epoch change and one update of a shard", () => {
  const network = rehearse();
  const start = network.certified;
  const first = [network.update("0"), network.epoch()];
  network.play(first);
  const second = [network.update("0"), network.epoch()];
  expect(judge(network, first)).toEqual(["replayed-request", "stale-epoch"]);
  network.certified = start;
  expect(judge(network, [...first, ...second]).slice(2)).toEqual(["one-a-round", "one-a-round"]);
  expect(judge(network, [network.split("0"), network.split("1")])).toEqual([undefined, "one-a-round"]);
});

test("after a split, each child answers to its own key", () => {
  const network = rehearse();
  const [parent, leftKey] = [network.genesis.shards[0].key, network.newKey()];
  network.play([network.split("0", { leftKey })]);
  expect(judge(network, [network.update("00", undefined, {}, parent), network.update("00")])).toEqual([
    "shard-signature",
    undefined,
  ]);
});

test("a fault of the verifier is not a refusal", () => {
  const network = rehearse();
  const broken = () => {
    throw new TypeError("out of memory");
  };
  expect(() => judge(network, [network.update("0")], broken)).toThrow(TypeError);
});

// @tests Definition 12
test("each round that the core decides is correct, whatever the order of its block", () => {
  const moves = fc.array(
    fc.record({ split: fc.option(fc.nat()), updates: fc.uniqueArray(fc.nat(4), { maxLength: 3 }) }),
    { maxLength: 4 },
  );
  fc.assert(
    fc.property(moves, (rounds) => {
      const network = rehearse();
      for (const { split, updates } of rounds) {
        const before = network.certified.state;
        const parent = split === null ? null : before.shards[split % before.shards.length].prefix;
        const scheme = before.shards.flatMap(({ prefix }) =>
          prefix === parent ? [`${prefix}0`, `${prefix}1`] : [prefix],
        );
        const block = scheme.filter((_, i) => updates.includes(i)).map((prefix) => network.update(prefix));
        if (parent !== null) block.push(network.split(parent));
        if (block.length === 0) continue;

        const { state, transactions } = network.play(block);
        const replica = applyBlock(
          network.genesis,
          CORE_STATE.decode(CORE_STATE.encode(before)),
          block.toReversed(),
          network.verify,
        );
        expect(stateHash(replica.decision.state)).toEqual(stateHash(state));
        const decoded = transactions.map(TRANSACTION.decode);
        const changes = { splits: parent === null ? [] : [decoded.shift()], updates: decoded };
        expect(checkRound(sha256, before, changes, commitmentsOf(sha256, state), network.verify).round).toBe(
          state.round,
        );
      }
    }),
    { numRuns: 10 },
  );
});

test("a certified state is bound to its seal, down to the shards' keys", () => {
  const network = rehearse();
  const { state, ...rest } = network.play([network.update("0"), network.epoch()]);
  const check = (claimed) =>
    refusal(() => verifyCertifiedState(network.genesis, { state, ...rest, ...claimed }));
  expect(check({})).toBeUndefined();
  expect(
    check({
      state: { ...state, shards: state.shards.with(1, { ...state.shards[1], key: network.newKey() }) },
    }),
  ).toBe("state-hash");
  expect(check({ seal: null })).toBe("state-hash");
  expect(check({ trustBase: [] })).toBe("trust-base");
});

describe("a state that a quorum sealed is refused", () => {
  const network = rehearse();
  const { genesis } = network;
  const first = network.play([network.update("0")]);
  const known = network.play([network.epoch()]).trustBase;
  const [left, right] = first.state.shards;

  // The genesis committee has retired, but can still sign for round 1.
  test.each([
    ["if it is of a later round than the seal", { round: 4 }],
    ["if it is of another epoch than the seal leads to", { epoch: 1 }],
    ["if its peaks are not one for each mountain", { peaks: [] }],
    ["if its last peak is not the round's entry", { peaks: [left.root] }],
    ["if its committee is not the one in office", { committee: known[0].committee }],
    ["if the seal's c is not over its shards", { shards: [{ ...left, prefix: "" }] }, "scheme-commitment"],
    [
      "if the seal's R is not over its roots",
      { shards: [left, { ...right, root: left.root }] },
      "global-root",
    ],
    ["if its shards leave a gap", { shards: [left] }, "scheme-gap"],
    ["if its shards overlap", { shards: [left, left, right] }, "scheme-overlap"],
  ])("%s", (_, lie, rule = "state-form") => {
    const state = { ...first.state, ...lie };
    const statement = { ...first.seal, stateHash: stateHash(state) };
    const votes = network.votes(roundMessage(genesis, statement), undefined, genesis.committee);
    const claimed = { state, seal: { ...statement, votes }, trustBase: known.slice(0, state.epoch) };
    expect(refusal(() => verifyCertifiedState(genesis, claimed, known))).toBe(rule);
  });

  test("if a digest in it is malformed", () => {
    const network = rehearse({}, poseidon2);
    const honest = network.play([network.update("0")]);
    const bad = new Uint8Array(32).fill(0xff);
    const shards = honest.state.shards.map((shard) => ({ ...shard, root: bad }));
    for (const lie of [{ peaks: [bad] }, { shards }]) {
      const state = { ...honest.state, ...lie };
      const statement = { ...honest.seal, stateHash: stateHash(state) };
      const seal = { ...statement, votes: network.votes(roundMessage(network.genesis, statement)) };
      expect(refusal(() => verifyCertifiedState(network.genesis, { ...honest, state, seal }))).toBe(
        "state-form",
      );
    }
  });
});
