/**
 * ECDSA on secp256k1 over SHA-256: compressed keys of 33 bytes, and signatures of 64 bytes with a low s.
 * A signed message starts with its purpose and the network's genesis digest, so that a signature is of no
 * use for another purpose or in another network.
 *
 * @module
 */

import { secp256k1 } from "@noble/curves/secp256k1.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import type { Digest } from "../1-hashing/suite.js";

export const PUBLIC_KEY_BYTES = 33;
export const SIGNATURE_BYTES = 64;

type Purpose = "round" | "update" | "split" | "tick" | "epoch";

export function message(purpose: Purpose, genesisDigest: Digest, ...content: Uint8Array[]): Uint8Array {
  return concatBytes(utf8ToBytes(`rsmt/1/${purpose}\0`), genesisDigest, ...content);
}

export function newSecretKey(): Uint8Array {
  return secp256k1.utils.randomSecretKey();
}

export function publicKeyOf(secretKey: Uint8Array): Uint8Array {
  return secp256k1.getPublicKey(secretKey, true);
}

/** Only the compressed form counts, so that equal keys have equal bytes. */
export function isPublicKey(key: Uint8Array): boolean {
  return secp256k1.utils.isValidPublicKey(key, true);
}

/** Deterministic, by RFC 6979. */
export function sign(
  signed: Uint8Array,
  secretKey: Uint8Array,
  hash: (bytes: Uint8Array) => Uint8Array = sha256,
): Uint8Array {
  return secp256k1.sign(hash(signed), secretKey, { prehash: false });
}

/** `hash` may be a faster SHA-256, for a message of megabytes. */
export function isSignature(
  signature: Uint8Array,
  signed: Uint8Array,
  key: Uint8Array,
  hash: (bytes: Uint8Array) => Uint8Array = sha256,
): boolean {
  // Harmless in `signature.length === SIGNATURE_BYTES`: no file can spell another length, and the curve throws on one.
  return (
    signature.length === SIGNATURE_BYTES && secp256k1.verify(signature, hash(signed), key, { prehash: false })
  );
}
