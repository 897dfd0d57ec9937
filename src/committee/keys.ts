/**
 * A validator's three keys. Each has one purpose, so that no signature can serve for another.
 *
 * @module
 */
import { ed25519 } from "@noble/curves/ed25519.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { newSecretKey, publicKeyOf } from "../../spec/9-network/signatures.js";
import { InputError } from "../base/input-error.js";
import { readSecrets, writeSecrets } from "../network/server/folder.js";
import type { Member } from "./roster.js";

export interface ValidatorSecrets {
  /** secp256k1: signs rounds. CometBFT never sees it. */
  readonly rounds: Uint8Array;
  /** Ed25519: signs CometBFT's proposals and votes. */
  readonly consensus: Uint8Array;
  /** Ed25519: authenticates CometBFT's connections. */
  readonly node: Uint8Array;
}

export function newValidatorSecrets(): ValidatorSecrets {
  const { randomSecretKey } = ed25519.utils;
  return { rounds: newSecretKey(), consensus: randomSecretKey(), node: randomSecretKey() };
}

export function writeValidatorSecrets(home: string, { rounds, consensus, node }: ValidatorSecrets): void {
  writeSecrets(home, [rounds, consensus, node]);
}

export function readValidatorSecrets(home: string): ValidatorSecrets {
  const [rounds, consensus, node] = readSecrets(home);
  if (node === undefined) throw new InputError(`${home} does not hold the three keys of a validator`);
  return { rounds, consensus, node };
}

/** How CometBFT names the holder of an Ed25519 key. */
export function cometBftAddress(publicKey: Uint8Array): string {
  return bytesToHex(sha256(publicKey).subarray(0, 20));
}

export function identityOf(secrets: ValidatorSecrets): Pick<Member, "key" | "engineKey" | "nodeId"> {
  return {
    key: publicKeyOf(secrets.rounds),
    engineKey: ed25519.getPublicKey(secrets.consensus),
    nodeId: cometBftAddress(ed25519.getPublicKey(secrets.node)),
  };
}
