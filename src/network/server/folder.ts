/**
 * The folder of a network. A host that plays one role needs only genesis.json and that role's part.
 *
 * ```text
 * genesis.json
 * trust-base.json   of a wallet network: what its wallets trust
 * admin.token       for the administrative routes of a service
 * archive/          public
 * core/             the embedded core's validator keys, and its last decision
 * shards/<prefix>/  a shard's key, its log and queue, and the store with its tree
 * ```
 *
 * @module
 */

import { randomBytes, randomInt } from "node:crypto";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { PROFILES, type ProfileName } from "../../../air/profiles.js";
import { type Committee, leastThreshold, MAX_VALIDATORS } from "../../../spec/9-network/committee.js";
import { createGenesis, type Genesis, type NetworkSuiteName } from "../../../spec/9-network/genesis.js";
import { HEADER_LIMIT } from "../../../spec/9-network/hash.js";
import { evenScheme, nameOf, type Prefix } from "../../../spec/9-network/scheme.js";
import { newSecretKey, publicKeyOf } from "../../../spec/9-network/signatures.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { readIfPresent, SECRET, writeDurably } from "../../base/disk.js";
import { InputError } from "../../base/input-error.js";
import { encodeGenesis, MAX_GENESIS_BYTES, parseGenesis, profileInGenesis } from "../protocol/genesis.js";
import { MAX_SHARDS } from "../protocol/parts.js";
import { Archive } from "./archive/archive.js";
import { writeWalletTrustBase } from "./wallets/epochs.js";

export interface NetworkOptions {
  /** How many shards; 1 by default. */
  shards?: number;
  /** `poseidon2` by default. */
  suite?: NetworkSuiteName;
  /** `default` unless named. Only it and `small` can be folded. The `sha256` suite takes none. */
  profile?: ProfileName;
  /** Random by default. */
  alpha?: number;
  /** The longest prefix that splits may reach; by default 12, for 4,096 shards. */
  maxPrefixBits?: number;
  /** The most segments in the proof of one update, which bounds the work of folding it; 8 by default. */
  maxSegments?: number;
  /** Makes a network for Unicity's wallets, who know it by this identifier. It needs the `sha256` suite. */
  walletNetwork?: number;
  /** How many keys the embedded core signs with, 4 by default; or a committee that keeps its own keys. */
  validators?: number | Committee;
}

export const genesisPath = (folder: string): string => join(folder, "genesis.json");
export const archiveFolder = (folder: string): string => join(folder, "archive");
export const coreFolder = (folder: string): string => join(folder, "core");
export const shardFolder = (folder: string, prefix: Prefix): string => join(folder, "shards", nameOf(prefix));

/** The prefixes that have a folder here. A folder also serves the shards that splits have made of its own. */
export function shardFolders(folder: string): Prefix[] {
  const names = existsSync(join(folder, "shards")) ? readdirSync(join(folder, "shards")) : [];
  return names.filter((name) => /^(all|[01]+)$/.test(name)).map((name) => (name === "all" ? "" : name));
}

export function readGenesis(folder: string): Genesis {
  const bytes = readIfPresent(genesisPath(folder), MAX_GENESIS_BYTES);
  if (bytes === undefined) throw new InputError(`${folder} is not a network: it has no genesis.json`);
  return parseGenesis(bytes);
}

/** Writes the secret keys of a role into its folder. */
export function writeSecrets(roleFolder: string, keys: readonly Uint8Array[]): void {
  const json = { version: 1, keys: keys.map((key) => bytesToHex(key)) };
  writeDurably(join(roleFolder, "secrets.json"), `${JSON.stringify(json, null, 2)}\n`, SECRET);
}

export function readSecrets(roleFolder: string): Uint8Array[] {
  const path = join(roleFolder, "secrets.json");
  const bytes = readIfPresent(path, MAX_GENESIS_BYTES);
  if (bytes === undefined) throw new InputError(`this role cannot run here: ${path} is missing`);
  try {
    const { version, keys } = JSON.parse(new TextDecoder().decode(bytes));
    const secrets = (keys as string[]).map((key) => hexToBytes(key));
    if (version === 1 && secrets.length > 0 && secrets.every(({ length }) => length === 32)) return secrets;
  } catch {
    // The parser's message could quote a secret.
  }
  throw new InputError(`${path} is not a list of secret keys of version 1`);
}

