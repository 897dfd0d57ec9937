/**
 * A wallet spends a state of a token by having the network record it. The key is the state's id, which names
 * its owner, and the value binds the transaction that spends it. The network never sees that transaction.
 *
 * @module
 */
import { isPublicKey } from "../9-network/signatures.js";
import { equalBytes } from "../primitives/bits.js";
import { hashCbor } from "./cbor.js";
import { byteString, orNull, taggedTuple, unsigned } from "./layout.js";
import { type KeyRecovery, RECOVERABLE_BYTES, recoversTo } from "./recovery.js";

/** Says who may spend a state. Engine 1 with code 1 is the holder of the key in `parameters`. */
interface OwnerPredicate {
  readonly engine: bigint;
  readonly code: Uint8Array;
  readonly parameters: Uint8Array;
}

/** What the SDK calls certification data. */
export interface Spend {
  readonly predicate: OwnerPredicate;
  readonly sourceStateHash: Uint8Array;
  readonly transactionHash: Uint8Array;
  /** In Unix seconds: the first moment at which the spend may no longer be recorded. */
  readonly expiresAt: bigint | null;
  readonly signature: Uint8Array;
}

export interface SpendRequest {
  readonly stateId: Uint8Array;
  readonly spend: Spend;
  /** Unused. */
  readonly count: bigint;
}

const PREDICATE = taggedTuple<OwnerPredicate>(39032, null, {
  engine: unsigned,
  code: byteString,
  parameters: byteString,
});

export const SPEND = taggedTuple<Spend>(39031, 2, {
  predicate: PREDICATE,
  sourceStateHash: byteString,
  transactionHash: byteString,
  expiresAt: orNull(unsigned),
  signature: byteString,
});

export const SPEND_REQUEST = taggedTuple<SpendRequest>(39030, 1, {
  stateId: byteString,
  spend: SPEND,
  count: unsigned,
});

export function ownedBy(publicKey: Uint8Array): OwnerPredicate {
  return { engine: 1n, code: Uint8Array.of(1), parameters: publicKey };
}

/** The key in the tree. */
export function stateIdOf(state: Pick<Spend, "predicate" | "sourceStateHash">): Uint8Array {
  return hashCbor([PREDICATE.toItem(state.predicate), state.sourceStateHash]);
}

/** The value in the tree. The reference time is the network's time when the leaf was made. */
export function spendValue(transactionHash: Uint8Array, referenceTime: bigint | number): Uint8Array {
  return hashCbor([transactionHash, referenceTime]);
}

/** What the owner signs. It covers the deadline only through the transaction's hash. */
export function ownerDigest(spend: Pick<Spend, "sourceStateHash" | "transactionHash">): Uint8Array {
  return hashCbor([spend.sourceStateHash, spend.transactionHash]);
}

export function hasExpired({ expiresAt }: Spend, time: bigint | number): boolean {
  return expiresAt !== null && time >= expiresAt;
}

/** Why a spend is not its owner's, by the SDK's name for it. */
export const SPEND_FAULTS = {
  UNSUPPORTED_ALGORITHM: "the predicate is not that of a signature",
  INVALID_PUBLIC_KEY_FORMAT: "the owner's key is not a compressed secp256k1 key",
  INVALID_SOURCE_STATE_HASH_FORMAT: "the source state's hash does not have 32 bytes",
  STATE_ID_MISMATCH: "the state id is not that of the predicate and the source state",
  INVALID_SIGNATURE_FORMAT: "the signature does not have 65 bytes",
  INVALID_TRANSACTION_HASH_FORMAT: "the transaction's hash does not have 32 bytes",
  SIGNATURE_VERIFICATION_FAILED: "the owner did not sign this, with a low s and the right recovery id",
} as const;

type SpendFault = keyof typeof SPEND_FAULTS;

/** The first fault in the order of that list, or `null` if the owner of the state with this id signed the spend. */
export function faultOfSpend(stateId: Uint8Array, spend: Spend, recover?: KeyRecovery): SpendFault | null {
  const { predicate, sourceStateHash, transactionHash, signature } = spend;
  // Code 2 is a burn, whose parameters the burner chooses. Taken for a key, they would bring the token back.
  if (predicate.engine !== 1n || !equalBytes(predicate.code, Uint8Array.of(1)))
    return "UNSUPPORTED_ALGORITHM";
  const isSigned = recoversTo(signature, ownerDigest(spend), predicate.parameters, recover);
  // A recovered key is well formed, so a true spend is spared this square root.
  // Harmless in `!isSigned`: it only saves time.
  if (!isSigned && !isPublicKey(predicate.parameters)) return "INVALID_PUBLIC_KEY_FORMAT";
  if (sourceStateHash.length !== 32) return "INVALID_SOURCE_STATE_HASH_FORMAT";
  // Otherwise anyone could sign with a key of their own, and take up the id of another's state.
  if (!equalBytes(stateId, stateIdOf(spend))) return "STATE_ID_MISMATCH";
  if (signature.length !== RECOVERABLE_BYTES) return "INVALID_SIGNATURE_FORMAT";
  if (transactionHash.length !== 32) return "INVALID_TRANSACTION_HASH_FORMAT";
  return isSigned ? null : "SIGNATURE_VERIFICATION_FAILED";
}
