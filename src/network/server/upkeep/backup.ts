/**
 * Copies a network's folder while it is being served. The parts are copied in an order in which each is at least as
 * new as the one before, so the copy is a folder that a crash could have left:
 *
 * ```text
 * stores, the archive's index, its objects, queues, logs
 * ```
 *
 * @module
 */
import { existsSync, lstatSync, readdirSync, rmSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import type { Prefix } from "../../../../spec/9-network/scheme.js";
import { copyDurably, syncFile } from "../../../base/copy.js";
import { InputError } from "../../../base/input-error.js";
import { DATA_FILE } from "../../../dictionary/tree/lmdb-files.js";
import { copyLmdbStore, hasLmdbStore } from "../../../dictionary/tree/lmdb-store.js";
import { readGenesis, shardFolder, shardFolders } from "../folder.js";
import { batchesFolder, fileLedger, logFolder, queueFolder } from "../ledger/files.js";
import { localArchive } from "./sources.js";

const ATTEMPTS = 5;

/** What must not change during a copy: a split, a new committee's keys and pruning each touch several parts. */
function outline(folder: string, genesis: Genesis): string {
  const archive = localArchive(folder, genesis);
  if (archive === undefined) return "";
  const { shards, epoch } = archive.certified().state;
  const { pruned, checkpoint } = archive.summary();
  return JSON.stringify([shards.length, epoch, pruned, checkpoint]);
}

async function copyOnce(folder: string, target: string, prefixes: readonly Prefix[]): Promise<void> {
  const copy = (...path: string[]): void => copyDurably(join(folder, ...path), join(target, ...path));
  const homes = prefixes.map((prefix) => [shardFolder(folder, prefix), shardFolder(target, prefix)]);
  for (const [from, to] of homes) {
    for (const name of ["secrets.json", "replica"]) copyDurably(join(from, name), join(to, name));
    if (!hasLmdbStore(from)) continue;
    await copyLmdbStore(from, to);
    syncFile(join(to, DATA_FILE));
  }
  for (const name of ["genesis.json", "index", "checkpoint.json", "pruned.json", "objects"])
    copy("archive", name);
  copy("core", "secrets.json");
  for (const [from, to] of homes) {
    for (const part of [queueFolder, batchesFolder]) copyDurably(part(from), part(to));
    // Finds a file of the queue that was deleted between the copies of its neighbours.
    await (await fileLedger(to)).close();
  }
  for (const name of ["admin.token", "trust-base.json", "committee.json"]) copy(name);
}

/** Returns the shards' folders that were copied, and the archive's last round, if there is an archive. */
export async function backUpNetwork(
  folder: string,
  target: string,
): Promise<{ shards: Prefix[]; round: number | null }> {
  const genesis = readGenesis(folder);
  if (existsSync(target) && readdirSync(target).length > 0)
    throw new InputError(`${target} is not an empty folder`);
  if (/^(archive|shards)$/.test(relative(resolve(folder), resolve(target)).split(sep)[0])) {
    throw new InputError(`${target} is inside what is to be copied`);
  }
  const shards = shardFolders(folder).sort();
  for (const log of shards.map((prefix) => logFolder(shardFolder(folder, prefix)))) {
    // The copy passes over what is missing, and a backup without its log would lack acknowledged requests.
    if (lstatSync(log, { throwIfNoEntry: false }) && !existsSync(log))
      throw new InputError(`${log} links to a folder that is missing; is its disk mounted?`);
  }
  for (let attempt = 1; ; attempt++) {
    try {
      const before = outline(folder, genesis);
      await copyOnce(folder, target, shards);
      if (outline(folder, genesis) === before) break;
      throw new Error("the network kept changing its scheme, its epoch or its checkpoint during the copy");
    } catch (error) {
      for (const name of existsSync(target) ? readdirSync(target) : [])
        rmSync(join(target, name), { recursive: true });
      if (attempt === ATTEMPTS || (error as NodeJS.ErrnoException).code === "ENOSPC") throw error;
    }
  }
  // Last, so that a folder with a genesis is a whole backup.
  copyDurably(join(folder, "genesis.json"), join(target, "genesis.json"));
  return { shards, round: localArchive(target, genesis)?.rounds ?? null };
}
