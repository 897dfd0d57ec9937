/**
 * A store in a folder, on LMDB. This is the only module that loads native code.
 *
 * LMDB maps its file into memory, so opening reads nothing, and the pages in use belong to the system's cache
 * and not to the process. Readers see a snapshot; writers, of any process, take turns.
 *
 * @module
 */
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { open, type RootDatabase } from "lmdb";
import { InputError } from "../../base/input-error.js";
import type { Store } from "./store.js";

function openDatabase(folder: string): RootDatabase<Uint8Array, Uint8Array> {
  try {
    mkdirSync(folder, { recursive: true });
    // With overlappingSync, a commit would return before it is on disk.
    return open({
      path: folder,
      noSubdir: false,
      encoding: "binary",
      keyEncoding: "binary",
      overlappingSync: false,
    });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === "EEXIST" ? "it is not a folder" : message.replace(/^MDB_/, "it is damaged: $&");
    throw new InputError(`cannot open the state in ${folder}: ${cause}`);
  }
}

/** Opens the store in a folder, and makes both if they are missing, unless `create` is false. */
export function lmdbStore(folder: string, { create = true } = {}): Store {
  if (!create && !existsSync(join(folder, "data.mdb")))
    throw new InputError(`there is no state in ${folder}`);
  const db = openDatabase(folder);
  return {
    get(key) {
      // The buffer is LMDB's own and longer than the value, and the next read overwrites it.
      const shared = db.getBinaryFast(key);
      return shared && new Uint8Array(shared.subarray(0, shared.length));
    },
    *scan(prefix) {
      for (const { key, value } of db.getRange(prefix.length === 0 ? {} : { start: prefix })) {
        if (!prefix.every((byte, i) => key[i] === byte)) return;
        yield [new Uint8Array(key), new Uint8Array(value)];
      }
    },
    update(change) {
      db.transactionSync(() => {
        change((key, value) => (value === null ? db.removeSync(key) : db.putSync(key, value)));
      });
    },
    close: () => db.close(),
  };
}
