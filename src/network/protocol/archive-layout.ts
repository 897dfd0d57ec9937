/**
 * What an archive is made of. Everything but the index and two small pointers is an object, named by its SHA-256.
 *
 * ```text
 * genesis.json
 * index/<page>            for each round, (c, R) and the name of its record; never pruned
 * objects/<2 hex>/<hex>   round records, transactions, Trust Bases, the checkpoint
 * checkpoint.json         the latest accepted checkpoint
 * pruned.json             the round behind which records and transactions are gone
 * ```
 *
 * @module
 */

import { bytesToHex } from "@noble/hashes/utils.js";
import type { Digest } from "../../../spec/1-hashing/suite.js";
import type { Seal } from "../../../spec/9-network/trust-base.js";
import { equalBytes } from "../../../spec/primitives/bits.js";
import { bytes32, format, list, struct } from "../../../spec/support/codec.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { fastSha256 } from "../../base/sha256.js";
import { countersignedSeal } from "./countersigning.js";
import { MAX_SHARDS, trustBase } from "./parts.js";
import { type CertifiedState, type CoreState, coreState } from "./state.js";
import { MAX_TRANSACTION_BYTES } from "./transactions.js";

export const MAX_OBJECT_BYTES = MAX_TRANSACTION_BYTES;

/** Page p of the index holds the rounds from 256p + 1 on. */
export const PAGE_ROUNDS = 256;

export interface IndexEntry {
  readonly schemeCommitment: Digest;
  readonly globalRoot: Digest;
  /** The lowest peak of D after the round. With these, a membership path takes O(log² n) hashes. */
  readonly peak: Digest;
  /** The name of the round's record. */
  readonly record: Uint8Array;
}

export interface RoundRecord {
  readonly seal: Seal;
  /** After the round. */
  readonly state: CoreState;
  /** The names of objects. */
  readonly trustBase: Uint8Array;
  readonly transactions: readonly Uint8Array[];
}

/** The names of a round's transactions: an update of each shard, a split and an epoch change at most. */
export const transactionNames = list(bytes32, MAX_SHARDS + 2);

export const INDEX_PAGE = format(
  "round-index",
  1,
  list(
    struct<IndexEntry>({ schemeCommitment: bytes32, globalRoot: bytes32, peak: bytes32, record: bytes32 }),
    PAGE_ROUNDS,
  ),
);

export const ROUND_RECORD = format(
  "round-record",
  1,
  struct<RoundRecord>({
    seal: countersignedSeal,
    state: coreState,
    trustBase: bytes32,
    transactions: transactionNames,
  }),
);

export const TRUST_BASE = format("trust-base", 1, trustBase);

/** A round, with the state after it. */
export interface ArchivedRound extends CertifiedState {
  /** In the order in which they were applied. */
  readonly transactions: readonly Uint8Array[];
}

/** Hands a round's objects to `put`, which names them, and returns the round's entry in the index. */
export function storeRound(round: ArchivedRound, put: (content: Uint8Array) => Uint8Array): IndexEntry {
  const { state, seal } = round;
  if (seal === null) throw new RangeError("round 0 has no record");
  const trustBase = put(TRUST_BASE.encode(round.trustBase));
  const record = put(
    ROUND_RECORD.encode({ seal, state, trustBase, transactions: round.transactions.map(put) }),
  );
  const { schemeCommitment, globalRoot } = seal;
  return { schemeCommitment, globalRoot, peak: state.peaks[state.peaks.length - 1], record };
}

export interface ArchiveSummary {
  readonly rounds: number;
  /** Rounds up to this one have lost their transactions; 0 if none has. */
  readonly pruned: number;
  /** The latest accepted checkpoint: the last round that it covers, and its object's name in hex. */
  readonly checkpoint: { readonly round: number; readonly object: string } | null;
}

/** The files of an archive, here or elsewhere. Whoever reads them checks them. */
export interface ArchiveSource {
  summary(): ArchiveSummary | Promise<ArchiveSummary>;
  /** The bytes at a path within the archive, or nothing. */
  file(path: string): Uint8Array | undefined | Promise<Uint8Array | undefined>;
}

/** The only paths that a source serves. */
export const ARCHIVE_PATH = /^(genesis\.json|index\/\d{1,7}|objects\/[0-9a-f]{2}\/[0-9a-f]{64})$/;

export function pagePath(round: number): string {
  return `index/${Math.floor((round - 1) / PAGE_ROUNDS)}`;
}

export function objectPath(name: Uint8Array): string {
  const hex = bytesToHex(name);
  return `objects/${hex.slice(0, 2)}/${hex}`;
}

/** The content of an object, if it is there and true to its name. */
export function checkedObject(name: Uint8Array, content: Uint8Array | undefined): Uint8Array {
  if (content === undefined) throw new Rejection("archive-missing", `${objectPath(name)} is missing`);
  if (!equalBytes(fastSha256(content), name)) {
    throw new Rejection("archive-damaged", `${objectPath(name)} does not hash to its name`);
  }
  return content;
}

/** The entries of the page that holds a round, which must be among them. */
export function checkedPage(round: number, content: Uint8Array | undefined): readonly IndexEntry[] {
  const entries = content === undefined ? [] : INDEX_PAGE.decode(content);
  if (entries.length <= (round - 1) % PAGE_ROUNDS) {
    throw new Rejection("archive-missing", `${pagePath(round)} does not list round ${round}`);
  }
  return entries;
}

/** A round's record, if the index agrees with it. */
export function checkedRecord(
  round: number,
  entry: IndexEntry,
  content: Uint8Array | undefined,
): RoundRecord {
  const record = ROUND_RECORD.decode(checkedObject(entry.record, content));
  const { seal, state } = record;
  if (
    seal.round !== round ||
    state.round !== round ||
    !equalBytes(seal.schemeCommitment, entry.schemeCommitment) ||
    !equalBytes(seal.globalRoot, entry.globalRoot) ||
    !equalBytes(state.peaks.at(-1) ?? new Uint8Array(), entry.peak)
  ) {
    throw new Rejection("archive-damaged", `the index and the record of round ${round} differ`);
  }
  return record;
}
