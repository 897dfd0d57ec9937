/**
 * Takes a shard's folder for one process: its lock, its store and its ledger.
 *
 * @module
 */
import { existsSync } from "node:fs";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { Damaged } from "../../../base/damaged.js";
import { lockFolder } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import type { Database } from "../../../database/database.js";
import { lmdbStore } from "../../../dictionary/tree/lmdb-store.js";
import { StoredState } from "../../../dictionary/tree/state.js";
import type { Store } from "../../../dictionary/tree/store.js";
import { messageOf } from "../../protocol/errors.js";
import { batchesFolder, fileLedger, logFolder } from "../ledger/files.js";
import type { Ledger } from "../ledger/ledger.js";
import { claimLogFolder, isReplica, markReplica, refuseReplica } from "../ledger/placement.js";
import { PostgresLedger } from "../ledger/postgres.js";
import { adoptRequests, adoptStore, isBlankStore } from "./adoption.js";
import { readProgress } from "./records.js";

export interface HoldingOptions {
  readonly genesis: Genesis;
  readonly database?: Database;
  readonly logDir?: string;
  log(line: string): void;
  /** Opens the store in a folder; LMDB by default. */
  openStore?(folder: string): Store;
}

export interface Holdings<L extends Ledger = Ledger> {
  readonly state: StoredState;
  readonly ledger: L;
  close(): Promise<void>;
}

type FileLedger = Awaited<ReturnType<typeof fileLedger>>;
type Closer = () => unknown;

/** Says how to repair a store, with an error that came from opening it. */
export function withRepair(error: unknown, named: Prefix): unknown {
  if (!(error instanceof Damaged) && !/is damaged|not an rsmt state/.test(messageOf(error))) return error;
  return new InputError(
    `${messageOf(error)}. To restore it from the log: rsmt net rebuild DIR ${nameOf(named)}`,
  );
}

async function hold<L extends Ledger>(
  folder: string,
  named: Prefix,
  { genesis, openStore = lmdbStore }: HoldingOptions,
  openLedger: (state: StoredState, closers: Closer[]) => Promise<L>,
): Promise<Holdings<L>> {
  const closers: Closer[] = [lockFolder(folder)];
  async function close(): Promise<void> {
    for (const closer of closers.splice(0).reverse()) await closer();
  }
  try {
    let state: StoredState;
    try {
      const store = openStore(folder);
      closers.push(() => store.close());
      state = new StoredState(store, genesis.suiteName);
      readProgress(state);
    } catch (error) {
      throw withRepair(error, named);
    }
    return { state, ledger: await openLedger(state, closers), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** With its ledger in files, whatever the folder is marked as. */
export function holdFiles(
  folder: string,
  named: Prefix,
  options: HoldingOptions,
): Promise<Holdings<FileLedger>> {
  return hold(folder, named, options, async (state, closers) => {
    closers.push(claimLogFolder(folder, options.genesis, options.logDir));
    await adoptStore(folder, named, state, options.log);
    const ledger = await fileLedger(folder);
    closers.push(() => ledger.close());
    if (readProgress(state)?.some(({ next }) => next > ledger.log.length)) {
      throw new InputError(
        `the log in ${batchesFolder(folder)} ends before the store does. If the store is from a backup, run rsmt net rebuild. ` +
          "If not, move the log aside, and the store will give a new one",
      );
    }
    await adoptRequests(state, ledger.inbox);
    return ledger;
  });
}

export function holdShardFolder(folder: string, named: Prefix, options: HoldingOptions): Promise<Holdings> {
  const { genesis, database, log } = options;
  if (database === undefined) {
    refuseReplica(folder);
    return holdFiles(folder, named, options);
  }
  return hold(folder, named, options, async (state, closers) => {
    // The database would not know what this folder has acknowledged.
    if (existsSync(logFolder(folder)) || !(isReplica(folder) || isBlankStore(state))) {
      throw new InputError(
        `shard ${nameOf(named)} has run without a database. Move it in first: rsmt net replicate`,
      );
    }
    const ledger = new PostgresLedger(database, genesis, named, log);
    closers.push(() => ledger.close());
    // At a first start, a database that does not answer is more likely misspelled than down.
    if (!isReplica(folder)) await ledger.attach();
    markReplica(folder);
    return ledger;
  });
}
