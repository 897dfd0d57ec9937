/**
 * The aggregation prover: extends a checkpoint over the rounds of an archive. It needs no key and no tree.
 *
 * @module
 */
import { openBackend } from "../../fri/backends/node.js";
import type { CheckpointStatement } from "../../recursion/history/checkpoint.js";
import { isFoldable } from "../../recursion/history/protocol.js";
import { type FoldOptions, foldRound, startHistory } from "../../recursion/history/prover.js";
import { lockFolder } from "../base/disk.js";
import { InputError } from "../base/input-error.js";
import { profileOf } from "../network/protocol/genesis.js";
import type { Archive } from "../network/server/archive/archive.js";
import { checkNextRound, inRound } from "../network/server/archive/replay.js";
import type { ProverOptions } from "../network/server/prover.js";
import { verifyCheckpoint } from "../verifiers/checkpoint.js";
import { proofVerifier } from "../verifiers/consistency.js";
import { type Accepted, checkAgainstArchive, storedCheckpoint } from "./accept.js";

interface FoldProgress {
  /** The round being folded; 0 for the genesis. */
  readonly round: number;
  /** The round at which the fold will stop. */
  readonly last: number;
  /** How much of this round is done, from 0 to 1. */
  readonly fraction: number;
}

export interface FoldArchiveOptions extends ProverOptions {
  /** A checkpoint from elsewhere. It is verified, and used if it is later than the archive's own. */
  from?: Uint8Array;
  /** The round to stop at. By default, the archive's last when the fold begins. */
  to?: number;
  /** Replaces the archive's own checkpoint: starts from `from`, or else from the genesis. */
  restart?: boolean;
  signal?: AbortSignal;
  onProgress?(progress: FoldProgress): void;
  /** Called once a round's checkpoint is safe in the archive. */
  onStored?(round: number, last: number): void;
}

export interface Folded extends CheckpointStatement {
  readonly checkpoint: Uint8Array;
  /** How many rounds this call added. */
  readonly folded: number;
}

/**
 * Folds an archive's new rounds. Each is replayed before it is proved, and a `Rejection` names the first that is
 * false. The archive keeps the checkpoint of every round in turn, so the next call goes on from any failure.
 *
 * @example
 * ```ts
 * const archive = openArchive("net");
 * const { checkpoint, rounds } = await foldArchive(archive);
 * console.log(verifyCheckpoint(checkpoint, archive.genesis).rounds === rounds);
 * ```
 */
export async function foldArchive(archive: Archive, options: FoldArchiveOptions = {}): Promise<Folded> {
  const { genesis, rounds } = archive;
  const { to: last = rounds, signal, onProgress, onStored } = options;
  if (!isFoldable(genesis)) {
    const chosen =
      profileOf(genesis) === null ? `the suite ${genesis.suiteName}` : `the profile ${profileOf(genesis)}`;
    throw new InputError(
      `this network cannot be folded: its genesis names ${chosen}, and a fold needs the suite poseidon2 with the profile small`,
    );
  }
  if (!Number.isInteger(last) || last < 0 || last > rounds) {
    throw new InputError(`the archive ends at round ${rounds}, so a fold cannot stop at ${last}`);
  }

  const unlock = lockFolder(archive.folder, "fold.lock");
  let backend: FoldOptions["backend"] | undefined;
  const proving = (round: number): FoldOptions => {
    backend ??= openBackend({ kind: options.backend, threads: options.threads });
    return { backend, signal, onProgress: ({ fraction }) => onProgress?.({ round, last, fraction }) };
  };
  try {
    let latest =
      (await startingPoint(archive, last, options)) ??
      (await checkAgainstArchive(archive, await startHistory(genesis, proving(0))));
    const first = latest.statement.rounds;
    archive.acceptCheckpoint(first, latest.bytes, { replace: options.restart });

    for (let round = first + 1; round <= last; round++) {
      const { bytes, certified } = latest;
      latest = await inRound(round, async () => {
        checkNextRound(genesis, certified, archive.round(round), proofVerifier(genesis));
        return checkAgainstArchive(
          archive,
          await foldRound(bytes, certified.state, archive.changes(round), proving(round)),
        );
      });
      archive.acceptCheckpoint(round, latest.bytes);
      onStored?.(round, last);
    }
    return { ...latest.statement, checkpoint: latest.bytes, folded: last - first };
  } finally {
    unlock();
    await backend?.close();
  }
}

/** The latest checkpoint at hand, or nothing if the fold has to begin at the genesis. */
async function startingPoint(
  archive: Archive,
  last: number,
  { from, restart }: FoldArchiveOptions,
): Promise<Accepted | undefined> {
  const stored = restart ? undefined : await storedCheckpoint(archive);
  // One from behind the pruning point is of no use, but no mistake either: a script may pass the same each time.
  const isOvertaken = from && stored && verifyCheckpoint(from, archive.genesis).rounds < archive.pruned;
  const given = from === undefined || isOvertaken ? undefined : await checkAgainstArchive(archive, from);
  const latest = (given?.statement.rounds ?? -1) > (stored?.statement.rounds ?? -1) ? given : stored;
  if (latest === undefined && archive.pruned > 0) {
    throw new InputError(
      `the archive is pruned up to round ${archive.pruned}, so a fold needs a checkpoint of that round or a later one`,
    );
  }
  if (latest !== undefined && latest.statement.rounds > last) {
    throw new InputError(
      `the latest checkpoint is of round ${latest.statement.rounds}, already past round ${last}`,
    );
  }
  return latest;
}
