/**
 * Gives a log to a store that has none: one that release 0.1 wrote, or one whose log is lost. That release kept
 * these records in the store, and they move to the ledger:
 *
 * ```text
 * queue/<key in hex>   the value of an acknowledged request
 * proposal/<prefix>    the batch whose root the core may have been shown
 * moved/<prefix>       the shard has gone to a folder of its own
 * ```
 *
 * @module
 */
import { rmSync } from "node:fs";
import { hexToBytes } from "@noble/hashes/utils.js";
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import { childrenOf } from "../../../../spec/9-network/opening.js";
import { nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { bytes32, format, list, struct } from "../../../../spec/support/codec.js";
import { renameDurably } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import { checkedLeaves } from "../../../dictionary/tree/integrity.js";
import type { StoredState } from "../../../dictionary/tree/state.js";
import { value } from "../../protocol/parts.js";
import { encodeEntry, type LogEntry } from "../ledger/entries.js";
import { batchesFolder, fileLog } from "../ledger/files.js";
import type { Inbox } from "../ledger/ledger.js";
import { progressRecord, readNote, readProgress } from "./records.js";

const PROPOSAL = format("proposal", 1, list(struct<Binding>({ key: bytes32, value }), 2 ** 24));

function recordsUnder(state: StoredState, start: string): [name: string, value: Uint8Array][] {
  return [...state.records(start)].map(([name, bytes]) => [name.slice(start.length), bytes]);
}

/** The shards that a store holds. One that has never committed holds the shard that its folder is named for. */
export function storedPrefixes(state: StoredState, named: Prefix): Prefix[] {
  const progress = readProgress(state);
  if (progress !== undefined) return progress.map(({ prefix }) => prefix);
  const certified = recordsUnder(state, "certified/").map(([prefix]) => prefix);
  return certified.length === 0 ? [named] : certified.filter((prefix) => !state.record(`moved/${prefix}`));
}

/** Whether the store holds nothing that an empty one would not. */
export function isBlankStore(state: StoredState): boolean {
  for (const _ of state.records("")) return false;
  return true;
}

/** The splits and moves that leave exactly the given shards of an empty one. */
function* divisions(prefix: Prefix, kept: readonly Prefix[]): Generator<LogEntry> {
  if (kept.includes(prefix)) return;
  const isSplit = kept.some((shard) => shard.startsWith(prefix));
  yield { kind: isSplit ? "split" : "moved", prefix, root: null, leaves: [] };
  if (isSplit) for (const child of childrenOf(prefix)) yield* divisions(child, kept);
}

/** Entries that lead from the empty shard `named` to these trees. Each leaf is checked, lest damage be kept for good. */
export function* entriesOfTrees(
  state: StoredState,
  named: Prefix,
  prefixes: readonly Prefix[],
): Generator<LogEntry> {
  yield* divisions(named, prefixes);
  for (const prefix of prefixes) {
    for (const bindings of checkedLeaves(state.suite, state.tree(prefix).node)) {
      const leaves = bindings.map((binding) => ({ ...binding, note: readNote(state, binding.key) }));
      if (leaves.length > 0) yield { kind: "leaves", prefix, root: null, leaves };
    }
  }
}

/** Writes a new log in a folder, and returns its length. */
export async function writeLog(folder: string, ...parts: Iterable<LogEntry>[]): Promise<number> {
  rmSync(folder, { recursive: true, force: true });
  const log = fileLog(folder);
  try {
    for (const part of parts) for (const entry of part) await log.append(log.length, encodeEntry(entry));
    return log.length;
  } finally {
    await log.close();
  }
}

/** Makes sure that the folder's log accounts for its store. A crash on the way leaves no log, so this runs again. */
export async function adoptStore(
  folder: string,
  named: Prefix,
  state: StoredState,
  warn: (line: string) => void,
): Promise<void> {
  const batches = batchesFolder(folder);
  const hasProgress = readProgress(state) !== undefined;
  if (fileLog(batches).length > 0) {
    if (hasProgress || recordsUnder(state, "certified/").length === 0) return;
    throw new InputError(`the store in ${folder} is older than its log: run rsmt net rebuild`);
  }
  const prefixes = storedPrefixes(state, named);
  const trees = prefixes.map((prefix) => ({ prefix, root: state.tree(prefix).root }));
  const proposals = trees.flatMap(({ prefix, root }): LogEntry[] => {
    const bytes = state.record(`proposal/${prefix}`);
    return bytes ? [{ kind: "batch", prefix, root, leaves: PROPOSAL.decode(bytes) }] : [];
  });
  if (proposals.length === 0 && prefixes.length === 1 && prefixes[0] === named && trees[0].root === null) {
    // An empty log accounts for it. Unless the store says so, it would seem older than the log's first batch.
    if (!hasProgress && !isBlankStore(state)) state.commit(progressRecord([{ ...trees[0], next: 0 }]));
    return;
  }

  warn(`shard ${nameOf(named)} has no log, so it gets one from the leaves of its store`);
  const length = await writeLog(`${batches}.draft`, entriesOfTrees(state, named, prefixes), proposals);
  state.commit(progressRecord(trees.map((tree) => ({ ...tree, next: length - proposals.length }))));
  rmSync(batches, { recursive: true, force: true });
  renameDurably(`${batches}.draft`, batches);
}

/** Moves the store's requests to the inbox, and deletes what the log has taken over. */
export async function adoptRequests(state: StoredState, inbox: Inbox): Promise<void> {
  const requests = recordsUnder(state, "queue/").map(([hex, value]) => ({ key: hexToBytes(hex), value }));
  if (requests.length > 0) await inbox.add(requests, Number.POSITIVE_INFINITY);
  const stale = ["queue/", "proposal/"].flatMap((start) => [...state.records(start)]);
  if (stale.length > 0) state.commit(stale.map(([record]) => ({ record, value: null })));
}
