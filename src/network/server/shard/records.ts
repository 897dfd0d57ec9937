/**
 * What a shard keeps in its store beside the tree. All of it changes in the tree's own transactions.
 *
 * ```text
 * progress             which shards the store holds, and how much of the log is in each tree
 * certified/<prefix>   a certified state that holds the tree's root
 * ```
 *
 * @module
 */
import { equalRoots, type Root } from "../../../../spec/1-hashing/suite.js";
import type { Prefix } from "../../../../spec/9-network/scheme.js";
import type { ShardRoot } from "../../../../spec/9-network/shard-tree.js";
import { format, list, root, struct, uint } from "../../../../spec/support/codec.js";
import type { Change, StoredState } from "../../../dictionary/tree/state.js";
import { MAX_SHARDS, shardPrefix } from "../../protocol/parts.js";
import { CERTIFIED_STATE, type CertifiedState } from "../../protocol/state.js";
import { withChecksum, withoutChecksum } from "../ledger/checksum.js";

export interface ShardProgress {
  readonly prefix: Prefix;
  readonly root: Root;
  /** The shard's entries before this position of the log are in its tree, or void. */
  readonly next: number;
}

const PROGRESS = format(
  { name: "progress", code: 42 },
  1,
  list(struct<ShardProgress>({ prefix: shardPrefix, root, next: uint(4) }), MAX_SHARDS),
);

export function progressRecord(shards: readonly ShardProgress[]): Change {
  return { record: "progress", value: withChecksum(PROGRESS.encode(shards)) };
}

/** Nothing for a store that has taken no entry from a log. */
export function readProgress(state: StoredState): readonly ShardProgress[] | undefined {
  const bytes = state.record("progress");
  return bytes && PROGRESS.decode(withoutChecksum(bytes, "the store's place in the log"));
}

/** Whether the state has this shard, at this root. */
export function holdsRoot({ state }: CertifiedState, { prefix, root }: ShardRoot): boolean {
  return state.shards.some((shard) => shard.prefix === prefix && equalRoots(shard.root, root));
}

export function certifiedRecord(prefix: Prefix, state: CertifiedState | null): Change {
  return { record: `certified/${prefix}`, value: state && CERTIFIED_STATE.encode(state) };
}

/** Encoded, and not verified. */
export function readCertified(state: StoredState, prefix: Prefix): Uint8Array | undefined {
  return state.record(`certified/${prefix}`);
}

export function noteRecord(key: Uint8Array, note: Uint8Array): Change {
  return { note: key, value: withChecksum(note, key) };
}

export function readNote(state: StoredState, key: Uint8Array): Uint8Array | undefined {
  const bytes = state.note(key);
  return bytes && withoutChecksum(bytes, "the note of a leaf", key);
}
