/**
 * The second chapter of the demo: the same payments in a network that splits, folded and audited.
 *
 * @module
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { decodeCheckpoint, encodeCheckpoint } from "../../../recursion/history/checkpoint.js";
import { nameOf } from "../../../spec/9-network/scheme.js";
import { foldArchive } from "../../history/fold.js";
import { KEY_PROOF } from "../../network/protocol/proofs.js";
import type { CertifiedState } from "../../network/protocol/state.js";
import { pruneArchive } from "../../network/server/archive/accept.js";
import { initNetwork, openArchive } from "../../network/server/folder.js";
import { type NetworkNode, openNode } from "../../network/server/node.js";
import { audit } from "../../verifiers/audit.js";
import { interruption, showProgress } from "../progress.js";
import { count, duration, hex, size } from "../text.js";
import { exampleBatch, refusalOf, type StoryStep } from "./story.js";

export async function* historyStory(): AsyncGenerator<StoryStep> {
  const signal = interruption();
  const folder = mkdtempSync(join(tmpdir(), "rsmt-demo-"));
  try {
    initNetwork(folder);
    const node = await openNode(folder);
    let proof: Uint8Array;
    try {
      proof = yield* certifying(node, signal);
    } finally {
      await node.close();
    }
    yield* auditing(folder, proof, signal);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function shardRows({ state }: CertifiedState): string[][] {
  return state.shards.map(({ prefix, root }) => [`shard ${nameOf(prefix)}`, hex(root)]);
}

/** Returns the contested coin's proof from the first round. */
async function* certifying(node: NetworkNode, signal: AbortSignal): AsyncGenerator<StoryStep, Uint8Array> {
  const options = { signal, onProgress: (fraction: number) => showProgress("proving", fraction) };
  const [payments, more] = [exampleBatch("round-1.csv"), exampleBatch("round-2.csv")];
  await node.record(payments, options);
  const proofs = new Map(payments.map(({ key }) => [hex(key), KEY_PROOF.encode(node.proof(key))]));
  const whole = shardRows(node.certified);
  const split = await node.split("");
  yield {
    title:
      "Now a network: its core certifies the first payments as round 1, and in round 2 its shard splits.",
    rows: [...whole, ...shardRows(split)],
    json: { round: split.state.round, scheme: split.state.shards.map(({ prefix }) => prefix) },
  };

  const { updates, conflicts } = await node.record(more, options);
  const { key, line } = more[conflicts[0]];
  yield {
    title: "In round 3 each shard proves its own part. The double spend fails across the split too.",
    rows: [
      ...updates.map(({ prefix, inserted }) => [`shard ${prefix}`, count(inserted, "new payment")]),
      ["refused", `${hex(key)}, line ${line}`],
    ],
    json: { round: node.certified.state.round, conflicts: [{ line, key }] },
  };
  return proofs.get(hex(key)) as Uint8Array;
}

async function* auditing(folder: string, proof: Uint8Array, signal: AbortSignal): AsyncGenerator<StoryStep> {
  const archive = openArchive(folder);
  const { genesis } = archive;
  let start = performance.now();
  const { checkpoint, rounds, historyRoot } = await foldArchive(archive, {
    signal,
    onProgress: ({ round, last, fraction }) => showProgress("folding", (round + fraction) / (last + 1)),
  });
  const pruned = await pruneArchive(archive);
  yield {
    title: "Anyone with the public archive folds the whole history into one proof, whose size never changes.",
    rows: [
      [
        "checkpoint",
        `${count(rounds, "round")} in ${size(checkpoint.length)}, after ${duration(performance.now() - start)}`,
      ],
      ["history", hex(historyRoot)],
      ["pruned", `the shards' proofs, up to round ${pruned}`],
    ],
    json: { rounds, proofBytes: checkpoint.length, pruned },
  };

  start = performance.now();
  const { valid, globalRoot, findings } = audit(checkpoint, genesis, { archive, proofs: [proof] });
  const elapsed = duration(performance.now() - start);
  if (!valid) throw new Error("the audit of an honest history failed");
  const rewritten = encodeCheckpoint({ ...decodeCheckpoint(checkpoint), globalRoot: genesis.globalRoot });
  const { rule } = refusalOf(() => audit(rewritten, genesis));
  yield {
    title:
      "An auditor who trusts only the genesis checks every round at once, and finds the coin in that history.",
    rows: [
      ["valid", `${count(rounds, "round")}; checked in ${elapsed}`],
      ["global root", hex(globalRoot)],
      ["contested coin", `${findings[0].standing}, in round ${findings[0].round}`],
      ["a checkpoint that erases it", `rejected: ${rule}`],
    ],
    json: { valid, rounds, globalRoot, standing: findings[0].standing, rejected: [rule] },
  };
}
