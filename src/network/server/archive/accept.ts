/**
 * When an archive may rely on a checkpoint. That it verifies is not enough, since anyone can fold a history
 * of their own: it must also end in the state that the quorum sealed for the archive's round.
 *
 * @module
 */
import { hexToBytes } from "@noble/hashes/utils.js";
import type { CheckpointStatement } from "../../../../recursion/history/checkpoint.js";
import { verifyHistoryProof } from "../../../../recursion/history/verifier.js";
import { commitmentsOf } from "../../../../spec/9-network/round.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { InputError } from "../../../base/input-error.js";
import { agree } from "../../../verifiers/fork.js";
import type { ArchiveSource } from "../../protocol/archive-layout.js";
import { type CertifiedState, verifyCertifiedState } from "../../protocol/state.js";
import type { Archive } from "./archive.js";
import { SourceReader } from "./reader.js";
import { BadRound, checkIndex, indexOf, inRound } from "./replay.js";

/** A checkpoint that verifies, with the sealed state that it ends in. */
export interface Accepted {
  readonly bytes: Uint8Array;
  readonly statement: CheckpointStatement;
  readonly certified: CertifiedState;
}

/** Throws unless the checkpoint is of the archive's own history, at a round that the archive can go on from. */
export async function checkAgainstArchive(archive: Archive, bytes: Uint8Array): Promise<Accepted> {
  const { genesis, pruned, rounds: last } = archive;
  const statement = verifyHistoryProof(bytes, genesis);
  const { rounds: round } = statement;
  if (round > last)
    throw new InputError(`the checkpoint is of round ${round}, but the archive ends at round ${last}`);
  if (round < pruned) {
    throw new InputError(
      `the checkpoint is of round ${round}, but the archive is pruned up to round ${pruned}`,
    );
  }
  const certified = await inRound(round, () => verifyCertifiedState(genesis, archive.certified(round)));
  if (!agree({ round, ...statement }, { round, ...commitmentsOf(genesis.suite, certified.state) })) {
    throw new Rejection(
      "other-history",
      `the checkpoint verifies, but it is not of the history that the archive holds up to round ${round}; an audit of it with this archive writes the evidence`,
    );
  }
  return { bytes, statement, certified };
}

/** The archive's own checkpoint, checked afresh: a folder may have come from anywhere. */
export async function storedCheckpoint(archive: Archive): Promise<Accepted | undefined> {
  try {
    const stored = archive.checkpoint();
    if (stored === undefined) return undefined;
    const accepted = await checkAgainstArchive(archive, stored.bytes);
    if (accepted.statement.rounds === stored.round) return accepted;
    throw new Rejection(
      "archive-damaged",
      `it is of round ${accepted.statement.rounds}, not ${stored.round}`,
    );
  } catch (error) {
    if (!(error instanceof Rejection) || error instanceof BadRound) throw error;
    const detail = `the archive's checkpoint cannot be used (a fold with --restart replaces it): ${error.detail}`;
    throw new Rejection(error.rule, detail, error.statement);
  }
}

/** Takes a source's checkpoint if it is later than the mirror's. Throws, and keeps nothing, if it is false. */
export async function adoptCheckpoint(source: ArchiveSource, mirror: Archive): Promise<void> {
  const { checkpoint } = await source.summary();
  if (checkpoint === null || checkpoint.round <= (mirror.summary().checkpoint?.round ?? -1)) return;
  const bytes = await new SourceReader(source).object(hexToBytes(checkpoint.object));
  const { statement } = await checkAgainstArchive(mirror, bytes);
  mirror.acceptCheckpoint(statement.rounds, bytes);
}

/**
 * Deletes the proofs of the rounds that the archive's checkpoint covers, but for the last `keep` of them.
 * It first verifies the checkpoint, and the index from which membership paths will have to come.
 * Returns the last round that is pruned.
 *
 * @example
 * ```ts
 * await pruneArchive(openArchive("net"), { keep: 100 });
 * ```
 */
export async function pruneArchive(archive: Archive, { keep = 0 }: { keep?: number } = {}): Promise<number> {
  if (!Number.isInteger(keep) || keep < 0) throw new InputError("the margin is a whole number of rounds");
  const accepted = await storedCheckpoint(archive);
  if (accepted === undefined) {
    throw new InputError("the archive has no accepted checkpoint to prune behind; fold it first");
  }
  const { state } = accepted.certified;
  checkIndex(archive.genesis, indexOf(archive, state.round), state);
  archive.prune(Math.max(0, state.round - keep));
  return archive.pruned;
}
