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
import { type ArchiveSource, ROUND_RECORD, TRUST_BASE } from "../../protocol/archive-layout.js";
import { verifyCertifiedState } from "../../protocol/state.js";
import type { Archive } from "./archive.js";
import { SourceReader } from "./reader.js";
import { BadRound, checkIndex, checkNextRound, indexOf, inRound } from "./replay.js";

/** Brings the mirror to the source's pruning point, for whose state only the quorum's seal vouches. */
async function skip(reader: SourceReader, mirror: Archive, point: number): Promise<void> {
  const { record, certified } = await reader.record(point);
  const { state, trustBase } = verifyCertifiedState(mirror.genesis, certified, mirror.knownEpochs());
  const entries = [...indexOf(mirror, mirror.rounds)];
  while (entries.length < point) entries.push(await reader.entry(entries.length + 1));
  checkIndex(mirror.genesis, entries, state);
  // The source's copies of the known epochs were not checked, so the record must name the mirror's own.
  const kept = { ...record, trustBase: mirror.put(TRUST_BASE.encode(trustBase)) };
  entries[point - 1] = { ...entries[point - 1], record: mirror.put(ROUND_RECORD.encode(kept)) };
  mirror.skipTo(entries);
}

/**
 * Extends a mirror to the source's last round, or throws a `BadRound` for the first that is false.
 * Where rounds are pruned, it goes on from the sealed state after them. The checkpoint is `adoptCheckpoint`'s job.
 */
export async function mirrorArchive(
  source: ArchiveSource,
  mirror: Archive,
  verify: ProofVerifier,
  onRound?: (round: number, rounds: number) => void,
): Promise<void> {
  const unlock = lockFolder(mirror.folder);
  try {
    const reader = new SourceReader(source);
    const { rounds, pruned } = await source.summary();
    // A peak binds only its own mountain, so compare the last round of each.
    for (let round = Math.min(rounds, mirror.rounds); round > 0; round &= round - 1) {
      if (!equalBytes((await reader.entry(round)).peak, mirror.entry(round).peak)) {
        throw new BadRound(round, new Rejection("fork", "or before it, the source and the mirror part ways"));
      }
    }
    const point = Math.max(pruned, mirror.pruned);
    if (point > mirror.rounds) await inRound(point, () => skip(reader, mirror, point));

    let before = mirror.certified();
    for (let round = mirror.rounds + 1; round <= rounds; round++) {
      const checked = await inRound(round, async () =>
        checkNextRound(mirror.genesis, before, await reader.round(round), verify),
      );
      mirror.append(checked);
      before = checked;
      onRound?.(round, rounds);
    }
  } finally {
    unlock();
  }
}
