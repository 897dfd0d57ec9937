/**
 * The commands that look after a network's folder: check it, rebuild a store, back it up, move it into a database.
 *
 * @module
 */
import { nameOf, type Prefix } from "../../../spec/9-network/scheme.js";
import { InputError } from "../../base/input-error.js";
import { openDatabase } from "../../database/database.js";
import { readGenesis, shardFolders } from "../../network/server/folder.js";
import { backUpNetwork } from "../../network/server/upkeep/backup.js";
import { checkNetwork } from "../../network/server/upkeep/check.js";
import { rebuildShard } from "../../network/server/upkeep/rebuild.js";
import { replicateShard } from "../../network/server/upkeep/replicate.js";
import { folderHolding, type UpkeepOptions } from "../../network/server/upkeep/sources.js";
import { showProgress } from "../progress.js";
import type { Report } from "../report.js";
import { count, duration, table } from "../text.js";
import { coreAt } from "./core-link.js";

interface Flags {
  core?: string[];
  database?: string;
  logDir?: string;
}

async function withSources<T>(
  folder: string,
  flags: Flags,
  use: (options: UpkeepOptions) => Promise<T>,
): Promise<T> {
  readGenesis(folder);
  const core = flags.core && coreAt(folder, flags.core);
  const database = flags.database === undefined ? undefined : await openDatabase(flags.database);
  try {
    return await use({ core, database, onProgress: showProgress });
  } finally {
    await database?.close();
  }
}

export async function runCheck(folder: string, flags: Flags): Promise<Report> {
  const parts = await withSources(folder, flags, (options) => checkNetwork(folder, options));
  const damaged = parts.filter(({ valid }) => !valid).length;
  const rows = parts.map(({ part, shard, valid, detail }) => [
    shard === null ? part : `${part} of shard ${nameOf(shard)}`,
    valid ? "sound" : "DAMAGED",
    detail,
  ]);
  return {
    json: { valid: damaged === 0, parts },
    text: [
      damaged === 0 ? "Valid: nothing is damaged." : `Found damage in ${count(damaged, "part")}.`,
      ...table(rows),
    ],
    failed: damaged > 0,
  };
}

export async function runRebuild(folder: string, prefix: Prefix, flags: Flags): Promise<Report> {
  const start = performance.now();
  let oldStore: string | null = null;
  const onKept = (path: string): void => {
    oldStore = path;
  };
  const shards = await withSources(folder, flags, (options) =>
    rebuildShard(folder, prefix, { ...options, logDir: flags.logDir, onKept }),
  );
  const [keys, ms] = [shards.reduce((sum, shard) => sum + shard.keys, 0), performance.now() - start];
  const rows = shards.map(({ prefix, keys, round }) => [
    `shard ${nameOf(prefix)}`,
    count(keys, "key"),
    round === null ? "to be confirmed by the core when it starts" : `certified in round ${round}`,
  ]);
  const kept =
    oldStore === null ? [] : [`The old store is ${oldStore}. Delete it once the shard is healthy.`];
  return {
    json: { keys, ms, shards, oldStore },
    text: [`Rebuilt ${count(keys, "key")} in ${duration(ms)}.`, ...table(rows), ...kept],
  };
}

export async function runBackup(folder: string, target: string): Promise<Report> {
  const { shards, round } = await backUpNetwork(folder, target);
  const archive = round === null ? "" : `, and the archive up to round ${round},`;
  return {
    json: { folder: target, shards, round },
    text: [`Copied ${count(shards.length, "shard folder")}${archive} to ${target}. It holds secret keys.`],
  };
}

export async function runReplicate(
  folder: string,
  prefix: Prefix | undefined,
  flags: Flags,
): Promise<Report> {
  const shards = await withSources(folder, flags, async ({ database, onProgress }) => {
    const prefixes = prefix === undefined ? shardFolders(folder).sort() : [folderHolding(folder, prefix)];
    if (database === undefined || prefixes.length === 0) throw new InputError(`${folder} holds no shard`);
    const moves = [];
    for (const named of prefixes) {
      moves.push({
        prefix: named,
        moved: (await replicateShard(folder, named, { database, onProgress })) ?? null,
      });
    }
    return moves;
  });
  const rows = shards.map(({ prefix, moved }) => [
    `shard ${nameOf(prefix)}`,
    moved === null
      ? "was a replica already"
      : `a log of length ${moved.entries}, and ${count(moved.requests, "request")}`,
  ]);
  return { json: { shards }, text: ["From now on, serve with --database.", ...table(rows)] };
}
