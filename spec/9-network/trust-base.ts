/**
 * A seal is a quorum's signature on a round. The Trust Base says whose signatures count: it is the chain of
 * committees since genesis, each named in the last seal of the committee before it. So an epoch's end and
 * its successor are fixed by one signature, given only once the round is decided.
 *
 * @module
 */
import { concatBytes } from "@noble/hashes/utils.js";
import { equalRoots } from "../1-hashing/suite.js";
import { equalBytes } from "../primitives/bits.js";
import { mismatch, Rejection } from "../support/rejection.js";
import { type Committee, checkCommittee, checkQuorum, committeeDigest, type Vote } from "./committee.js";
import type { Genesis } from "./genesis.js";
import { isHeaderWord, words } from "./hash.js";
import type { HistoryEntry } from "./history.js";
import { message } from "./signatures.js";

/** What a validator signs. */
export interface SealedStatement extends HistoryEntry {
  readonly alpha: number;
  /** Counts from 0, the epoch of the genesis committee. */
  readonly epoch: number;
  /** SHA-256 of the core's state after the round, so that a newcomer can start from that state. */
  readonly stateHash: Uint8Array;
  /** In the last round of an epoch, the digest of the next committee. */
  readonly successor: Uint8Array | null;
}

export interface Seal extends SealedStatement {
  readonly votes: readonly Vote[];
}

export interface EpochRecord {
  readonly committee: Committee;
  /** The last seal of the epoch before. */
  readonly handover: Seal;
}

/** The records of epochs 1, 2, …. That of epoch 0 is in the genesis. */
export type TrustBase = readonly EpochRecord[];

export function roundMessage(genesis: Genesis, statement: SealedStatement): Uint8Array {
  const { alpha, epoch, round, schemeCommitment, globalRoot, stateHash, successor } = statement;
  const ending = successor === null ? Uint8Array.of(0) : concatBytes(Uint8Array.of(1), successor);
  return message(
    "round",
    genesis.digest,
    words(alpha, epoch, round),
    schemeCommitment,
    globalRoot,
    stateHash,
    ending,
  );
}

/** Whether two seals say the same, whoever signed them. */
export function isSameStatement(genesis: Genesis, a: SealedStatement, b: SealedStatement): boolean {
  return equalBytes(roundMessage(genesis, a), roundMessage(genesis, b));
}

/** Two statements on one round conflict, and so do the end of an epoch and a later round of that epoch. */
export function sealsConflict(genesis: Genesis, a: SealedStatement, b: SealedStatement): boolean {
  if (a.epoch !== b.epoch) return false;
  if (a.round === b.round) return !isSameStatement(genesis, a, b);
  // Harmless in `a.round < b.round → a.round <= b.round`: the rounds differ here.
  return (a.round < b.round ? a : b).successor !== null;
}

export function committeeOf(genesis: Genesis, trustBase: TrustBase, epoch: number): Committee {
  const committee = epoch === 0 ? genesis.committee : trustBase[epoch - 1]?.committee;
  if (committee === undefined) {
    throw new Rejection("unknown-epoch", `the Trust Base ends at epoch ${trustBase.length}, before ${epoch}`);
  }
  return committee;
}

/** Otherwise two statements could have one message. */
function isWellFormed({ epoch, round, stateHash, successor }: Seal): boolean {
  // Harmless in `[epoch, round]…`, `[stateHash, …`, `length === 32`: no file can spell a seal that fails them.
  return (
    [epoch, round].every(isHeaderWord) &&
    [stateHash, successor ?? stateHash].every(({ length }) => length === 32)
  );
}

/** Returns if the quorum of the round's epoch signed it. The Trust Base must have been verified. */
export function verifySeal(genesis: Genesis, trustBase: TrustBase, seal: Seal): void {
  const { alpha, epoch, round, schemeCommitment, globalRoot } = seal;
  if (alpha !== genesis.alpha) {
    throw mismatch("network", "the certificate's network", genesis.alpha, alpha);
  }
  // Harmless in `!isWellFormed(seal)`: see there.
  if (!isWellFormed(seal) || ![schemeCommitment, globalRoot].every(genesis.suite.isDigest)) {
    throw new Rejection("seal", "a number or a digest in the seal is malformed");
  }
  const committee = committeeOf(genesis, trustBase, epoch);
  // Otherwise a committee could seal rounds from before it took office.
  if (round <= (trustBase[epoch - 1]?.handover.round ?? 0)) {
    throw new Rejection("epoch", `round ${round} is not in epoch ${epoch}`);
  }
  // Otherwise it could go on after it left, seal its last round anew, or name another successor.
  const handover = trustBase[epoch]?.handover;
  if (handover !== undefined && sealsConflict(genesis, seal, handover)) {
    throw new Rejection(
      "epoch",
      `epoch ${epoch} ended with round ${handover.round}, and not as this seal has it`,
    );
  }
  checkQuorum(committee, roundMessage(genesis, seal), seal.votes);
}

/** Returns if each committee was named by the quorum before it. The first `trusted` are not checked again. */
export function verifyTrustBase(genesis: Genesis, trustBase: TrustBase, trusted = 0): void {
  for (let epoch = trusted; epoch < trustBase.length; epoch++) {
    const { committee, handover } = trustBase[epoch];
    verifySeal(genesis, trustBase, handover);
    checkCommittee(committee);
    // Otherwise any true seal could introduce any committee.
    if (handover.epoch !== epoch || !equalRoots(handover.successor, committeeDigest(committee))) {
      throw new Rejection(
        "trust-base",
        `the quorum of epoch ${epoch} did not name the committee that follows it`,
      );
    }
  }
}

/** The longer of a verified Trust Base and a claimed one, with the verified copy of each epoch that both have. */
export function extendTrustBase(genesis: Genesis, known: TrustBase, claimed: TrustBase): TrustBase {
  for (const [epoch, { handover }] of claimed.slice(0, known.length).entries()) {
    // Were it passed over, a file that shows a fork would pass for one of the known history.
    if (!isSameStatement(genesis, handover, known[epoch].handover)) {
      throw new Rejection("trust-base", `epoch ${epoch} is known to have ended with another seal`);
    }
  }
  const trustBase = [...known, ...claimed.slice(known.length)];
  // A file brings its own committees. Unchecked, they could be anyone's keys.
  verifyTrustBase(genesis, trustBase, known.length);
  return trustBase;
}
