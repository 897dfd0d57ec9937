import { describe, expect, test } from "vitest";
import { firstState } from "../../recursion/history/checkpoint.js";
import { stepsOf } from "../../recursion/history/plan.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { shardPath } from "../../spec/9-network/shard-tree.js";
import { Ledger, openingOf, rootOf, under } from "./ledger.js";
import { liftsOf, run, splitOf, stateOfLedger } from "./stepping.js";

const unproved = { prove: () => null };

async function ledgerWith(batch, scheme = ["0", "10", "11"]) {
  const ledger = new Ledger(scheme);
  await ledger.round({ batch, ...unproved });
  return ledger;
}

async function expectRound(ledger, round) {
  const before = stateOfLedger(ledger);
  const steps = stepsOf(...(await ledger.round(round)));
  expect(run(before, ...steps)).toEqual({ state: stateOfLedger(ledger), failed: [] });
}

// @tests Definition 12
describe("the circuit reaches the specification's state", () => {
  test("from genesis, and over idle rounds through every carry up to 17", async () => {
    const ledger = new Ledger(["0", "1"]);
    expect(firstState(ledger.genesis)).toEqual(stateOfLedger(ledger));
    for (let i = 0; i < 17; i++) await expectRound(ledger, {});
  });

  test.each([
    ["an empty shard", []],
    ["one leaf on the left", under("100", 1)],
    ["one leaf on the right", under("101", 1)],
    ["a junction at the split depth", [...under("100", 2), ...under("101", 1)]],
    ["a deeper junction on the left", under("1001", 3)],
    ["a junction past the first limb, on the right", under("101".padEnd(40, "01"), 2)],
  ])("over a split of %s", async (_, batch) => expectRound(await ledgerWith(batch), { splits: ["10"] }));

  test("over a round in which every shard splits, in any order", async () =>
    expectRound(await ledgerWith([...under("0", 3), ...under("11", 1)]), { splits: ["11", "0", "10"] }));

  test("over splits from the empty prefix down to the longest, and no further", async () => {
    const prefix = "1".repeat(24);
    const ledger = await ledgerWith(under(prefix, 2), [""]);
    for (let length = 0; length < 24; length++)
      await expectRound(ledger, { splits: [prefix.slice(0, length)] });
    const [lift] = liftsOf(ledger, prefix, []);
    const schemeSiblings = shardPath(poseidon2, ledger.state.shards, prefix, "scheme");
    const step = { ...lift, kind: "split", schemeSiblings, witness: lift.opening };
    expect(run(stateOfLedger(ledger), step).failed).toEqual(["split-depth"]);
  });

  test.each([
    ["a first leaf", "0", [under("0", 1)]],
    ["a later batch", "10", [under("10", 3, "more")]],
    ["three segments from an empty shard", "11", [under("110", 2), under("1110", 1), under("1111", 2)]],
  ])("over an update of %s", async (_, prefix, batches) => {
    const ledger = await ledgerWith(under("10", 2));
    const outcome = run(stateOfLedger(ledger), ...liftsOf(ledger, prefix, ...batches));
    await ledger.round({ batch: batches.flat(), ...unproved });
    expect(outcome).toEqual({ state: stateOfLedger(ledger), failed: [] });
  });
});

// @tests Definition 12
describe("the circuit refuses", async () => {
  const ledger = await ledgerWith([...under("100", 2), ...under("101", 2)]);
  const [lift] = liftsOf(ledger, "10", under("10", 2, "more"));
  const chain = liftsOf(ledger, "0", under("00", 1), under("010", 1), under("011", 1));
  const split = splitOf(ledger, "10");
  const other = rootOf(under("10", 3, "other"));
  const idle = { kind: "idle", peaks: ledger.history.peaks, closes: true };
  const [open, openSplit] = [lift, split].map((step) => ({ ...step, closes: false }));

  test.each([
    ["an update from another root", "stale-root", { ...lift, oldRoot: other }],
    ["an update that calls a root absent", "stale-root", { ...lift, oldRoot: null }],
    ["an update under another shard's prefix", "stale-root", { ...lift, prefix: "11" }],
    ["the same update twice", "stale-root", open, lift],
    [
      "a new root that the proof does not reach",
      "stark",
      { ...lift, segment: { ...lift.segment, newRoot: other } },
    ],
    ["a key on the other side of the prefix", "shard-prefix", ...liftsOf(ledger, "11", under("10", 1))],
    ["keys on both sides of the prefix", "shard-prefix", ...liftsOf(ledger, "10", under("11", 1))],
    ["the opening of another root", "root-opening", { ...lift, opening: openingOf(under("10", 2, "else")) }],
    ["a split with other children", "root-opening", { ...split, witness: { ...split.witness, left: other } }],
    ["a split at another depth", "root-opening", { ...split, witness: { ...split.witness, depth: 3 } }],
    ["a split that calls a shard empty", "stale-root", { ...split, oldRoot: null, witness: null }],
    ["a split of another scheme", "unknown-shard", { ...split, schemeSiblings: split.siblings }],
    ["a split after an update", "round-order", chain[0], split],
    ["the same split twice", "round-order", openSplit, split],
    ["an idle end to a chain", "round-order", chain[0], idle],
    ["a chain without its first segment", "segment-chain", chain[1], chain[2]],
    ["a chain with a gap", "segment-chain", chain[0], chain[2]],
    ["a round that closes within a chain", "segment-chain", { ...chain[0], closes: true }],
    ["another update within a chain", "segment-chain", chain[0], lift],
    ["an append to other peaks", "history-append", { ...idle, peaks: [other] }],
    ["an append that forgets the history", "history-append", { ...idle, peaks: [] }],
  ])("%s", (_, rule, ...steps) => {
    expect(run(stateOfLedger(ledger), ...steps).failed).toContain(rule);
  });

  test("a second update of a shard, a split after an update, and a split of a new shard, though each is true", async () => {
    const later = async (round) => {
      const other = await ledgerWith(ledger.recorded);
      await other.round({ ...round, ...unproved });
      return Object.assign(other, { history: ledger.history });
    };
    const [updated, divided] = [
      await later({ batch: under("10", 2, "more") }),
      await later({ splits: ["10"] }),
    ];
    for (const steps of [
      [open, ...liftsOf(updated, "10", under("10", 1, "again"))],
      [open, ...liftsOf(updated, "0", under("0", 1))],
      [open, splitOf(updated, "11")],
      [openSplit, splitOf(divided, "100")],
      [openSplit, splitOf(divided, "101")],
      [openSplit, splitOf(divided, "0")],
    ]) {
      expect(run(stateOfLedger(ledger), ...steps).failed).toEqual(["round-order"]);
    }
  });
});