/** The token that lets its holder have a running node split a shard or change the epoch. */
export function adminToken(folder: string, { create = false } = {}): string {
  const path = join(folder, "admin.token");
  if (create && !existsSync(path)) writeDurably(path, `${randomBytes(32).toString("hex")}\n`, SECRET);
  const token = new TextDecoder().decode(readIfPresent(path, 1024)).trim();
  if (!/^[!-~]{16,}$/.test(token))
    throw new InputError(`${path} does not hold the token of a running service`);
  return token;
}

/** A committee of fresh keys, all held by the caller. */
export function localCommittee(size: number): { committee: Committee; secrets: Uint8Array[] } {
  if (!Number.isInteger(size) || size < 1 || size > MAX_VALIDATORS) {
    throw new InputError(`a committee has 1 to ${MAX_VALIDATORS} validators`);
  }
  const secrets = Array.from({ length: size }, newSecretKey);
  const validators = secrets.map((secret) => ({ key: publicKeyOf(secret), engineKey: new Uint8Array() }));
  return { committee: { threshold: leastThreshold(size), validators }, secrets };
}

/**
 * Makes a network in a folder that is new or empty: its keys, its empty archive and its genesis.json.
 *
 * @example
 * ```ts
 * const genesis = initNetwork("net", { shards: 4 });
 * console.log(genesis.digest);
 * ```
 */
export function initNetwork(folder: string, options: NetworkOptions = {}): Genesis {
  const {
    shards = 1,
    suite = options.walletNetwork === undefined ? "poseidon2" : "sha256",
    profile,
    validators = 4,
    maxPrefixBits = 12,
  } = options;
  if (existsSync(folder) && !(statSync(folder).isDirectory() && readdirSync(folder).length === 0)) {
    throw new InputError(`${folder} is not an empty folder`);
  }
  if (!Number.isInteger(shards) || shards < 1 || shards > MAX_SHARDS) {
    throw new InputError(`a network has 1 to ${MAX_SHARDS} shards`);
  }
  if (suite === "sha256" && profile !== undefined) {
    throw new InputError("under the sha256 suite the proof is the transcript, which takes no profile");
  }
  if (profile !== undefined && !Object.hasOwn(PROFILES, profile))
    throw new InputError("the profile is unknown");

  const operators = evenScheme(shards).map((prefix) => ({ prefix, secret: newSecretKey() }));
  const { committee, secrets } =
    typeof validators === "number" ? localCommittee(validators) : { committee: validators, secrets: [] };
  let genesis: Genesis;
  try {
    genesis = createGenesis({
      alpha: options.alpha ?? randomInt(HEADER_LIMIT),
      suiteName: suite,
      profileId: suite === "sha256" ? 0 : (profileInGenesis(profile ?? "default", 2)?.id ?? 0),
      maxPrefixBits,
      maxSegments: options.maxSegments ?? 8,
      walletNetwork: options.walletNetwork,
      shards: operators.map(({ prefix, secret }) => ({ prefix, key: publicKeyOf(secret) })),
      committee,
    });
  } catch (error) {
    throw error instanceof Rejection ? new InputError(error.detail) : error;
  }

  for (const { prefix, secret } of operators) writeSecrets(shardFolder(folder, prefix), [secret]);
  if (secrets.length > 0) writeSecrets(coreFolder(folder), secrets);
  new Archive(archiveFolder(folder), genesis);
  writeWalletTrustBase(folder, genesis);
  // Last, so that a folder with a genesis is a whole network.
  writeDurably(genesisPath(folder), encodeGenesis(genesis));
  return genesis;
}

/**
 * The archive of a network's folder, or one that is a folder of its own. Given a genesis, it must be of that.
 *
 * @example
 * ```ts
 * console.log(openArchive("net").rounds);
 * ```
 */
export function openArchive(folder: string, genesis?: Genesis): Archive {
  const own = existsSync(genesisPath(archiveFolder(folder))) ? archiveFolder(folder) : folder;
  // Its genesis.json would pass for that of an empty archive.
  if (own === folder && existsSync(join(folder, "committee.json"))) {
    throw new InputError(
      `each validator has its own archive: name one, as in ${join(folder, "validators", "NAME")}`,
    );
  }
  if (!existsSync(genesisPath(own))) throw new InputError(`${folder} is neither a network nor an archive`);
  return new Archive(own, genesis);
}
