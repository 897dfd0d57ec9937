/**
 * All that a shard must not lose: the log of its batches, and the requests that it has acknowledged. Its store is
 * only a cache of the log. A ledger is in files, for one process, or in PostgreSQL, for several.
 *
 * @module
 */
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import type { Prefix } from "../../../../spec/9-network/scheme.js";
import type { EncodedEntry } from "./entries.js";

/** An entry's position is the number of entries before it. */
export interface ShardLog {
  /** The entries from a position on. Throws `Damaged` if the log ends before that position. */
  read(from: number): AsyncIterable<Uint8Array>;
  /** Resolves once the entry is durable. Throws unless the log ends at this position. */
  append(position: number, entry: EncodedEntry): Promise<void>;
}

/** A request in an inbox. Later ones have higher tickets, or the same. */
export interface QueuedRequest extends Binding {
  readonly ticket: number;
}

export interface Inbox {
  /**
   * Keeps requests whose keys differ, and are in none of the log's first `position` entries. Once they are durable, it
   * resolves with the value that stands for each key, which another process may have given. It resolves with nothing
   * if later entries could hold one of the keys: read those, and ask again.
   */
  add(requests: readonly Binding[], position: number): Promise<Uint8Array[] | undefined>;
  /** The next requests after a ticket, oldest first. There are no more when it gives none. */
  fetch(after: number): Promise<QueuedRequest[]>;
  /** Lets go of requests that are dropped, or are in the log's first `position` entries. */
  remove(tickets: readonly number[], position: number): Promise<void>;
  /** Throws if `add` would fail now. */
  probe(): Promise<void>;
}

/** What it takes to share a ledger with other processes. */
export interface Sharing {
  /** Why this process cannot campaign, though it is willing. */
  readonly trouble: string | undefined;
  /** From now on, this process tries to be the one that proposes, whenever it is willing. */
  campaign(isWilling: () => boolean): void;
  /** How many requests with this prefix the inbox has. */
  count(prefix: Prefix): Promise<number>;
}

export interface Ledger {
  readonly log: ShardLog;
  readonly inbox: Inbox;
  /** Set while this process may append and remove. It is another number after anyone else has done so. */
  readonly term: number | undefined;
  readonly sharing?: Sharing;
  close(): Promise<void>;
}
