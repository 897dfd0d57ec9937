/**
 * Unicity's signatures: ECDSA on secp256k1 over a digest that is not hashed again, as r ‖ s ‖ v. A verifier
 * recovers the key with the help of v, and compares it with the one that it expects.
 *
 * @module
 */
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { concatBytes } from "@noble/hashes/utils.js";
import { equalBytes } from "../primitives/bits.js";

export const RECOVERABLE_BYTES = 65;

export const HIGHEST_S = secp256k1.Point.Fn.ORDER / 2n;

/** The compressed key under which r ‖ s signs the digest. It throws if there is none. */
export type KeyRecovery = (rs: Uint8Array, v: number, digest: Uint8Array) => Uint8Array;

export const recoverKey: KeyRecovery = (rs, v, digest) =>
  secp256k1.recoverPublicKey(concatBytes(Uint8Array.of(v), rs), digest, { prehash: false });

export function signRecoverably(digest: Uint8Array, secretKey: Uint8Array): Uint8Array {
  const signature = secp256k1.sign(digest, secretKey, { prehash: false, format: "recovered" });
  return concatBytes(signature.subarray(1), signature.subarray(0, 1));
}

export function isRecoverable(signature: Uint8Array): boolean {
  return signature.length === RECOVERABLE_BYTES && signature[64] <= 3;
}

export function recoversTo(
  signature: Uint8Array,
  digest: Uint8Array,
  key: Uint8Array,
  recover: KeyRecovery = recoverKey,
): boolean {
  // Anyone can turn s into its high twin, which wallets refuse. A leaf that kept it would spend a state for nothing.
  // Harmless in `!isRecoverable(signature)`: callers check the length, and recovery fails on any other v.
  if (!isRecoverable(signature) || bytesToNumberBE(signature.subarray(32, 64)) > HIGHEST_S) return false;
  try {
    return equalBytes(recover(signature.subarray(0, 64), signature[64], digest), key);
  } catch {
    return false;
  }
}
