/**
 * Moves a shard that a split made out of its parent's folder into one of its own, so that it can run as
 * another process, or on another host. It gets a log of its leaves, and a store from that log.
 *
 * @module
 */
import { existsSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { covers, nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { renameDurably } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import { readGenesis, readSecrets, shardFolder, writeSecrets } from "../folder.js";
import { batchesFolder, fileLedger } from "../ledger/files.js";
import { isReplica } from "../ledger/placement.js";
import { entriesOfTrees, writeLog } from "../shard/adoption.js";
import { holdFiles } from "../shard/holdings.js";
import { keeperJobs } from "../shard/keeper.js";
import { ShardSet } from "../shard/shard-set.js";
import { Crew } from "../threads/crew.js";
import { storeFromLog } from "./rebuild.js";
import { fixedView, folderHolding } from "./sources.js";

/** Returns the new folder. If it is interrupted, nothing is lost, and running it again finishes the move. */
export async function detachShard(folder: string, prefix: Prefix): Promise<string> {
  const genesis = readGenesis(folder);
  const named = folderHolding(folder, prefix);
  if (named === prefix) throw new InputError(`shard ${nameOf(prefix)} has a folder of its own already`);
  const [origin, target] = [resolve(shardFolder(folder, named)), shardFolder(folder, prefix)];
  if (isReplica(origin))
    throw new InputError("the shards of a replica share one log, and cannot be detached");

  const draft = `${target}.draft`;
  const { state, ledger, close } = await holdFiles(origin, named, { genesis, log: () => {} });
  let set: ShardSet | undefined;
  try {
    const [core, keeper] = [await fixedView(genesis), new Crew("keeper", keeperJobs())];
    set = new ShardSet({
      genesis,
      folder: origin,
      named,
      state,
      log: ledger.log,
      core,
      keeper,
      mayWrite: () => true,
    });
    await set.sync();
    if (!set.isCurrent) throw new InputError(`the store in ${origin} is behind its log: serve it once first`);
    const shard = set.shards.find((candidate) => candidate.prefix === prefix);
    if (shard !== undefined) {
      rmSync(draft, { recursive: true, force: true });
      writeSecrets(draft, readSecrets(origin));
      const pending = shard.pending.map(({ entry }) => entry);
      await writeLog(batchesFolder(draft), entriesOfTrees(state, prefix, [prefix]), pending);
      const own = await fileLedger(draft);
      try {
        const requests = (await ledger.inbox.fetch(0)).filter(
          ({ key }) => covers(prefix, key) && !shard.holds(key),
        );
        await own.inbox.add(requests, own.log.length);
        const certified = shard.round === undefined ? undefined : shard.certified;
        await storeFromLog(draft, { genesis, named: prefix, log: own.log, certified });
      } finally {
        await own.close();
      }
      // Before the new folder appears, so that the shard never has two.
      await set.disown(shard);
    }
    if (!existsSync(draft)) throw new InputError(`no folder here holds a shard ${nameOf(prefix)}`);
    renameDurably(draft, target);
    return target;
  } finally {
    await set?.close();
    await close();
  }
}
