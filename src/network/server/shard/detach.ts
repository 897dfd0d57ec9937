/**
 * Moves a shard that a split made out of its parent's folder into one of its own, so that it can run as
 * another process, or on another host. Nodes are copied, not rehashed.
 *
 * @module
 */
import { existsSync, rmSync } from "node:fs";
import { nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { lockFolder, renameDurably } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import { lmdbStore } from "../../../dictionary/tree/lmdb-store.js";
import { StoredState } from "../../../dictionary/tree/state.js";
import { readGenesis, readSecrets, shardFolder, shardFolders, writeSecrets } from "../folder.js";
import * as records from "./records.js";

/** Returns the new folder. If it is interrupted, nothing is lost, and running it again finishes the move. */
export async function detachShard(folder: string, prefix: Prefix): Promise<string> {
  const { suiteName } = readGenesis(folder);
  const target = shardFolder(folder, prefix);
  const missing = new InputError(`no folder here holds a shard ${nameOf(prefix)}`);
  const owner = shardFolders(folder)
    .filter((named) => prefix.startsWith(named))
    .sort((a, b) => b.length - a.length)[0];
  if (owner === undefined) throw missing;
  if (owner === prefix) throw new InputError(`shard ${nameOf(prefix)} has a folder of its own already`);

  const origin = shardFolder(folder, owner);
  const draft = `${target}.draft`;
  const unlock = lockFolder(origin);
  const source = new StoredState(lmdbStore(origin), suiteName);
  try {
    if (!records.hasMoved(source, prefix)) {
      const certified = records.readCertified(source, prefix);
      if (certified === undefined) throw missing;
      rmSync(draft, { recursive: true, force: true });
      writeSecrets(draft, readSecrets(origin));
      const queue = records.readQueue(source, prefix);
      const copy = new StoredState(lmdbStore(draft), suiteName);
      try {
        copy.commit(
          { copy: source.tree(prefix), prefix },
          records.certified(prefix, certified),
          records.proposed(prefix, records.readProposal(source, prefix) ?? null),
          queue.map(({ key, value }) => records.queued(key, value)),
          [...source.records("note/")].map(([record, value]) => ({ record, value })),
        );
      } finally {
        await copy.close();
      }
      // Before the new folder appears, so that the shard never has two.
      source.commit(
        records.moved(prefix),
        queue.map(({ key }) => records.queued(key, null)),
      );
    }
    if (!existsSync(draft)) throw missing;
    renameDurably(draft, target);
    return target;
  } finally {
    await source.close();
    unlock();
  }
}
