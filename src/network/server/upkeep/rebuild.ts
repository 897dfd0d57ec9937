/**
 * Makes a shard's store anew from its log.
 *
 * @module
 */
import { renameSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { Damaged } from "../../../base/damaged.js";
import { lockFolder, renameDurably } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import { DATA_FILE } from "../../../dictionary/tree/lmdb-files.js";
import { hasLmdbStore, lmdbStore } from "../../../dictionary/tree/lmdb-store.js";
import { StoredState } from "../../../dictionary/tree/state.js";
import type { CertifiedState } from "../../protocol/state.js";
import { readGenesis, shardFolder } from "../folder.js";
import { claimLogFolder } from "../ledger/placement.js";
import { keeperJobs } from "../shard/keeper.js";
import { ShardSet } from "../shard/shard-set.js";
import { Crew } from "../threads/crew.js";
import {
  fixedView,
  folderHolding,
  latestCertified,
  logOfFolder,
  type MeasuredLog,
  type UpkeepOptions,
} from "./sources.js";

interface RebuiltShard {
  readonly prefix: Prefix;
  readonly keys: number;
  /** The round that certifies its root; `null` if none was to be had. The shard serves nothing until it finds one. */
  readonly round: number | null;
  /** Batches of the log that are not in the tree, since they are not known to be certified. */
  readonly pending: number;
}

interface RebuildOptions extends UpkeepOptions {
  readonly logDir?: string;
  onKept?(path: string): void;
}

interface Replay {
  readonly genesis: Genesis;
  readonly named: Prefix;
  readonly log: MeasuredLog;
  readonly certified: CertifiedState | undefined;
  onProgress?(fraction: number): void;
}

/** Fills a new store in a folder. Throws `Damaged` unless the log leads to the certified roots. */
export async function storeFromLog(folder: string, replay: Replay): Promise<RebuiltShard[]> {
  const { genesis, named, log, certified, onProgress } = replay;
  const core = await fixedView(genesis, certified);
  const state = new StoredState(lmdbStore(folder), genesis.suiteName);
  const set: ShardSet = new ShardSet({
    ...{ genesis, named, state, log, core },
    folder: resolve(folder),
    keeper: new Crew("keeper", keeperJobs()),
    takesTheLogsWord: certified === undefined,
    mayWrite: () => false,
    onCommit: () => onProgress?.(set.position / log.length),
  });
  try {
    onProgress?.(0);
    await set.sync();
    if (certified === undefined) await set.commitOnTrust();
    const fault = set.shards.find((shard) => shard.fault !== undefined)?.fault;
    if (fault !== undefined) throw new Damaged(fault);
    return set.shards.map(({ prefix, tree, round = null, pending }) => {
      return { prefix, keys: tree.size, round, pending: pending.length };
    });
  } finally {
    await set.close();
    await state.close();
  }
}

/**
 * The shard must not be running. The old store is set aside, and `onKept` hears where: a log that has lost its end looks
 * whole, the certified state at hand may be old or absent, and the old store is then the only copy of the last keys.
 */
export async function rebuildShard(
  folder: string,
  prefix: Prefix,
  { core, database, logDir, onProgress, onKept }: RebuildOptions = {},
): Promise<RebuiltShard[]> {
  const genesis = readGenesis(folder);
  const named = folderHolding(folder, prefix);
  const home = shardFolder(folder, named);
  const draft = join(home, "store.draft");
  const unlocks = [lockFolder(home)];
  try {
    unlocks.push(claimLogFolder(home, genesis, logDir));
    const certified = await latestCertified(folder, genesis, core);
    const log = await logOfFolder(home, named, genesis, database);
    // An empty store would replace what may be the only copy of the keys.
    if (log.length === 0) throw new InputError(`shard ${nameOf(named)} has no log to rebuild it from`);
    rmSync(draft, { recursive: true, force: true });
    const report = (fraction: number): void => onProgress?.(`rebuilding shard ${nameOf(named)}`, fraction);
    const shards = await storeFromLog(draft, { genesis, named, log, certified, onProgress: report });
    rmSync(join(home, "lock.mdb"), { force: true });
    if (hasLmdbStore(home)) {
      const kept = join(home, `${DATA_FILE}.replaced-${Date.now()}`);
      renameSync(join(home, DATA_FILE), kept);
      onKept?.(kept);
    }
    renameDurably(join(draft, DATA_FILE), join(home, DATA_FILE));
    return shards;
  } finally {
    rmSync(draft, { recursive: true, force: true });
    for (const unlock of unlocks) unlock();
  }
}
