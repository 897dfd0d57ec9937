/** The core at the last epoch, shard and round that it allows, and the states that only its own limits refuse. */
import { describe, expect, test } from "vitest";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { HEADER_LIMIT } from "../../spec/9-network/hash.js";
import { mountainsOf } from "../../spec/9-network/history.js";
import { evenScheme } from "../../spec/9-network/scheme.js";
import { newSecretKey, publicKeyOf } from "../../spec/9-network/signatures.js";
import { unreduced } from "../../src/conformance/slips.js";
import { roundVote } from "../../src/network/protocol/countersigning.js";
import { MAX_EPOCHS, MAX_SHARDS } from "../../src/network/protocol/parts.js";
import { verifyCertifiedState } from "../../src/network/protocol/state.js";
import { signTransaction } from "../../src/network/protocol/transactions.js";
import { applyBlock, sealDecision } from "../../src/network/server/core/machine.js";
import { refusal, rehearse } from "./fixtures.js";

describe("the core takes", () => {
  function judgeFrom(changes, make) {
    const network = rehearse({ validators: 1, maxPrefixBits: 24 });
    const state = { ...network.certified.state, ...changes(network.certified.state) };
    network.certified = { ...network.certified, state };
    return applyBlock(network.genesis, state, [make(network)], network.verify).refusals[0]?.rule;
  }

  test.each([
    [MAX_EPOCHS - 1, undefined],
    [MAX_EPOCHS, "epoch-limit"],
  ])("an epoch change after epoch %i: %s", (epoch, rule) => {
    expect(
      judgeFrom(
        () => ({ epoch }),
        (network) => network.epoch(),
      ),
    ).toBe(rule);
  });

  test.each([
    [HEADER_LIMIT - 2, undefined],
    [HEADER_LIMIT - 1, "history-full"],
  ])("an update after round %i: %s", (round, rule) => {
    const peaks = mountainsOf(round).map(() => new Uint8Array(32));
    expect(
      judgeFrom(
        () => ({ round, peaks }),
        (network) => network.update("0"),
      ),
    ).toBe(rule);
  });

  test("no split beyond the most shards", () => {
    const crowded = ({ shards: [left, right] }) => ({
      shards: [left, ...evenScheme(MAX_SHARDS - 1, "1").map((prefix) => ({ ...right, prefix }))],
    });
    expect(judgeFrom(crowded, (network) => network.split("0"))).toBe("split-depth");
  });
});

test("the core verifies each proof once, though it checks its round twice", () => {
  const network = rehearse({ validators: 1 });
  const proofs = [];
  const verify = (proof) => network.verify(proofs[proofs.push(proof) - 1]);
  applyBlock(network.genesis, network.certified.state, [network.update("0")], verify);
  expect(proofs).toHaveLength(1);
});

test("a certified state has the epochs up to its own, whatever else is known", () => {
  const network = rehearse({ validators: 1 });
  const [first, second] = [1, 2].map(() => network.play([network.epoch()]));
  expect(second.trustBase).toHaveLength(2);
  expect(verifyCertifiedState(network.genesis, first, second.trustBase).trustBase).toEqual(first.trustBase);
});

test("a sealed state with a malformed peak is refused, also after an even round", () => {
  const network = rehearse({ validators: 1 }, poseidon2);
  const [, { state, ...rest }] = [1, 2].map(() => network.play([network.update("0")]));
  const sealed = network.reseal({ ...rest, state: { ...state, peaks: [unreduced(state.peaks[0])] } });
  expect(refusal(() => verifyCertifiedState(network.genesis, sealed))).toBe("state-form");
});

test("only a network for wallets takes a tick, once, and its seals need countersignatures", () => {
  const secret = newSecretKey();
  const key = publicKeyOf(secret);
  const committee = { threshold: 1, validators: [{ key, engineKey: new Uint8Array() }] };
  function ticking(options, ...rounds) {
    const { genesis, certified, verify } = rehearse({ committee, maxSegments: 1, ...options });
    const state = { ...certified.state, shards: certified.state.shards.map((shard) => ({ ...shard, key })) };
    const block = rounds.map(([prefix, round]) =>
      signTransaction(genesis, { kind: "tick", prefix, round }, secret),
    );
    const { refusals, decision } = applyBlock(genesis, state, block, verify, 2e9);
    return { genesis, decision, rules: refusals.map((reason) => reason?.rule) };
  }
  expect(ticking({}, ["0", 0]).rules).toEqual(["tick"]);
  const { genesis, decision, rules } = ticking({ walletNetwork: 3 }, ["0", 1], ["0", 0], ["1", 0], ["0", 0]);
  expect([rules, decision.state.timing.time]).toEqual([["tick", undefined, undefined, "one-a-round"], 2e9]);
  const vote = roundVote(genesis, committee, decision, secret);
  const judge = (cast) => refusal(() => verifyCertifiedState(genesis, sealDecision([], decision, [cast])));
  expect([judge(vote), judge({ ...vote, countersignature: undefined })]).toEqual([undefined, "signature"]);
});
