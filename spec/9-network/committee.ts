/**
 * The validators of one epoch, and the rule by which they speak as one.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { equalBytes } from "../primitives/bits.js";
import { mismatch, Rejection } from "../support/rejection.js";
import { words } from "./hash.js";
import { isPublicKey, isSignature, publicKeyOf, sign } from "./signatures.js";

export const MAX_VALIDATORS = 256;
export const MAX_COMETBFT_KEY_BYTES = 64;

export interface Validator {
  /** Signs rounds. */
  readonly key: Uint8Array;
  /** Who the validator is to CometBFT. Opaque here, and empty under an embedded core. The genesis fixes the name. */
  readonly engineKey: Uint8Array;
}

export interface Committee {
  /** How many validators make a quorum. */
  readonly threshold: number;
  readonly validators: readonly Validator[];
}

export interface Vote {
  /** The validator's place in the committee, from 0. */
  readonly signer: number;
  readonly signature: Uint8Array;
  /** In a wallet network's rounds: the same validator's signature on Unicity's certificate. */
  readonly countersignature?: Uint8Array;
}

/** More than two thirds, so that any two quorums share more than a third of the validators. */
export function leastThreshold(validators: number): number {
  return Math.floor((2 * validators) / 3) + 1;
}

export function checkCommittee({ threshold, validators }: Committee): void {
  const refuse = (detail: string): never => {
    throw new Rejection("committee", detail);
  };
  const size = validators.length;
  // Harmless in `size < 1`: an empty committee has no threshold that the next check takes.
  if (size < 1 || size > MAX_VALIDATORS)
    refuse(`a committee has 1 to ${MAX_VALIDATORS} validators, not ${size}`);
  if (!Number.isInteger(threshold) || threshold < leastThreshold(size) || threshold > size) {
    refuse(`a quorum of ${size} validators is ${leastThreshold(size)} to ${size} of them, not ${threshold}`);
  }
  for (const [i, { key, engineKey }] of validators.entries()) {
    if (!isPublicKey(key)) refuse(`the key of validator ${i} is not a compressed secp256k1 key`);
    if (engineKey.length > MAX_COMETBFT_KEY_BYTES) refuse(`the CometBFT key of validator ${i} is too long`);
  }
  if (new Set(validators.map(({ key }) => bytesToHex(key))).size < size)
    refuse("two validators have one key");
}

export function committeeDigest({ threshold, validators }: Committee): Uint8Array {
  const members = validators.flatMap(({ key, engineKey }) => [key, words(engineKey.length), engineKey]);
  return sha256(
    concatBytes(utf8ToBytes("rsmt/1/committee\0"), words(threshold, validators.length), ...members),
  );
}

/** The vote of the key's holder, or nothing if the holder is not on the committee. */
export function vote(committee: Committee, signed: Uint8Array, secretKey: Uint8Array): Vote | undefined {
  const own = publicKeyOf(secretKey);
  const signer = committee.validators.findIndex(({ key }) => equalBytes(key, own));
  return signer < 0 ? undefined : { signer, signature: sign(signed, secretKey) };
}

export function isVote(committee: Committee, signed: Uint8Array, { signer, signature }: Vote): boolean {
  const validator = committee.validators[signer];
  return validator !== undefined && isSignature(signature, signed, validator.key);
}

/** Returns if enough different validators signed. Every vote must hold, even one beyond the threshold. */
export function checkQuorum(committee: Committee, signed: Uint8Array, votes: readonly Vote[]): void {
  // Otherwise one validator could make a quorum by itself.
  const twice = votes.find(({ signer }, i) => votes.findIndex((other) => other.signer === signer) < i);
  if (twice !== undefined)
    throw new Rejection("duplicate-signer", `validator ${twice.signer} is counted twice`);
  if (votes.length < committee.threshold) {
    throw mismatch("quorum", "the number of signatures", committee.threshold, votes.length);
  }
  const bad = votes.find((each) => !isVote(committee, signed, each));
  if (bad !== undefined) {
    throw new Rejection("signature", `validator ${bad.signer} did not sign this statement for this network`);
  }
}
