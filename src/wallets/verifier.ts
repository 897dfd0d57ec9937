/**
 * Verifying a file of Unicity's, and holding it against what the caller expects.
 *
 * @module
 */
import { checkWalletCertificate, type WalletTrustBase } from "../../spec/10-wallets/certificate.js";
import { checkAbsenceProof, checkSpendProof } from "../../spec/10-wallets/proofs.js";
import { Rejection } from "../../spec/support/rejection.js";
import { takeBytes } from "../base/arguments.js";
import { InputError } from "../base/input-error.js";
import { demand } from "../verifiers/expectations.js";
import { decodeWalletFile } from "./file.js";

export interface WalletExpectations {
  /** The state that the proof must be about. A proof of non-inclusion does not name one, so it needs this. */
  stateId?: Uint8Array;
  /** The transaction that must have spent the state, or `null` if it must be unspent. */
  transactionHash?: Uint8Array | null;
}

/** What a quorum certified of a shard. Times are Unix seconds. */
export interface CertifiedShard {
  readonly networkId: number;
  /** The aggregation layer is 7. Like the SDK, a proof of inclusion may be of any. */
  readonly partition: number;
  readonly round: bigint;
  readonly time: bigint;
  /** The shard's prefix, in binary digits. */
  readonly shard: string;
  readonly root: Uint8Array;
}

export type WalletStatement = CertifiedShard &
  (
    | { readonly kind: "wallet-certificate" }
    | { readonly kind: "wallet-non-inclusion"; readonly stateId: Uint8Array }
    | {
        readonly kind: "wallet-inclusion";
        readonly stateId: Uint8Array;
        /** The public key that signed the spend. */
        readonly owner: Uint8Array;
        readonly transactionHash: Uint8Array;
        /** Compare it with the transaction's deadline. The one in the proof is unauthenticated, and may have been removed. */
        readonly referenceTime: bigint;
      }
  );

/**
 * Verifies a Unicity Certificate, or a proof that a state is spent or unspent, from any Unicity network. Returns
 * what it shows, or throws a `Rejection`. It takes CBOR, its hex or base64, or the service's JSON-RPC answer.
 *
 * @example
 * ```ts
 * import { readFileSync } from "node:fs";
 * const trustBase = parseWalletTrustBase(readFileSync("net/trust-base.json"));
 * const statement = verifyWalletProof(readFileSync("spend.cbor"), trustBase);
 * if (statement.kind === "wallet-inclusion") console.log(statement.stateId, statement.transactionHash);
 * ```
 */
export function verifyWalletProof(
  file: Uint8Array,
  trustBase: WalletTrustBase,
  expected: WalletExpectations = {},
): WalletStatement {
  const stateId =
    expected.stateId === undefined ? undefined : takeBytes(expected.stateId, "the state id", 32);
  const transaction =
    expected.transactionHash === undefined || expected.transactionHash === null
      ? expected.transactionHash
      : takeBytes(expected.transactionHash, "the transaction's hash", 32);
  // With no threshold, no count of signatures would fall short of it.
  if (!(trustBase?.threshold >= 1) || typeof trustBase.keys?.get !== "function") {
    throw new InputError("the trust base must come from parseWalletTrustBase");
  }
  const decoded = decodeWalletFile(takeBytes(file, "the proof"));
  const { record, shard, partition, seal } = decoded.certificate;
  const { round, time, root } = record;
  const certified = {
    networkId: seal.networkId,
    partition: partition.id,
    round,
    time,
    shard: shard.prefix,
    root,
  };

  switch (decoded.kind) {
    case "wallet-inclusion": {
      const { spend, ...leaf } = checkSpendProof(trustBase, decoded);
      const { transactionHash, predicate } = spend;
      demand("key", leaf.stateId, stateId);
      demand("value", transactionHash, transaction);
      return { kind: decoded.kind, ...certified, ...leaf, owner: predicate.parameters, transactionHash };
    }
    case "wallet-non-inclusion":
      demand("value", null, transaction);
      if (stateId === undefined) throw new InputError("a proof of non-inclusion needs the id of its state");
      checkAbsenceProof(trustBase, stateId, decoded);
      return { kind: decoded.kind, ...certified, stateId };
    case "wallet-certificate":
      // The file chooses its own kind. Otherwise any true certificate would pass for the proof that was asked for.
      if (stateId !== undefined || transaction !== undefined) {
        throw new Rejection("file-kind", "a certificate alone says nothing of a state");
      }
      checkWalletCertificate(trustBase, decoded.certificate);
      return { kind: decoded.kind, ...certified };
  }
}
