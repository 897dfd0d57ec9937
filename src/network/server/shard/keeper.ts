/**
 * The jobs that write a shard's store: merging a batch, and committing entries of the log. The serving thread only
 * reads the store, through a snapshot, so these can run on another.
 *
 * @module
 */
import { type Digest, equalRoots, type Root } from "../../../../spec/1-hashing/suite.js";
import type { SoundSuite } from "../../../../spec/1-hashing/suites.js";
import { childrenOf, type RootOpening } from "../../../../spec/9-network/opening.js";
import type { Prefix } from "../../../../spec/9-network/scheme.js";
import { Damaged } from "../../../base/damaged.js";
import { lmdbStore } from "../../../dictionary/tree/lmdb-store.js";
import { type Change, StoredState } from "../../../dictionary/tree/state.js";
import type { Store } from "../../../dictionary/tree/store.js";
import { MAX_TOUCHED_KEYS, touchedPart } from "../../../dictionary/tree/touched.js";
import type { Merge, WorkingTree } from "../../../dictionary/tree/tree.js";
import { encodeTranscript } from "../../../formats/transcript.js";
import type { CertifiedState } from "../../protocol/state.js";
import { CHECKSUM_BYTES } from "../ledger/checksum.js";
import { decodeEntry } from "../ledger/entries.js";
import type { Crew } from "../threads/crew.js";
import { certifiedRecord, holdsRoot, noteRecord, progressRecord, type ShardProgress } from "./records.js";

interface InStore {
  readonly folder: string;
  readonly suite: SoundSuite;
  readonly prefix: Prefix;
}

interface MergeOrder extends InStore {
  /** Batches, each on top of the one before. Those at the start may have been committed meanwhile. */
  readonly chain: readonly { readonly root: Root; readonly bytes: Uint8Array }[];
}

/** The round of a chain's last batch. */
export interface MergedRound {
  readonly newRoot: Digest;
  readonly opening: RootOpening;
  readonly transcript: Uint8Array;
}

export interface CommitOrder extends InStore {
  readonly entries: readonly Uint8Array[];
  /** Nothing is committed unless the entries lead to this root. */
  readonly expected?: Root;
  /** What becomes of the shard after them. */
  readonly ending?: "split" | "moved";
  /** As it will be, but for this shard's root. */
  readonly progress: readonly ShardProgress[];
  /** It is kept beside each new root that it holds. */
  readonly certified?: CertifiedState;
}

interface Committed {
  /** Given for a round of modest size that recorded every leaf of its entries. */
  readonly touched?: Uint8Array;
}

function touchedBy({ tree, round, duplicates, conflicts }: Merge): Uint8Array | undefined {
  const isPlain = duplicates.length + conflicts.length === 0 && round.batch.length <= MAX_TOUCHED_KEYS;
  return isPlain && tree.node !== undefined ? touchedPart(tree.node) : undefined;
}

interface Merged {
  readonly merge: Merge;
  readonly notes: readonly Change[];
}

function mergeEntries(tree: WorkingTree, entries: readonly Uint8Array[]): Merged {
  const leaves = entries.flatMap((bytes) => decodeEntry(bytes).leaves);
  const notes = leaves.flatMap(({ key, note }) => (note === undefined ? [] : noteRecord(key, note)));
  return { merge: tree.merge(leaves), notes };
}

/** An entry's checksum covers its old root and its leaves, and so names its merge. */
const nameOfEntry = (bytes: Uint8Array): string => bytes.subarray(-CHECKSUM_BYTES).join();

export function keeperJobs(openStore: (folder: string) => Store = lmdbStore) {
  /** For each open store, and each shard in it, the merges that are not committed yet. */
  const open = new Map<string, { state: StoredState; merges: Map<Prefix, Map<string, Merged>> }>();
  function storeOf({ folder, suite }: InStore) {
    const store = open.get(folder) ?? { state: new StoredState(openStore(folder), suite), merges: new Map() };
    open.set(folder, store);
    return store as NonNullable<ReturnType<typeof open.get>>;
  }

  return {
    merge(order: MergeOrder): MergedRound {
      const { state, merges } = storeOf(order);
      let tree = state.tree(order.prefix);
      const first = order.chain.findIndex(({ root }) => equalRoots(root, tree.root));
      if (first < 0) throw new Error("the tree has moved on since this batch was formed");
      const kept = new Map<string, Merged>();
      for (const { bytes } of order.chain.slice(first, -1)) {
        const earlier = merges.get(order.prefix)?.get(nameOfEntry(bytes)) ?? mergeEntries(tree, [bytes]);
        kept.set(nameOfEntry(bytes), earlier);
        tree = earlier.merge.tree;
      }
      const { bytes } = order.chain[order.chain.length - 1];
      const { merge, notes } = mergeEntries(tree, [bytes]);
      if (merge.duplicates.length + merge.conflicts.length > 0) {
        throw new Damaged("the state is damaged: its tree has a key that it was found to lack");
      }
      kept.set(nameOfEntry(bytes), { merge: { ...merge, round: { ...merge.round, transcript: [] } }, notes });
      merges.set(order.prefix, kept);
      const transcript = encodeTranscript(merge.round);
      return { newRoot: merge.round.newRoot as Digest, opening: merge.tree.top(), transcript };
    },

    /** Gives nothing unless the entries lead to the expected root. */
    commit(order: CommitOrder): Committed | undefined {
      const { prefix, entries, expected, ending, certified } = order;
      const { state, merges } = storeOf(order);
      const known = entries.length === 1 ? merges.get(prefix)?.get(nameOfEntry(entries[0])) : undefined;
      const { merge, notes } = known ?? mergeEntries(state.tree(prefix), entries);
      if (expected !== undefined && !equalRoots(merge.tree.root, expected)) return undefined;
      const touched = expected === undefined || ending !== undefined ? undefined : touchedBy(merge);

      const halves = ending === "split" ? merge.tree.split(prefix.length) : [];
      const successors =
        ending === undefined
          ? [{ prefix, root: merge.tree.root }]
          : halves.map(({ root }, side) => ({ prefix: childrenOf(prefix)[side], root }));
      const progress = order.progress.flatMap((shard) =>
        shard.prefix === prefix ? successors.map((successor) => ({ ...successor, next: shard.next })) : shard,
      );
      state.commit(
        [{ merge, prefix }, progressRecord(progress), certifiedRecord(prefix, null)],
        ending === "split" ? { split: prefix } : [],
        successors.map((shard) =>
          certifiedRecord(shard.prefix, certified && holdsRoot(certified, shard) ? certified : null),
        ),
        notes,
      );
      if (known === undefined || ending !== undefined) merges.delete(prefix);
      else merges.get(prefix)?.delete(nameOfEntry(entries[0]));
      return { touched };
    },

    async close(folder: string): Promise<void> {
      const store = open.get(folder);
      open.delete(folder);
      await store?.state.close();
    },
  };
}

export type KeeperCrew = Crew<ReturnType<typeof keeperJobs>>;
