/**
 * A store in a folder, on LMDB.
 *
 * LMDB maps its file into memory, so opening reads nothing, and the pages in use belong to the system's cache
 * and not to the process. Readers see a snapshot; writers, of any thread or process, take turns.
 *
 * @module
 */
import { mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { open, type RootDatabase, type Transaction } from "lmdb";
import { Damaged } from "../../base/damaged.js";
import { InputError } from "../../base/input-error.js";
import { allocateLockFile, DATA_FILE, faultOfDataFile } from "./lmdb-files.js";
import type { Store } from "./store.js";

type Lmdb = RootDatabase<Uint8Array, Uint8Array>;

/**
 * lmdb-js merges lists of free pages in quadratic time, and a large round frees tens of thousands. With its defaults,
 * each later commit of a single key took up to half a second. So it loads few at a time, and keeps none between commits.
 */
const FREE_PAGES = { maxFreeSpaceToLoad: 1000, maxFreeSpaceToRetain: 0 };

function openLmdb(folder: string): Lmdb {
  try {
    mkdirSync(folder, { recursive: true });
    allocateLockFile(folder);
    const fault = faultOfDataFile(folder);
    if (fault !== undefined) throw new Error(`it is damaged: ${fault}`);
    // With overlappingSync, a commit would return before it is on disk.
    return open({
      path: folder,
      noSubdir: false,
      encoding: "binary",
      keyEncoding: "binary",
      overlappingSync: false,
      ...FREE_PAGES,
    });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === "EEXIST" ? "it is not a folder" : message.replace(/^MDB_/, "it is damaged: $&");
    throw new InputError(`cannot open the state in ${folder}: ${cause}`);
  }
}

/** LMDB's own word that a page makes no sense. */
function asDamage(error: unknown): unknown {
  const { message } = error as Error;
  return /^MDB_(CORRUPTED|PAGE_NOTFOUND)/.test(message)
    ? new Damaged(`the state is damaged: ${message}`)
    : error;
}

const SLAB_BYTES = 8192;
let [slab, used] = [new ArrayBuffer(0), 0];

/** A merge reads some ten nodes for each key, and a buffer for each would keep the collector busy. */
function copyOf(shared: Uint8Array): Uint8Array {
  const { length } = shared;
  if (length > SLAB_BYTES / 16) return new Uint8Array(shared.subarray(0, length));
  if (used + length > slab.byteLength) [slab, used] = [new ArrayBuffer(SLAB_BYTES), 0];
  const copy = new Uint8Array(slab, used, length);
  used += length;
  for (let i = 0; i < length; i++) copy[i] = shared[i];
  return copy;
}

/** Reads in a transaction, or else the latest state. */
function reading(db: Lmdb, transaction?: Transaction): Pick<Store, "get" | "scan"> {
  const options = { transaction };
  const getFast = db.getBinaryFast.bind(db) as (key: Uint8Array, options: object) => Buffer | undefined;
  return {
    get(key) {
      try {
        // The buffer is LMDB's own and longer than the value, and the next read overwrites it.
        const shared = getFast(key, options);
        return shared && copyOf(shared);
      } catch (error) {
        throw asDamage(error);
      }
    },
    *scan(prefix) {
      for (const { key, value } of db.getRange(
        prefix.length === 0 ? options : { ...options, start: prefix },
      )) {
        if (!prefix.every((byte, i) => key[i] === byte)) return;
        yield [new Uint8Array(key), new Uint8Array(value)];
      }
    },
  };
}

export function hasLmdbStore(folder: string): boolean {
  try {
    return statSync(join(folder, DATA_FILE)).size > 0;
  } catch {
    return false;
  }
}

/** Opens the store in a folder, and makes both if they are missing, unless `create` is false. */
export function lmdbStore(folder: string, { create = true } = {}): Store {
  if (!create && !hasLmdbStore(folder)) throw new InputError(`there is no state in ${folder}`);
  const db = openLmdb(folder);
  const store: Store = {
    ...reading(db),
    update(change) {
      try {
        db.transactionSync(() => {
          change((key, value) => (value === null ? db.removeSync(key) : db.putSync(key, value)));
        });
      } catch (cause) {
        // LMDB reports a write that a full disk cut short as this, and names no file.
        if (!/^(Input\/output error|No space left)/.test((cause as Error).message)) throw asDamage(cause);
        throw new Error(
          `cannot write the state in ${folder}, whose disk may be full: ${(cause as Error).message}`,
          { cause },
        );
      }
    },
    snapshot() {
      // Another thread may have committed since this one last read.
      db.resetReadTxn();
      const transaction = db.useReadTransaction();
      return {
        ...store,
        ...reading(db, transaction),
        close: async () => transaction.done(),
      };
    },
    close: () => db.close(),
  };
  return store;
}

/** Copies a store as it is at one moment, while others may be writing to it. The target must not have one. */
export async function copyLmdbStore(folder: string, target: string): Promise<void> {
  const db = openLmdb(folder);
  try {
    mkdirSync(target, { recursive: true });
    await db.backup(target, true);
  } finally {
    await db.close();
  }
}
