/**
 * A whole batch as one round of the network, for a command that runs and ends. Every shard's part is proved
 * before any is proposed, so an interrupted run records nothing.
 *
 * @module
 */
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import type { Prefix } from "../../../../spec/9-network/scheme.js";
import { Unavailable } from "../../protocol/errors.js";
import type { ProvingOptions } from "../prover.js";
import type { Draft, Shard } from "./shard.js";

export interface RoundReport {
  /** The shards that advanced. If there are none, there was no round. */
  readonly updates: { prefix: Prefix; inserted: number; requestBytes: number }[];
  /** Positions in the batch of keys that came again with the value that stands. */
  readonly duplicates: number[];
  /** Positions of keys that came again with another value. */
  readonly conflicts: number[];
}

/** Requests that a server acknowledged come first, or the batch could take their keys. */
async function drain(shard: Shard, signal?: AbortSignal): Promise<void> {
  if (shard.fault !== undefined) throw new Unavailable(shard.fault);
  shard.queue.flush();
  await shard.certify(signal);
  while (shard.queue.size > 0) {
    const draft = await shard.draftOf(shard.queue.oldest(4096), { signal });
    if (draft !== undefined) shard.propose(draft);
    await shard.certify(signal);
  }
}

export async function recordRound(
  shards: readonly Shard[],
  batch: readonly Binding[],
  shardOf: (key: Uint8Array) => Shard,
  { signal, onProgress }: ProvingOptions = {},
): Promise<RoundReport> {
  const parts = new Map(shards.map((shard) => [shard, [] as number[]]));
  for (const [at, { key }] of batch.entries()) parts.get(shardOf(key))?.push(at);

  const report: RoundReport = { updates: [], duplicates: [], conflicts: [] };
  const drafts = new Map<Shard, Draft>();
  let done = 0;
  for (const [shard, positions] of parts) {
    if (positions.length === 0) continue;
    await drain(shard, signal);
    const merge = shard.merge(positions.map((at) => batch[at]));
    for (const i of merge.duplicates) report.duplicates.push(positions[i]);
    for (const i of merge.conflicts) report.conflicts.push(positions[i]);
    const inserted = merge.round.batch.length;
    if (inserted > 0) {
      const overall = (share: number): void => onProgress?.((done + share * positions.length) / batch.length);
      const draft = await shard.draft(merge, { signal, onProgress: overall });
      drafts.set(shard, draft);
      report.updates.push({ prefix: shard.prefix, inserted, requestBytes: draft.transaction.length });
    }
    done += positions.length;
  }
  report.duplicates.sort((a, b) => a - b);
  report.conflicts.sort((a, b) => a - b);

  signal?.throwIfAborted();
  for (const [shard, draft] of drafts) shard.propose(draft);
  // Sent in one turn, they make one block. All must have ended before the caller may close the stores.
  const outcomes = await Promise.allSettled([...drafts.keys()].map((shard) => shard.certify()));
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  return report;
}
