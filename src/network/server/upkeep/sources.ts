/**
 * What the commands that look after a shard work from: its folder, its log, and the latest certified state.
 *
 * @module
 */
import { existsSync } from "node:fs";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { InputError } from "../../../base/input-error.js";
import type { Database } from "../../../database/database.js";
import type { CoreLink } from "../../protocol/core-link.js";
import { type CertifiedState, verifyCertifiedState } from "../../protocol/state.js";
import { Archive } from "../archive/archive.js";
import { archiveFolder, genesisPath, shardFolders } from "../folder.js";
import { batchesFolder, fileLog } from "../ledger/files.js";
import type { ShardLog } from "../ledger/ledger.js";
import { refuseReplica } from "../ledger/placement.js";
import { PostgresLedger } from "../ledger/postgres.js";
import { CoreView } from "../shard/core-view.js";

export interface UpkeepOptions {
  /** Where the certified roots are, if not in the folder's own archive. */
  readonly core?: CoreLink;
  /** Where the logs are, for replicas. */
  readonly database?: Database;
  /** `fraction` rises from 0 to 1 within each stage. */
  onProgress?(stage: string, fraction: number): void;
}

/** The name of the folder that holds a shard: its own, or that of the shard that it was split from. */
export function folderHolding(folder: string, prefix: Prefix): Prefix {
  const owners = shardFolders(folder).filter((named) => prefix.startsWith(named));
  const [owner] = owners.sort((a, b) => b.length - a.length);
  if (owner === undefined) throw new InputError(`no folder here holds a shard ${nameOf(prefix)}`);
  return owner;
}

export function localArchive(folder: string, genesis: Genesis): Archive | undefined {
  const own = archiveFolder(folder);
  return existsSync(genesisPath(own)) ? new Archive(own, genesis) : undefined;
}

/** Verified. An archive with no round says nothing: a shard's host may have been given a copy of the new folder. */
export async function latestCertified(
  folder: string,
  genesis: Genesis,
  core?: CoreLink,
): Promise<CertifiedState | undefined> {
  if (core !== undefined) return verifyCertifiedState(genesis, await core.latest());
  const archive = localArchive(folder, genesis);
  return archive?.rounds ? verifyCertifiedState(genesis, archive.certified()) : undefined;
}

/** A view of a core that has only this to say, or nothing. */
export async function fixedView(genesis: Genesis, certified?: CertifiedState): Promise<CoreView> {
  const absent = (): Promise<never> => Promise.reject(new Error("there is no core to ask"));
  const view = new CoreView(genesis, { submit: absent, latest: certified ? async () => certified : absent });
  if (certified !== undefined) await view.refresh();
  return view;
}

export type MeasuredLog = ShardLog & { readonly length: number };

/** For reading, also while the shard runs. */
export async function logOfFolder(
  shardFolder: string,
  named: Prefix,
  genesis: Genesis,
  database?: Database,
): Promise<MeasuredLog> {
  if (database === undefined) {
    refuseReplica(shardFolder);
    return fileLog(batchesFolder(shardFolder));
  }
  const ledger = new PostgresLedger(database, genesis, named);
  return {
    read: ledger.read.bind(ledger),
    append: ledger.append.bind(ledger),
    length: await ledger.countEntries(),
  };
}
