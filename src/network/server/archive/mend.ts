/**
 * Mends an archive from another copy, which need not be trusted. An object is named by its hash, so whoever has it
 * has the right one. Where the copy has the round under other names, since other validators' votes seal it there,
 * the round is replayed and stored anew.
 *
 * @module
 */
import { hexToBytes } from "@noble/hashes/utils.js";
import type { ProofVerifier } from "../../../../spec/9-network/round.js";
import { equalBytes } from "../../../../spec/primitives/bits.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { lockFolder } from "../../../base/disk.js";
import { type ArchiveSource, checkedRecord, objectPath } from "../../protocol/archive-layout.js";
import type { Archive } from "./archive.js";
import { SourceReader } from "./reader.js";
import { checkNextRound } from "./replay.js";

interface Mending {
  /** How many objects and rounds were replaced. */
  mended: number;
  /** Rounds that are still damaged, since the source could not supply them. */
  readonly damaged: number[];
}

/** Whether a step gets through without a rejection. */
async function succeeds(step: () => unknown): Promise<boolean> {
  try {
    await step();
    return true;
  } catch (error) {
    if (error instanceof Rejection) return false;
    throw error;
  }
}

/** Reads every object that the archive should have, and replaces those that are damaged or missing. */
export async function mendArchive(
  source: ArchiveSource,
  archive: Archive,
  verify: ProofVerifier,
): Promise<Mending> {
  const reader = new SourceReader(source);
  const outcome: Mending = { mended: 0, damaged: [] };

  async function object(name: Uint8Array): Promise<Uint8Array> {
    let content: Uint8Array | undefined;
    await succeeds(() => {
      content = archive.file(objectPath(name));
    });
    if (content !== undefined) return content;
    content = await reader.object(name);
    archive.put(content);
    outcome.mended++;
    return content;
  }

  async function byName(round: number, hasTransactions: boolean): Promise<void> {
    const entry = archive.entry(round);
    const { trustBase, transactions } = checkedRecord(round, entry, await object(entry.record));
    for (const name of [trustBase, ...(hasTransactions ? transactions : [])]) await object(name);
  }

  async function byReplay(round: number): Promise<void> {
    const [ours, theirs] = [archive.entry(round), await reader.entry(round)];
    const checked = checkNextRound(
      archive.genesis,
      archive.certified(round - 1),
      await reader.round(round),
      verify,
    );
    // Otherwise a source that has forked could put its own round in the place of ours. Damage leaves one of the two.
    if (
      !equalBytes(ours.peak, checked.state.peaks.at(-1) as Uint8Array) &&
      !equalBytes(ours.record, theirs.record)
    ) {
      throw new Rejection("fork", "the source has another round in this place");
    }
    archive.replace(checked);
    outcome.mended++;
  }

  const unlock = lockFolder(archive.folder);
  try {
    const { rounds, pruned, checkpoint } = archive.summary();
    for (let round = Math.max(1, pruned); round <= rounds; round++) {
      if (await succeeds(() => byName(round, round > pruned))) continue;
      if (round === pruned || !(await succeeds(() => byReplay(round)))) outcome.damaged.push(round);
    }
    // If the source has another checkpoint, the mirror takes that one later.
    if (checkpoint !== null) await succeeds(() => object(hexToBytes(checkpoint.object)));
    return outcome;
  } finally {
    unlock();
  }
}
