/**
 * The proofs that a wallet fetches: that a state is spent, and by which transaction, or that it was not spent
 * as of some round. Each is a certificate of Definition 5 under the `sha256` suite, with Unicity's certificate
 * of its root.
 *
 * @module
 */
import { concatBytes } from "@noble/hashes/utils.js";
import { sha256 } from "../1-hashing/suites.js";
import type { Certificate } from "../5-certificates/certificate.js";
import { decodePath, encodePath } from "../5-certificates/path.js";
import { verifyCertificate } from "../5-certificates/verifier.js";
import { covers, nameOf } from "../9-network/scheme.js";
import { equalBytes } from "../primitives/bits.js";
import { mismatch, Rejection } from "../support/rejection.js";
import {
  AGGREGATION_PARTITION,
  checkWalletCertificate,
  WALLET_CERTIFICATE,
  type WalletCertificate,
  type WalletTrustBase,
} from "./certificate.js";
import { byteString, orNull, taggedTuple, unsigned } from "./layout.js";
import {
  faultOfSpend,
  hasExpired,
  SPEND,
  SPEND_FAULTS,
  type Spend,
  spendValue,
  stateIdOf,
} from "./request.js";

/** Without its first three fields it is the answer "not yet", which proves nothing. */
export interface SpendProof {
  readonly spend: Spend | null;
  readonly referenceTime: bigint | null;
  readonly path: Uint8Array | null;
  readonly certificate: WalletCertificate;
}

export interface AbsenceProof {
  /** The path, then the key and the value of the leaf where it ends. No bytes for an empty shard. */
  readonly witness: Uint8Array;
  readonly certificate: WalletCertificate;
}

export const PROOF_TAGS = { spend: 39033, absence: 39034 } as const;

export const SPEND_PROOF = taggedTuple<SpendProof>(PROOF_TAGS.spend, 1, {
  spend: orNull(SPEND),
  referenceTime: orNull(unsigned),
  path: orNull(byteString),
  certificate: WALLET_CERTIFICATE,
});

export const ABSENCE_PROOF = taggedTuple<AbsenceProof>(PROOF_TAGS.absence, 1, {
  witness: byteString,
  certificate: WALLET_CERTIFICATE,
});

export function encodeWitness(certificate: Certificate): Uint8Array {
  if (certificate === null) return new Uint8Array();
  const { steps, terminal } = certificate;
  return concatBytes(encodePath(sha256, steps), terminal.key, terminal.value);
}

function decodeWitness(witness: Uint8Array): Certificate {
  if (witness.length === 0) return null;
  const terminal = { key: witness.subarray(-64, -32), value: witness.subarray(-32) };
  return { steps: decodePath(sha256, witness.subarray(0, -64)), terminal };
}

/** Whether the state is in the tree, by a path under a root that is certified for the state's own shard. */
function isRecorded(
  trustBase: WalletTrustBase,
  stateId: Uint8Array,
  path: Certificate,
  certificate: WalletCertificate,
): boolean {
  const { record, shard } = certificate;
  const root = equalBytes(record.root, new Uint8Array(32)) ? null : record.root;
  const { relation } = verifyCertificate(sha256, root, stateId, path);
  // Otherwise a state could be spent once in every shard, and is absent from all but its own.
  if (!covers(shard.prefix, stateId)) {
    throw new Rejection("routing", `the state does not belong to shard ${nameOf(shard.prefix)}`);
  }
  checkWalletCertificate(trustBase, certificate);
  return relation === "inclusion";
}

/**
 * Returns the spend that is recorded, or throws a `Rejection`. A wallet then compares it with its transaction:
 * the loser of a race gets a true proof of the winner's. The leaf binds neither the signature nor the deadline.
 */
export function checkSpendProof(
  trustBase: WalletTrustBase,
  { spend, referenceTime, path, certificate }: SpendProof,
): { stateId: Uint8Array; spend: Spend; referenceTime: bigint } {
  if (spend === null || referenceTime === null || path === null) {
    throw new Rejection("uncertified", "the answer holds no leaf, which does not show that there is none");
  }
  const stateId = stateIdOf(spend);
  // The core does not check owners. Without this, a shard's operator could spend anyone's token.
  const fault = faultOfSpend(stateId, spend);
  if (fault !== null) throw new Rejection("owner", SPEND_FAULTS[fault]);
  // The owner agreed to this transaction only until then.
  if (hasExpired(spend, referenceTime)) {
    throw new Rejection(
      "expired",
      `the leaf was made at ${referenceTime}, and was due before ${spend.expiresAt}`,
    );
  }
  // Otherwise an operator could date a leaf ahead, and open a time lock early.
  if (referenceTime > certificate.record.time) {
    throw new Rejection("reference-time", "the leaf claims a later time than the round that certifies it");
  }
  const terminal = { key: stateId, value: spendValue(spend.transactionHash, referenceTime) };
  isRecorded(trustBase, stateId, { steps: decodePath(sha256, path), terminal }, certificate);
  return { stateId, spend, referenceTime };
}

/** Returns if the state was unspent in the certificate's round. It may have been spent since. */
export function checkAbsenceProof(
  trustBase: WalletTrustBase,
  stateId: Uint8Array,
  proof: AbsenceProof,
): void {
  // A spent state is absent from every other partition's tree, and the same quorum seals those.
  const { id } = proof.certificate.partition;
  if (id !== AGGREGATION_PARTITION) throw mismatch("routing", "the partition", AGGREGATION_PARTITION, id);
  if (isRecorded(trustBase, stateId, decodeWitness(proof.witness), proof.certificate)) {
    throw new Rejection("absent-key", "the path ends at this very state, so it is spent");
  }
}
