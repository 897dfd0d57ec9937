/**
 * Mirroring an archive from a source that need not be trusted. Each round is replayed before it is kept, so
 * a mirror holds only true rounds, and an interrupted one goes on from where it stopped.
 *
 * @module
 */
import { hexToBytes } from "@noble/hashes/utils.js";
import type { ProofVerifier } from "../../../spec/network/round.js";
import { equalBytes } from "../../../spec/primitives/bits.js";
import { Rejection } from "../../../spec/rejection.js";
import { type CertifiedState, verifyCertifiedState } from "../core/state.js";
import { lockFolder } from "../disk.js";
import type { Archive } from "./archive.js";
import {
  type ArchiveSource,
  checkedObject,
  checkedPage,
  checkedRecord,
  type IndexEntry,
  objectPath,
  PAGE_ROUNDS,
  pagePath,
  ROUND_RECORD,
  type RoundRecord,
  TRUST_BASE,
} from "./layout.js";
import { BadRound, checkIndex, checkNextRound, indexOf, inRound } from "./replay.js";

/** Reads a source, and checks each file against its name. */
class Reader {
  readonly #source: ArchiveSource;
  #page: { path: string; entries: readonly IndexEntry[] } | undefined;

  constructor(source: ArchiveSource) {
    this.#source = source;
  }

  async object(name: Uint8Array): Promise<Uint8Array> {
    return checkedObject(name, await this.#source.file(objectPath(name)));
  }

  async entry(round: number): Promise<IndexEntry> {
    const [path, at] = [pagePath(round), (round - 1) % PAGE_ROUNDS];
    if (this.#page?.path !== path || this.#page.entries.length <= at) {
      this.#page = { path, entries: checkedPage(round, await this.#source.file(path)) };
    }
    return this.#page.entries[at];
  }

  async record(round: number): Promise<{ record: RoundRecord; certified: CertifiedState }> {
    const entry = await this.entry(round);
    const record = checkedRecord(round, entry, await this.#source.file(objectPath(entry.record)));
    const trustBase = TRUST_BASE.decode(await this.object(record.trustBase));
    return { record, certified: { state: record.state, seal: record.seal, trustBase } };
  }
}

/** Brings the mirror to the source's pruning point, for whose state only the quorum's seal vouches. */
async function skip(reader: Reader, mirror: Archive, point: number): Promise<void> {
  const { record, certified } = await reader.record(point);
  const { state } = verifyCertifiedState(mirror.genesis, certified);
  const entries = [...indexOf(mirror, mirror.rounds)];
  while (entries.length < point) entries.push(await reader.entry(entries.length + 1));
  checkIndex(mirror.genesis, entries, state);
  mirror.put(TRUST_BASE.encode(certified.trustBase));
  mirror.put(ROUND_RECORD.encode(record));
  mirror.skipTo(entries);
}

/**
 * Extends a mirror to the source's last round, or throws a `BadRound` for the first that is false.
 * A mirror that needs pruned rounds takes the source's checkpoint in their place, to be verified by its user.
 */
export async function mirrorArchive(
  source: ArchiveSource,
  mirror: Archive,
  verify: ProofVerifier,
  onRound?: (round: number, rounds: number) => void,
): Promise<void> {
  const unlock = lockFolder(mirror.folder);
  try {
    const reader = new Reader(source);
    const { rounds, pruned, checkpoint } = await source.summary();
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
      const checked = await inRound(round, async () => {
        const { record, certified } = await reader.record(round);
        const transactions: Uint8Array[] = [];
        for (const name of record.transactions) transactions.push(await reader.object(name));
        return checkNextRound(mirror.genesis, before, { ...certified, transactions }, verify);
      });
      mirror.append(checked);
      before = checked;
      onRound?.(round, rounds);
    }

    if (checkpoint !== null && (mirror.summary().checkpoint?.round ?? 0) < mirror.pruned) {
      mirror.acceptCheckpoint(checkpoint.round, await reader.object(hexToBytes(checkpoint.object)));
    }
  } finally {
    unlock();
  }
}
