/**
 * Where a shard's ledger is: in its folder, behind a link to another disk, or in a database.
 *
 * @module
 */
import { existsSync, lstatSync, readlinkSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { bytesToHex } from "@noble/hashes/utils.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { copyDurably } from "../../../base/copy.js";
import { lockFolder, makeFolder, renameDurably, writeDurably } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import { logFolder } from "./files.js";

const replicaMark = (shardFolder: string): string => join(shardFolder, "replica");

export function isReplica(shardFolder: string): boolean {
  return existsSync(replicaMark(shardFolder));
}

/** From now on the folder does not run without the database, where it would begin a second log. */
export function markReplica(shardFolder: string): void {
  if (isReplica(shardFolder)) return;
  writeDurably(replicaMark(shardFolder), "This shard's log is in a database.\n");
}

export function unmarkReplica(shardFolder: string): void {
  rmSync(replicaMark(shardFolder), { force: true });
}

export function refuseReplica(shardFolder: string): void {
  if (!isReplica(shardFolder)) return;
  throw new InputError(
    `${shardFolder} is a replica, whose log is in a database: give --database, or ask a --url`,
  );
}

const isLink = (path: string): boolean =>
  lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;

/** The link takes the folder's place in two steps. If a crash comes between them, this takes the second. */
function finishMove(log: string): void {
  if (!existsSync(log) && isLink(`${log}.link`)) renameDurably(`${log}.link`, log);
}

function move(log: string, target: string): void {
  if (existsSync(log) && existsSync(target)) {
    if (realpathSync(log) === realpathSync(target)) return;
    throw new InputError(
      `both ${log} and ${target} hold a log of this shard. Move one aside, and keep it until rsmt net check passes: ` +
        "the more recent one may have been begun from an old store",
    );
  }
  if (existsSync(log)) {
    rmSync(`${target}.draft`, { recursive: true, force: true });
    copyDurably(realpathSync(log), `${target}.draft`);
    renameDurably(`${target}.draft`, target);
  }
  makeFolder(target);
  for (const leftover of [`${log}.link`, `${log}.old`]) rmSync(leftover, { recursive: true, force: true });
  symlinkSync(target, `${log}.link`, "junction");
  if (existsSync(log) || isLink(log)) renameDurably(log, `${log}.old`);
  finishMove(log);
  rmSync(`${log}.old`, { recursive: true, force: true });
}

/**
 * Takes the ledger's files of a shard whose folder the caller has locked, and returns how to give them back.
 * With `logDir`, they are first moved into a folder there, or found there.
 */
export function claimLogFolder(shardFolder: string, genesis: Genesis, logDir?: string): () => void {
  const log = logFolder(shardFolder);
  finishMove(log);
  if (logDir !== undefined) {
    const target = resolve(logDir, `${bytesToHex(genesis.digest).slice(0, 16)}-${basename(shardFolder)}`);
    if (!isLink(log) || existsSync(log) || existsSync(target)) move(log, target);
  }
  if (!isLink(log)) return () => {};
  if (!existsSync(log)) {
    throw new InputError(
      `the shard's log should be in ${readlinkSync(log)}. Mount that disk, or delete the link ${log} if it is lost`,
    );
  }
  // A copy of the shard's folder has the same link.
  return lockFolder(log);
}
