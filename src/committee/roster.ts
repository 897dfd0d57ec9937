/**
 * committee.json: where each validator and shard listens. It is public, and the same on every host. It gives
 * no authority, which comes from the genesis and the Trust Base alone, so it may list validators that have
 * retired or are yet to be appointed.
 *
 * @module
 */

import { join } from "node:path";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import type { Validator } from "../../spec/9-network/committee.js";
import { readIfPresent, writeDurably } from "../base/disk.js";
import { InputError } from "../base/input-error.js";
import { textOf } from "../base/text.js";

export interface Member extends Validator {
  readonly name: string;
  /** Who it is among CometBFT's peers. */
  readonly nodeId: string;
  /** Each is host:port. Shards and validators use `http`; CometBFT nodes use `p2p`, and `rpc` when they join. */
  readonly http: string;
  readonly p2p: string;
  readonly rpc: string;
}

export interface Roster {
  /** How many blocks CometBFT keeps. */
  readonly retainBlocks: number;
  readonly validators: readonly Member[];
  /** Each is named as its folder under shards/. */
  readonly shards: readonly { readonly name: string; readonly http: string }[];
}

const VERSION = 1;
const MAX_ROSTER_BYTES = 2 ** 20;

export const MIN_RETAIN_BLOCKS = 16;

/** Also the name of a folder, and a string in CometBFT's configuration. */
export const NAME = /^[a-z0-9][a-z0-9-]{0,31}$/;

const ADDRESS = /^(?:([a-z0-9][a-z0-9.-]{0,252})|\[([0-9a-f:]{2,45})\]):([1-9]\d{0,4})$/i;

export const rosterPath = (folder: string): string => join(folder, "committee.json");

export function splitAddress(address: string): { host: string; port: number } {
  const match = ADDRESS.exec(address);
  if (match === null || Number(match[3]) > 65535) throw new InputError(`${address} is not host:port`);
  return { host: match[1] ?? match[2], port: Number(match[3]) };
}

export function addressesOf({ validators, shards }: Roster): string[] {
  return [...validators.flatMap(({ http, p2p, rpc }) => [http, p2p, rpc]), ...shards.map(({ http }) => http)];
}

export function memberNamed<Entry extends { name: string }>(entries: readonly Entry[], name: string): Entry {
  const entry = entries.find((candidate) => candidate.name === name);
  if (entry !== undefined) return entry;
  throw new InputError(
    `committee.json has no ${name}, only ${entries.map((other) => other.name).join(", ")}`,
  );
}

export function writeRoster(folder: string, roster: Roster): void {
  const validators = roster.validators.map((member) => ({
    ...member,
    key: bytesToHex(member.key),
    engineKey: bytesToHex(member.engineKey),
  }));
  writeDurably(
    rosterPath(folder),
    `${JSON.stringify({ version: VERSION, ...roster, validators }, null, 2)}\n`,
  );
}

export function readRoster(folder: string): Roster {
  const path = rosterPath(folder);
  const bytes = readIfPresent(path, MAX_ROSTER_BYTES);
  if (bytes === undefined) throw new InputError(`${folder} is not a committee: it has no committee.json`);
  try {
    return parseRoster(JSON.parse(textOf(bytes, "it")));
  } catch (error) {
    throw new InputError(`${path} cannot be used: ${(error as Error).message}`);
  }
}

function parseRoster(json: Record<string, unknown> | null): Roster {
  if (json?.version !== VERSION) throw new Error(`expected "version": ${VERSION}`);
  const { retainBlocks } = json;
  if (!Number.isSafeInteger(retainBlocks) || (retainBlocks as number) < MIN_RETAIN_BLOCKS) {
    throw new Error(`"retainBlocks" is a whole number of at least ${MIN_RETAIN_BLOCKS}`);
  }
  function entries<T>(list: string, read: (field: (name: string, form: RegExp) => string) => T): T[] {
    const items = json?.[list];
    if (!Array.isArray(items)) throw new Error(`"${list}" is not a list`);
    return items.map((item, i) =>
      read((name, form) => {
        if (typeof item?.[name] === "string" && form.test(item[name])) return item[name];
        throw new Error(`${list}[${i}].${name} is missing or malformed`);
      }),
    );
  }
  const roster = {
    retainBlocks: retainBlocks as number,
    validators: entries("validators", (field) => ({
      name: field("name", NAME),
      key: hexToBytes(field("key", /^[0-9a-f]{66}$/i)),
      engineKey: hexToBytes(field("engineKey", /^[0-9a-f]{64}$/i)),
      nodeId: field("nodeId", /^[0-9a-f]{40}$/),
      http: field("http", ADDRESS),
      p2p: field("p2p", ADDRESS),
      rpc: field("rpc", ADDRESS),
    })),
    shards: entries("shards", (field) => ({
      name: field("name", /^(all|[01]+)$/),
      http: field("http", ADDRESS),
    })),
  };
  addressesOf(roster).forEach(splitAddress);
  const names = [...roster.validators, ...roster.shards].map(({ name }) => name);
  for (const values of [names, addressesOf(roster), roster.validators.map(({ key }) => bytesToHex(key))]) {
    const seen = new Set<string>();
    const twice = values.find((value) => seen.size === seen.add(value).size);
    if (twice !== undefined) throw new Error(`${twice} is listed twice`);
  }
  return roster;
}
