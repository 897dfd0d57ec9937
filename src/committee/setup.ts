/**
 * The folder of a network whose core is a committee. Beside genesis.json and shards/ it has:
 *
 * ```text
 * committee.json                  where everyone listens
 * validators/<name>/secrets.json  its keys
 * validators/<name>/archive/      its copy of the public archive
 * validators/<name>/replica/      its copy of the core
 * validators/<name>/engine/       CometBFT's blocks and configuration
 * ```
 *
 * @module
 */
import { chmodSync, existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Committee, leastThreshold, MAX_VALIDATORS } from "../../spec/9-network/committee.js";
import { nameOf } from "../../spec/9-network/scheme.js";
import { lockFolder, makeFolder } from "../base/disk.js";
import { InputError } from "../base/input-error.js";
import { Archive } from "../network/server/archive/archive.js";
import {
  adminToken,
  archiveFolder,
  initNetwork,
  type NetworkOptions,
  readGenesis,
} from "../network/server/folder.js";
import { createCometBftHome, resetCometBftHome, type TrustedBlock } from "./cometbft-home.js";
import {
  identityOf,
  newValidatorSecrets,
  readValidatorSecrets,
  type ValidatorSecrets,
  writeValidatorSecrets,
} from "./keys.js";
import {
  addressesOf,
  type Member,
  MIN_RETAIN_BLOCKS,
  memberNamed,
  NAME,
  type Roster,
  readRoster,
  splitAddress,
  writeRoster,
} from "./roster.js";

export interface CommitteeOptions extends Omit<NetworkOptions, "validators"> {
  /** 4 by default, which tolerate one fault. */
  validators?: number;
  /** The first of the loopback ports: one for each shard, then three for each validator. */
  port?: number;
  retainBlocks?: number;
}

const DEFAULT_PORT = 26_700;

/** CometBFT makes a block in ten seconds when idle, and otherwise two for each round. */
const DEFAULT_RETAIN_BLOCKS = 10_000;

export const validatorFolder = (folder: string, name: string): string => join(folder, "validators", name);
export const cometBftFolder = (home: string): string => join(home, "engine");
export const replicaFolder = (home: string): string => join(home, "replica");

function memberAt(name: string, secrets: ValidatorSecrets, host: string, port: number): Member {
  const [http, p2p, rpc] = [0, 1, 2].map((i) => `${host}:${port + i}`);
  splitAddress(rpc);
  return { name, ...identityOf(secrets), http, p2p, rpc };
}

function createValidator(folder: string, name: string, secrets: ValidatorSecrets): void {
  const home = validatorFolder(folder, name);
  makeFolder(home);
  // It will hold the socket that commits blocks.
  chmodSync(home, 0o700);
  writeValidatorSecrets(home, secrets);
  createCometBftHome(cometBftFolder(home));
  new Archive(archiveFolder(home), readGenesis(folder));
}

/** Makes a network of validators v0, v1, … on loopback, in a folder that is new or empty. */
export function initCommittee(folder: string, options: CommitteeOptions = {}): Roster {
  const {
    validators: size = 4,
    shards = 1,
    port = DEFAULT_PORT,
    retainBlocks = DEFAULT_RETAIN_BLOCKS,
  } = options;
  if (!Number.isInteger(size) || size < 1 || size > MAX_VALIDATORS) {
    throw new InputError(`a committee has 1 to ${MAX_VALIDATORS} validators`);
  }
  if (!Number.isSafeInteger(retainBlocks) || retainBlocks < MIN_RETAIN_BLOCKS) {
    throw new InputError(`CometBFT keeps at least ${MIN_RETAIN_BLOCKS} blocks`);
  }
  const ports = shards + 3 * size;
  if (!Number.isInteger(port) || port < 1 || port + ports > 65_536) {
    throw new InputError(`the network needs ${ports} ports, which do not fit from ${port} on`);
  }
  const secrets = Array.from({ length: size }, newValidatorSecrets);
  const validators = secrets.map((keys, i) => memberAt(`v${i}`, keys, "127.0.0.1", port + shards + 3 * i));
  const genesis = initNetwork(folder, { ...options, validators: readCommittee(validators) });
  // Each validator has an archive of its own. An empty one here would pass for the network's.
  rmSync(archiveFolder(folder), { recursive: true });
  for (const [i, { name }] of validators.entries()) createValidator(folder, name, secrets[i]);
  const operators = genesis.shards.map(({ prefix }, i) => ({
    name: nameOf(prefix),
    http: `127.0.0.1:${port + i}`,
  }));
  const roster = { retainBlocks, validators, shards: operators };
  // Shards that start at the same moment would each make one.
  adminToken(folder, { create: true });
  writeRoster(folder, roster);
  return roster;
}

/** These members as a committee, with the least quorum that is safe. */
export function readCommittee(members: readonly Member[]): Committee {
  const validators = members.map(({ key, engineKey }) => ({ key, engineKey }));
  return { threshold: leastThreshold(members.length), validators };
}

/**
 * Makes the keys of one more validator and lists it. It has no vote until an epoch change appoints it.
 * `address` is the first of its three ports; by default they are on loopback, above all that are listed.
 */
export function addValidator(folder: string, name: string, address?: string): Member {
  const roster = readRoster(folder);
  if (!NAME.test(name) || /^(all|[01]+)$/.test(name)) {
    throw new InputError("a validator's name is up to 32 of a-z, 0-9 and -, and not the name of a shard");
  }
  if (roster.validators.some((other) => other.name === name) || existsSync(validatorFolder(folder, name))) {
    throw new InputError(`there is a validator ${name} already`);
  }
  const taken = addressesOf(roster);
  const first = address ?? `127.0.0.1:${Math.max(...taken.map((other) => splitAddress(other).port)) + 1}`;
  const secrets = newValidatorSecrets();
  const member = memberAt(name, secrets, first.replace(/:\d+$/, ""), splitAddress(first).port);
  const clash = [member.http, member.p2p, member.rpc].find((own) => taken.includes(own));
  if (clash !== undefined) throw new InputError(`${clash} is listed already`);
  createValidator(folder, name, secrets);
  writeRoster(folder, { ...roster, validators: [...roster.validators, member] });
  return member;
}

/** Makes a stopped validator start from its peers' snapshot. Its keys, last vote and archive stay. */
export function resyncValidator(folder: string, name: string, trusted: TrustedBlock): void {
  const roster = readRoster(folder);
  const home = validatorFolder(folder, memberNamed(roster.validators, name).name);
  if (roster.validators.length < 2) throw new InputError("the only validator has no peer to learn from");
  readValidatorSecrets(home);
  const unlock = lockFolder(home);
  try {
    resetCometBftHome(cometBftFolder(home), trusted);
  } finally {
    unlock();
  }
}
