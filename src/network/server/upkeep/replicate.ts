/**
 * Moves a shard's log and queue into a database, after which its folder is the first of any number of replicas.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { covers, nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { renameDurably } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import type { Database } from "../../../database/database.js";
import { readGenesis, shardFolder } from "../folder.js";
import { logFolder } from "../ledger/files.js";
import { isReplica, markReplica, unmarkReplica } from "../ledger/placement.js";
import { PostgresLedger } from "../ledger/postgres.js";
import { storedPrefixes } from "../shard/adoption.js";
import { idOfKey } from "../shard/backlog.js";
import { holdFiles } from "../shard/holdings.js";
import type { UpkeepOptions } from "./sources.js";

/** If it is interrupted, nothing is lost, and running it again finishes the move. Returns nothing if that was done. */
export async function replicateShard(
  folder: string,
  named: Prefix,
  { database, onProgress }: UpkeepOptions & { database: Database },
): Promise<{ entries: number; requests: number } | undefined> {
  const genesis = readGenesis(folder);
  const home = shardFolder(folder, named);
  const wasMarked = isReplica(home);
  if (wasMarked && !existsSync(logFolder(home))) return undefined;
  const { state, ledger, close } = await holdFiles(home, named, { genesis, log: () => {} });
  try {
    const prefixes = storedPrefixes(state, named);
    // Of two requests for a key, the earlier was dropped.
    const latest = new Map((await ledger.inbox.fetch(0)).map((request) => [idOfKey(request.key), request]));
    const requests = [...latest.values()].filter(
      ({ key }) => !state.hasLeaf(key) && prefixes.some((prefix) => covers(prefix, key)),
    );
    const shared = new PostgresLedger(database, genesis, named);
    const isVacant = await shared.isVacantFor(ledger.log);
    // First, so that the folder cannot go on alone from a log that the database has too.
    markReplica(home);
    const report = (position: number): void =>
      onProgress?.(`moving shard ${nameOf(named)}`, position / ledger.log.length);
    try {
      if (isVacant) await shared.moveIn(ledger.log, requests, report);
    } catch (error) {
      // Any other error leaves it open whether the database has the log.
      if (error instanceof InputError && !wasMarked) unmarkReplica(home);
      throw error;
    }
    if (existsSync(logFolder(home))) renameDurably(logFolder(home), `${logFolder(home)}.moved-${Date.now()}`);
    return { entries: ledger.log.length, requests: requests.length };
  } finally {
    await close();
  }
}
