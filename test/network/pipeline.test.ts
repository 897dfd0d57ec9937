import { describe, expect, onTestFinished, test, vi } from "vitest";
import { profileWithId } from "../../air/profiles.js";
import { classesOf } from "../../air/round/classes.js";
import { expectedCounts, fillOf } from "../../air/round/filling.js";
import { verifyFullProof } from "../../spec/9-network/key-proof.js";
import { Executor } from "../../src/committee/executor.js";
import { WorkingTree } from "../../src/dictionary/tree/tree.js";
import { TRANSACTION } from "../../src/network/protocol/transactions.js";
import { Archive } from "../../src/network/server/archive/archive.js";
import { applyBlock } from "../../src/network/server/core/machine.js";
import { verifiedAhead, verifierJobs } from "../../src/network/server/core/side-by-side.js";
import { openNode } from "../../src/network/server/node.js";
import { keysToTake } from "../../src/network/server/shard/batching.js";
import { Crew } from "../../src/network/server/threads/crew.js";
import { proofVerifier } from "../../src/verifiers/consistency.js";
import { closing, keysIn, newNetwork, rehearse } from "./fixtures.js";

const submitAll = (node, batch) => Promise.all(batch.map((binding) => node.submit(binding)));
const recorded = (node, batch) => Promise.all(batch.map(({ key }) => node.recorded(key)));

test("a node that serves neither merges nor archives on the thread that takes requests", async () => {
  const { folder, genesis } = newNetwork({ shards: 2 });
  const lines = [];
  const node = closing(await openNode(folder, { batchSize: 3, log: (line) => lines.push(line) }));
  await node.record(keysIn("0"));
  const spies = [vi.spyOn(WorkingTree.prototype, "merge"), vi.spyOn(Archive.prototype, "put")];
  onTestFinished(() => vi.restoreAllMocks());
  node.start();
  const batch = [...keysIn("0", 10), ...keysIn("1", 10)];
  await submitAll(node, batch);
  // Every proof verifies, although another thread is overwriting the nodes that it is made of.
  while (node.shardStatus().some(({ queued }) => queued > 0)) {
    verifyFullProof(genesis, node.proof(batch[0].key));
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  for (const { key, value } of [batch[9], batch[19]])
    expect(verifyFullProof(genesis, node.proof(key))).toMatchObject({ value });
  await expect(node.core.submit(new Uint8Array(9))).rejects.toMatchObject({
    name: "Rejection",
    rule: "file-kind",
  });
  for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  expect(lines).toEqual([]);
});

test("a wait that is given up ends in an AbortError, whatever the signal's reason", async () => {
  const node = closing(await openNode(newNetwork({ validators: 1 }).folder));
  const [{ key }] = keysIn("");
  const controller = new AbortController();
  const waits = [controller.signal, AbortSignal.abort("late")].map((signal) => node.recorded(key, signal));
  controller.abort("late");
  const failure = { reason: { name: "AbortError", code: "ABORT_ERR", cause: "late" } };
  expect(await Promise.allSettled(waits)).toMatchObject([failure, failure]);
});

test("paced rounds gather a trickle, but hold up no full batch", async () => {
  const options = { batchMs: 0, roundMs: 3_600_000, batchSize: 4, isSingleThreaded: true };
  const node = closing(await openNode(newNetwork().folder, options));
  node.start();
  const [first, ...trickle] = keysIn("", 5);
  await node.submit(first);
  await node.recorded(first.key);
  for (const binding of trickle) await node.submit(binding);
  await recorded(node, trickle);
  expect(node.certified.state.round).toBe(2);
});

test("a backlog is cut to what fills a size class, but only where a second round pays", () => {
  const { genesis } = newNetwork({ suite: "poseidon2" });
  const classes = classesOf(profileWithId(genesis.profileId));
  for (const treeSize of [0, 1_000_000]) {
    const fill = (keys) => fillOf(expectedCounts(treeSize, keys), classes);
    const full = keysToTake(genesis, treeSize, 65_536);
    expect(fill(full)).toBeGreaterThan(0.8);
    expect(keysToTake(genesis, treeSize, 100)).toBe(100);
    expect(keysToTake(genesis, treeSize, Math.round(0.9 * full))).toBe(Math.round(0.9 * full));
    // A little more than half of the largest class would pad it by almost as much again.
    const awkward = Math.round(0.56 * full);
    expect(fill(awkward)).toBeLessThan(0.7);
    expect(fill(keysToTake(genesis, treeSize, awkward))).toBeGreaterThan(0.75);
  }
});

test("the core verifies a block's signed proofs side by side, and decides as it would alone", async () => {
  const network = rehearse({ shards: 4 });
  const { genesis } = network;
  const { state } = network.certified;
  const [a, b, unsigned] = ["00", "01", "11"].map((prefix) => network.update(prefix));
  const cheat = network.update("10", undefined, { proof: TRANSACTION.decode(a).proof.subarray(0, -1) });
  const block = [a, b, cheat, unsigned.with(-1, unsigned.at(-1) ^ 1)];

  const crew = new Crew("verifier", verifierJobs());
  const begun = vi.spyOn(crew, "run");
  const alone = vi.fn(proofVerifier(genesis));
  const ahead = verifiedAhead(crew, { genesis, state, block }, alone);
  expect(begun).toHaveBeenCalledTimes(3);
  const outcome = applyBlock(genesis, state, block, await ahead);
  expect(alone).not.toHaveBeenCalled();
  expect(outcome.refusals.map((refusal) => refusal?.rule)).toEqual([
    undefined,
    undefined,
    "truncated",
    "shard-signature",
  ]);

  // A validator sees each transaction many times. It verifies only the false proof itself, to learn the reason.
  const executor = new Executor(genesis, alone);
  await Promise.all([executor.verifyAhead(crew, state, [a]), executor.verifyAhead(crew, state, block)]);
  expect(begun).toHaveBeenCalledTimes(6);
  expect(executor.execute(state, block)).toEqual(outcome);
  expect(alone).toHaveBeenCalledTimes(1);
  expect(outcome).toEqual(applyBlock(genesis, state, block, alone));
});

describe("a node takes bytes as they were at the call", () => {
  const reused = () => ({ key: new Uint8Array(32), value: new Uint8Array(32) });

  test("in submit and recorded, whatever its hook does", async () => {
    const authenticate = async ({ value }) => value.fill(9).length > 0;
    const node = closing(await openNode(newNetwork().folder, { authenticate, isSingleThreaded: true }));
    node.start();
    const { key, value } = reused();
    const calls = [1, 2, 3].flatMap((n) => [
      node.submit({ key: key.fill(n), value: value.fill(n) }),
      node.recorded(key),
    ]);
    key.fill(4);
    await Promise.all(calls);
    for (const n of [1, 2, 3]) expect(node.proof(key.fill(n)).path.terminal.value).toEqual(key);
    await expect(node.submit({ key: "00".repeat(32), value })).rejects.toMatchObject({ name: "InputError" });
  });

  test("in record", async () => {
    const node = closing(await openNode(newNetwork().folder));
    const batch = [reused()];
    const recording = node.record(batch);
    batch.pop().value.fill(1);
    await recording;
    expect(node.proof(reused().key).path.terminal).toEqual(reused());
  });
});
