/**
 * Reads rounds from a source of an archive's files, and checks each file against its name.
 *
 * @module
 */
import { Rejection } from "../../../../spec/support/rejection.js";
import {
  type ArchivedRound,
  type ArchiveSource,
  checkedObject,
  checkedPage,
  checkedRecord,
  type IndexEntry,
  objectPath,
  PAGE_ROUNDS,
  pagePath,
  type RoundRecord,
  TRUST_BASE,
} from "../../protocol/archive-layout.js";
import type { CertifiedState } from "../../protocol/state.js";

/** A record's list of transactions is not signed, so a source could name far more than memory holds. */
const MAX_ROUND_BYTES = 2 ** 32;

export class SourceReader {
  readonly #source: Pick<ArchiveSource, "file">;
  readonly #maxRoundBytes: number;
  #page: { path: string; entries: readonly IndexEntry[] } | undefined;

  constructor(source: Pick<ArchiveSource, "file">, maxRoundBytes = MAX_ROUND_BYTES) {
    this.#maxRoundBytes = maxRoundBytes;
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

  async round(round: number): Promise<ArchivedRound> {
    const { record, certified } = await this.record(round);
    const transactions: Uint8Array[] = [];
    let size = 0;
    for (const name of record.transactions) {
      transactions.push(await this.object(name));
      size += transactions[transactions.length - 1].length;
      if (size > this.#maxRoundBytes)
        throw new Rejection("limit", `a round is read only up to ${this.#maxRoundBytes} bytes`);
    }
    return { ...certified, transactions };
  }
}
