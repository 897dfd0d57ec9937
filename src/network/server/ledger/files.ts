/**
 * A ledger in files, for a shard that is one process.
 *
 * ```text
 * log/batches/   the log, which is kept for good
 * log/queue/     groups of acknowledged requests; a file goes when all of its are certified
 * ```
 *
 * @module
 */
import { join } from "node:path";
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import { bytes32, format, list, struct } from "../../../../spec/support/codec.js";
import { value } from "../../protocol/parts.js";
import { withChecksum, withoutChecksum } from "./checksum.js";
import type { Inbox, Ledger, QueuedRequest, ShardLog } from "./ledger.js";
import { Segments } from "./segments.js";

const LOG_FILE_BYTES = 2 ** 24;
const QUEUE_FILE_BYTES = 2 ** 20;

const REQUESTS = format(
  { name: "requests", code: 41 },
  1,
  list(struct<Binding>({ key: bytes32, value }), 2 ** 24),
);

/** In a shard's folder. It may be a link to another disk. */
export const logFolder = (shardFolder: string): string => join(shardFolder, "log");
export const batchesFolder = (shardFolder: string): string => join(logFolder(shardFolder), "batches");
export const queueFolder = (shardFolder: string): string => join(logFolder(shardFolder), "queue");

type FileLog = ShardLog & { readonly length: number; close(): Promise<void> };

/** Opening writes nothing, so a log may be read while its shard runs. */
export function fileLog(folder: string): FileLog {
  const segments = new Segments(folder, LOG_FILE_BYTES);
  return {
    get length() {
      return segments.length;
    },
    read: (from) => segments.read(from),
    async append(position, { bytes }) {
      if (position !== segments.length)
        throw new Error(`the log ends at ${segments.length}, not ${position}`);
      await segments.append(bytes);
    },
    close: () => segments.close(),
  };
}

/** A request's ticket is the position of its group. Its caller keeps the keys apart, as nobody else can add one. */
class FileInbox implements Inbox {
  readonly #segments: Segments;
  readonly #log: FileLog;
  /** For each group that still matters, oldest first, how many of its requests do. */
  readonly #live = new Map<number, number>();
  #unfetched: QueuedRequest[] = [];

  constructor(folder: string, log: FileLog) {
    this.#segments = new Segments(folder, QUEUE_FILE_BYTES);
    this.#log = log;
  }

  /** Requests that were removed come back if their file is still here. The shard knows them by its tree. */
  async load(): Promise<void> {
    let ticket = this.#segments.first;
    for await (const record of this.#segments.read(ticket)) {
      const what = `entry ${ticket} of ${this.#segments.folder}`;
      this.#note(REQUESTS.decode(withoutChecksum(record, what)), ticket++);
    }
  }

  async add(requests: readonly Binding[], position: number): Promise<Uint8Array[] | undefined> {
    if (position < this.#log.length) return undefined;
    this.#note(requests, await this.#segments.append(withChecksum(REQUESTS.encode(requests))));
    return requests.map((request) => request.value);
  }

  async fetch(): Promise<QueuedRequest[]> {
    return this.#unfetched.splice(0);
  }

  remove(tickets: readonly number[]): Promise<void> {
    for (const ticket of tickets) {
      const left = (this.#live.get(ticket) ?? 0) - 1;
      if (left > 0) this.#live.set(ticket, left);
      else this.#live.delete(ticket);
    }
    // The last group may be on the disk, and not noted yet.
    const [oldest = this.#segments.length - 1] = this.#live.keys();
    // A file that cannot be deleted now goes the next time. To fail here would have the tickets counted twice.
    return this.#segments.dropBefore(oldest).catch(() => {});
  }

  probe(): Promise<void> {
    return this.#segments.probe();
  }

  close(): Promise<void> {
    return this.#segments.close();
  }

  #note(requests: readonly Binding[], ticket: number): void {
    if (requests.length > 0) this.#live.set(ticket, requests.length);
    for (const { key, value } of requests) this.#unfetched.push({ key, value, ticket });
  }
}

export async function fileLedger(shardFolder: string): Promise<Ledger & { readonly log: FileLog }> {
  const log = fileLog(batchesFolder(shardFolder));
  const inbox = new FileInbox(queueFolder(shardFolder), log);
  await inbox.load();
  return {
    log,
    inbox,
    term: 0,
    async close() {
      await Promise.all([log.close(), inbox.close()]);
    },
  };
}
