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
import { open } from "lmdb";
import { InputError } from "../input-error.js";
import type { Store } from "./store.js";

/** Opens the store in a folder, and makes both if they are missing, unless `create` is false. */
export function lmdbStore(folder: string, { create = true } = {}): Store {
  if (!create && !existsSync(join(folder, "data.mdb")))
    throw new InputError(`there is no state in ${folder}`);
  mkdirSync(folder, { recursive: true });
  const db = open<Uint8Array, Uint8Array>({
    path: folder,
    noSubdir: false,
    encoding: "binary",
    keyEncoding: "binary",
    // With it, a commit would return before it is on disk.
    overlappingSync: false,
  });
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
