/**
 * genesis.json. It holds parameters only: whoever reads it computes g, over empty roots.
 *
 * @module
 */

import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { ALL_PROFILES, type Profile, type ProfileName, profileWithId } from "../../../air/profiles.js";
import { MAX_VALIDATORS } from "../../../spec/9-network/committee.js";
import { createGenesis, type Genesis, type NetworkSuiteName } from "../../../spec/9-network/genesis.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { takeBytes } from "../../base/arguments.js";
import { InputError } from "../../base/input-error.js";
import { textOf } from "../../base/text.js";
import { MAX_SHARDS } from "./parts.js";

const FIRST_FIELDS = [
  "version",
  "alpha",
  "suite",
  "profile",
  "maxPrefixBits",
  "shards",
  "threshold",
  "validators",
];

/** The fields of each version. */
const FIELDS = new Map<unknown, string[]>([
  [1, FIRST_FIELDS],
  [2, [...FIRST_FIELDS, "maxSegments", "walletNetwork"]],
]);

export const MAX_GENESIS_BYTES = 2 ** 20;

/** The profile of the shards' proofs; `null` under the `sha256` suite. */
export function profileOf(genesis: Genesis): ProfileName | null {
  return profileWithId(genesis.profileId)?.name ?? null;
}

/** The revision that a name stands for in a genesis of this version. */
export function profileInGenesis(name: unknown, version: unknown): Profile | undefined {
  return ALL_PROFILES.find((profile) => profile.name === name && profile.version === version);
}

interface GenesisSettings extends Pick<Genesis, "version" | "alpha" | "maxPrefixBits"> {
  readonly suite: string;
  readonly profile: ProfileName | null;
  readonly maxSegments?: number;
  readonly walletNetwork?: number | null;
}

/** The fields of a genesis file that come before its keys, in their order there. */
export function settingsInFile(genesis: Genesis): GenesisSettings {
  const { version, alpha, suiteName, maxPrefixBits, maxSegments, walletNetwork = null } = genesis;
  return {
    version,
    alpha,
    suite: suiteName,
    profile: profileOf(genesis),
    maxPrefixBits,
    ...(version > 1 && { maxSegments, walletNetwork }),
  };
}

export function encodeGenesis(genesis: Genesis): string {
  const { shards, committee } = genesis;
  const json = {
    ...settingsInFile(genesis),
    shards: shards.map(({ prefix, key }) => ({ prefix, key: bytesToHex(key) })),
    threshold: committee.threshold,
    validators: committee.validators.map(({ key, engineKey }) => ({
      key: bytesToHex(key),
      engineKey: bytesToHex(engineKey),
    })),
  };
  return `${JSON.stringify(json, null, 2)}\n`;
}

function refuse(detail: string): never {
  throw new InputError(`not a usable genesis: ${detail}`);
}

/** A field that g does not bind would mislead, so an object has exactly the given fields. */
function object(json: unknown, what: string, ...names: string[]): Record<string, unknown> {
  if (typeof json !== "object" || json === null || Array.isArray(json)) refuse(`${what} is not an object`);
  const missing = names.find((name) => !Object.hasOwn(json, name));
  if (missing !== undefined) refuse(`${what} has no "${missing}"`);
  if (Object.keys(json).length > names.length) refuse(`${what} has fields other than ${names.join(", ")}`);
  return json as Record<string, unknown>;
}

function array(json: unknown, what: string, max: number): unknown[] {
  return Array.isArray(json) && json.length <= max
    ? json
    : refuse(`"${what}" is not a list of at most ${max}`);
}

function bytes(json: unknown, what: string): Uint8Array {
  return typeof json === "string" && /^([0-9a-f]{2}){0,64}$/i.test(json)
    ? hexToBytes(json)
    : refuse(`${what} is not a key in hex`);
}

/**
 * Reads the text of a genesis file, and computes its digest. Throws an `InputError` if it is not one.
 *
 * @example
 * ```ts
 * import { readFileSync } from "node:fs";
 * const genesis = parseGenesis(readFileSync("net/genesis.json"));
 * console.log(genesis.alpha, genesis.digest);
 * ```
 */
export function parseGenesis(source: string | Uint8Array): Genesis {
  if (source?.length > MAX_GENESIS_BYTES) refuse(`it has more than ${MAX_GENESIS_BYTES} bytes`);
  const text = textOf(
    typeof source === "string" ? source : takeBytes(source, "a genesis file"),
    "the genesis",
  );
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    refuse("it is not JSON in UTF-8");
  }
  const names = FIELDS.get((json as { version?: unknown } | null)?.version);
  if (names === undefined) refuse('expected "version": 1 or 2');
  const top = object(json, "it", ...names);
  const profile = profileInGenesis(top.profile, top.version);
  if (profile === undefined && top.profile !== null) refuse("it names an unknown profile");
  if (typeof top.suite !== "string") refuse("its suite is not a name");
  const shards = array(top.shards, "shards", MAX_SHARDS).map((item, i) => {
    const { prefix, key } = object(item, `shard ${i}`, "prefix", "key");
    return { prefix: prefix as string, key: bytes(key, `the key of shard ${i}`) };
  });
  const validators = array(top.validators, "validators", MAX_VALIDATORS).map((item, i) => {
    const { key, engineKey } = object(item, `validator ${i}`, "key", "engineKey");
    return {
      key: bytes(key, `the key of validator ${i}`),
      engineKey: bytes(engineKey, `the CometBFT key of validator ${i}`),
    };
  });
  try {
    // It checks the type of each number and prefix along with its range.
    return createGenesis({
      alpha: top.alpha as number,
      suiteName: top.suite as NetworkSuiteName,
      profileId: profile?.id ?? 0,
      maxPrefixBits: top.maxPrefixBits as number,
      ...(top.version !== 1 && {
        maxSegments: top.maxSegments as number,
        walletNetwork: (top.walletNetwork as number | null) ?? undefined,
      }),
      shards,
      committee: { threshold: top.threshold as number, validators },
    });
  } catch (error) {
    if (error instanceof Rejection) refuse(error.detail);
    throw error;
  }
}
