/**
 * Mirroring an archive from a source that need not be trusted. Each round is replayed before it is kept, so
 * a mirror holds only true rounds, and an interrupted one goes on from where it stopped.
 *
 * @module
 */
import type { ProofVerifier } from "../../../../spec/9-network/round.js";
import { equalBytes } from "../../../../spec/primitives/bits.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { lockFolder } from "../../../base/disk.js";
import type { ArchiveSource } from "../../protocol/archive-layout.js";
import type { Archive } from "./archive.js";
import { fillGap, type SkipPolicy, skipAhead, undoBrokenSkip } from "./gaps.js";
import { SourceReader } from "./reader.js";
import { BadRound, checkNextRound, inRound } from "./replay.js";

interface MirrorOptions {
  /** What must vouch for rounds that the source has pruned, if the mirror is to pass them; `checkpoint` by default. */
  skip?: SkipPolicy;
  /** Whether to fetch rounds that it once skipped, if this source has them; true by default. */
  fill?: boolean;
  onRound?(round: number, rounds: number): void;
}

/**
 * Extends a mirror to the source's last round, or throws a `BadRound` for the first that is false or cannot be had.
 * It keeps a checkpoint only to skip behind it; any other is `adoptCheckpoint`'s job.
 */
export async function mirrorArchive(
  source: ArchiveSource,
  mirror: Archive,
  verify: ProofVerifier,
  { skip = "checkpoint", fill = true, onRound }: MirrorOptions = {},
): Promise<void> {
  const unlock = lockFolder(mirror.folder);
  try {
    undoBrokenSkip(mirror);
    const reader = new SourceReader(source);
    const summary = await source.summary();
    const { rounds, pruned } = summary;
    // A peak binds only its own mountain, so compare the last round of each.
    for (let round = Math.min(rounds, mirror.rounds); round > 0; round &= round - 1) {
      if (!equalBytes((await reader.entry(round)).peak, mirror.entry(round).peak)) {
        throw new BadRound(round, new Rejection("fork", "or before it, the source and the mirror part ways"));
      }
    }
    if (pruned > mirror.rounds) await skipAhead(reader, summary, mirror, skip);

    let before = mirror.certified();
    for (let round = mirror.rounds + 1; round <= rounds; round++) {
      const checked = await inRound(round, async () =>
        checkNextRound(mirror.genesis, before, await reader.round(round), verify),
      );
      mirror.append(checked);
      before = checked;
      onRound?.(round, rounds);
    }
    if (fill) await fillGap(reader, summary, mirror, verify, (round) => onRound?.(round, rounds));
  } finally {
    unlock();
  }
}
