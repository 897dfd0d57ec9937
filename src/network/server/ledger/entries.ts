/**
 * The entries of a shard's log. Applied in order to an empty store, they give the shard's trees.
 *
 * @module
 */
import type { Root } from "../../../../spec/1-hashing/suite.js";
import type { Prefix } from "../../../../spec/9-network/scheme.js";
import {
  blob,
  bytes32,
  type Codec,
  format,
  list,
  optional,
  root,
  union,
} from "../../../../spec/support/codec.js";
import { shardPrefix as prefix, value } from "../../protocol/parts.js";
import { MAX_NOTE_BYTES, type NotedBinding } from "../shard/forming.js";
import { withChecksum, withoutChecksum } from "./checksum.js";

interface Entry<Kind> {
  readonly kind: Kind;
  readonly prefix: Prefix;
  /** The shard's certified root before the entry; `null` for `leaves`. */
  readonly root: Root;
  readonly leaves: readonly NotedBinding[];
}

export type LogEntry =
  /**
   * The one successor that the shard proposes for this root. It is logged before the core hears of it, so it may not
   * be certified yet. A split at the same root voids it.
   */
  | Entry<"batch">
  /** Leaves that were certified before the log began. */
  | Entry<"leaves">
  /** The core has certified a split of the shard at this root. */
  | Entry<"split">
  /** The shard has gone to a folder, and a log, of its own. */
  | Entry<"moved">;

/** An entry, with the bytes that the log keeps. */
export interface EncodedEntry {
  readonly entry: LogEntry;
  readonly bytes: Uint8Array;
}

const note = optional(blob(MAX_NOTE_BYTES));

const leaf: Codec<NotedBinding> = {
  write(binding, out) {
    bytes32.write(binding.key, out);
    value.write(binding.value, out);
    note.write(binding.note ?? null, out);
  },
  read: (input) => ({
    key: bytes32.read(input, "key"),
    value: value.read(input, "value"),
    note: note.read(input, "note") ?? undefined,
  }),
};

const fields = { prefix, root, leaves: list(leaf, 2 ** 24) };

const LOG_ENTRY = format(
  { name: "log-entry", code: 40 },
  1,
  union<"kind", LogEntry>("kind", { batch: fields, leaves: fields, split: fields, moved: fields }),
);

export function encodeEntry(entry: LogEntry): EncodedEntry {
  return { entry, bytes: withChecksum(LOG_ENTRY.encode(entry)) };
}

export function decodeEntry(bytes: Uint8Array, what = "an entry of the log"): LogEntry {
  return LOG_ENTRY.decode(withoutChecksum(bytes, what));
}
