/**
 * What the core can be asked to do. Anyone can send a transaction, so each carries its own authority:
 * an update, a split or a tick is signed by the shard's registered key, and an epoch change by the quorum in office.
 * Each also names the state that it applies to, and so cannot apply twice.
 *
 * @module
 */

import { type Committee, committeeDigest, type Vote } from "../../../spec/9-network/committee.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import { words } from "../../../spec/9-network/hash.js";
import type { Split, Update } from "../../../spec/9-network/round.js";
import type { Prefix } from "../../../spec/9-network/scheme.js";
import { message, SIGNATURE_BYTES, sign } from "../../../spec/9-network/signatures.js";
import { blob, bytes32, format, root, union } from "../../../spec/support/codec.js";
import { fastSha256 } from "../../base/sha256.js";
import { committee, counter, opening, shardPrefix as prefix, publicKey, signature, votes } from "./parts.js";

export const MAX_TRANSACTION_BYTES = 32 * 2 ** 20;

/** Leaves room for the other fields of an update. */
export const MAX_PROOF_BYTES = MAX_TRANSACTION_BYTES - 2048;

/** The paper's certification request. */
export interface UpdateTransaction extends Update {
  readonly kind: "update";
  readonly signature: Uint8Array;
}

export interface SplitTransaction extends Split {
  readonly kind: "split";
  /** The keys to register for σ‖0 and σ‖1. */
  readonly leftKey: Uint8Array;
  readonly rightKey: Uint8Array;
  readonly signature: Uint8Array;
}

export interface EpochTransaction {
  readonly kind: "epoch";
  /** The epoch that is to begin. */
  readonly epoch: number;
  readonly committee: Committee;
  /** Of the committee in office, on `epochMessage`. */
  readonly votes: readonly Vote[];
}

/** A shard of a wallet network asks for a round in which nothing need change but the time. */
export interface TickTransaction {
  readonly kind: "tick";
  readonly prefix: Prefix;
  /** The round that it is to follow. */
  readonly round: number;
  readonly signature: Uint8Array;
}

export type Transaction = UpdateTransaction | SplitTransaction | EpochTransaction | TickTransaction;

export const TRANSACTION = format(
  "transaction",
  1,
  union<"kind", Transaction>("kind", {
    update: { prefix, oldRoot: root, newRoot: bytes32, opening, proof: blob(MAX_PROOF_BYTES), signature },
    split: { prefix, witness: opening, leftKey: publicKey, rightKey: publicKey, signature },
    epoch: { epoch: counter, committee, votes },
    tick: { prefix, round: counter, signature },
  }),
);

/** A shard signs all of its transaction but the signature, which comes last. */
export function shardMessage(
  genesis: Genesis,
  kind: "update" | "split" | "tick",
  transaction: Uint8Array,
): Uint8Array {
  return message(kind, genesis.digest, transaction.subarray(0, -SIGNATURE_BYTES));
}

export function signTransaction(
  genesis: Genesis,
  unsigned:
    | Omit<UpdateTransaction, "signature">
    | Omit<SplitTransaction, "signature">
    | Omit<TickTransaction, "signature">,
  secretKey: Uint8Array,
): Uint8Array {
  const bytes = TRANSACTION.encode({ ...unsigned, signature: new Uint8Array(SIGNATURE_BYTES) });
  bytes.set(
    sign(shardMessage(genesis, unsigned.kind, bytes), secretKey, fastSha256),
    bytes.length - SIGNATURE_BYTES,
  );
  return bytes;
}

/** A vote on this only asks for the change. It takes effect, and enters the Trust Base, by a round's seal. */
export function epochMessage(genesis: Genesis, epoch: number, next: Committee): Uint8Array {
  return message("epoch", genesis.digest, words(epoch), committeeDigest(next));
}
