/**
 * A whole batch as one round of the network, for a command that runs and ends. Every shard's part is proved
 * before any is proposed, so an interrupted run records nothing.
 *
 * @module
 */
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import type { Prefix } from "../../../../spec/9-network/scheme.js";
import { equalBytes } from "../../../../spec/primitives/bits.js";
import { Unavailable } from "../../protocol/errors.js";
import type { ProvingOptions } from "../prover.js";
import { idOfKey } from "./backlog.js";
import type { ShardHost } from "./host.js";
import type { Draft, Proposer } from "./proposer.js";
import type { Shard } from "./shard.js";

export interface RoundReport {
  /** The shards that advanced. If there are none, there was no round. */
  readonly updates: { prefix: Prefix; inserted: number; requestBytes: number }[];
  /** Positions in the batch of keys that came again with the value that stands. */
  readonly duplicates: number[];
  /** Positions of keys that came again with another value. */
  readonly conflicts: number[];
}

const DRAINED_KEYS = 4096;

/** Requests that a server acknowledged come first, or the batch could take their keys. */
async function drain({ intake, proposer }: ShardHost, shard: Shard, signal?: AbortSignal): Promise<void> {
  if (shard.fault !== undefined) throw new Unavailable(shard.fault);
  await intake.idle();
  try {
    await proposer.certifyAll(shard, signal);
    while (shard.queue.waiting > 0) {
      const draft = await proposer.draft(shard, await proposer.form(shard, DRAINED_KEYS), [], { signal });
      await draft.transaction;
      await proposer.set.propose(shard, draft);
      await proposer.certifyAll(shard, signal);
    }
  } finally {
    shard.rollBack({ keepsRequests: true });
  }
}

/** The bindings whose keys are new. The value that stands for a key is the tree's, or else the first in the batch. */
function newAmong(
  shard: Shard,
  batch: readonly Binding[],
  positions: readonly number[],
  report: RoundReport,
): Binding[] {
  const fresh = new Map<string, Binding>();
  for (const at of positions) {
    const { key, value } = batch[at];
    const id = idOfKey(key);
    const standing = fresh.get(id)?.value ?? (shard.holds(key) ? shard.value(key) : undefined);
    if (standing === undefined) fresh.set(id, batch[at]);
    else (equalBytes(standing, value) ? report.duplicates : report.conflicts).push(at);
  }
  return [...fresh.values()];
}

/** @internal */
export async function recordRound(
  hosts: readonly ShardHost[],
  batch: readonly Binding[],
  shardOf: (key: Uint8Array) => Shard,
  { signal, onProgress }: ProvingOptions = {},
): Promise<RoundReport> {
  const parts = new Map(
    hosts.flatMap((host) => host.shards.map((shard) => [shard, { host, positions: [] as number[] }])),
  );
  for (const [at, { key }] of batch.entries()) parts.get(shardOf(key))?.positions.push(at);

  const report: RoundReport = { updates: [], duplicates: [], conflicts: [] };
  const drafts: { proposer: Proposer; shard: Shard; draft: Draft }[] = [];
  let done = 0;
  for (const [shard, { host, positions }] of parts) {
    if (positions.length === 0) continue;
    await drain(host, shard, signal);
    const leaves = newAmong(shard, batch, positions, report);
    if (leaves.length > 0) {
      const overall = (share: number): void => onProgress?.((done + share * positions.length) / batch.length);
      const draft = await host.proposer.draft(shard, leaves, [], { signal, onProgress: overall });
      const requestBytes = (await draft.transaction).length;
      drafts.push({ proposer: host.proposer, shard, draft });
      report.updates.push({ prefix: shard.prefix, inserted: leaves.length, requestBytes });
    }
    done += positions.length;
  }
  report.duplicates.sort((a, b) => a - b);
  report.conflicts.sort((a, b) => a - b);

  signal?.throwIfAborted();
  for (const { proposer, shard, draft } of drafts) await proposer.set.propose(shard, draft);
  // Sent in one turn, they make one block. All must have ended before the caller may close the stores.
  const outcomes = await Promise.allSettled(drafts.map(({ proposer, shard }) => proposer.certify(shard)));
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  return report;
}
