/**
 * The core as a state machine: a block of transactions goes in, and a new state and a statement to sign
 * come out. It has no clock, no I/O and no key, so that any consensus protocol can replicate it.
 *
 * @implements Algorithm 1
 * @implements Definition 12
 * @module
 */

import {
  checkCommittee,
  checkQuorum,
  committeeDigest,
  type Vote,
} from "../../../../spec/9-network/committee.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { HEADER_LIMIT } from "../../../../spec/9-network/hash.js";
import { appendRound, historyRoot } from "../../../../spec/9-network/history.js";
import {
  checkRound,
  checkSplit,
  checkUpdate,
  type ProofVerifier,
  shardAt,
} from "../../../../spec/9-network/round.js";
import { nameOf } from "../../../../spec/9-network/scheme.js";
import { globalRoot, schemeCommitment } from "../../../../spec/9-network/shard-tree.js";
import { isPublicKey, isSignature } from "../../../../spec/9-network/signatures.js";
import type { SealedStatement, TrustBase } from "../../../../spec/9-network/trust-base.js";
import { nextTiming } from "../../../../spec/10-wallets/sealing.js";
import { rejectionOf } from "../../../../spec/support/checks.js";
import { mismatch, Rejection } from "../../../../spec/support/rejection.js";
import { fastSha256 } from "../../../base/sha256.js";
import { MAX_EPOCHS, MAX_SHARDS } from "../../protocol/parts.js";
import { type CertifiedState, type CoreState, stateHash } from "../../protocol/state.js";
import { epochMessage, shardMessage, TRANSACTION, type Transaction } from "../../protocol/transactions.js";

/** A round that is decided but not yet signed. */
export interface Decision {
  /** Those accepted, in the order in which they were applied. */
  readonly transactions: readonly Uint8Array[];
  readonly state: CoreState;
  /** For the committee of the state *before* the round to sign, as `roundMessage`. */
  readonly statement: SealedStatement;
}

export interface BlockOutcome {
  /** For each transaction of the block, why it was refused, or `null`. */
  readonly refusals: readonly (Rejection | null)[];
  /** `null` if none was accepted: there is then no round. */
  readonly decision: Decision | null;
}

/** The rule of a transaction that is sound, but has to wait for the next round. */
export const DEFERRED = "one-a-round";

/** Whatever the order of the block, a split comes before the updates, which may then be its children's. */
const ORDER = ["split", "update", "tick", "epoch"] as const;

/** The state with one more transaction applied, in the same round. Signatures come first: they are cheap. */
function apply(
  genesis: Genesis,
  state: CoreState,
  transaction: Transaction,
  bytes: Uint8Array,
  verify: ProofVerifier,
): CoreState {
  if (transaction.kind === "epoch") {
    const { epoch, committee, votes } = transaction;
    if (epoch !== state.epoch + 1)
      throw mismatch("stale-epoch", "the epoch to begin", state.epoch + 1, epoch);
    if (epoch > MAX_EPOCHS)
      throw new Rejection("epoch-limit", `a network has at most ${MAX_EPOCHS} epoch changes`);
    checkQuorum(state.committee, epochMessage(genesis, epoch, committee), votes);
    checkCommittee(committee);
    return { ...state, epoch, committee };
  }

  const shard = shardAt(state.shards, transaction.prefix);
  const at = state.shards.indexOf(shard);
  if (
    !isSignature(transaction.signature, shardMessage(genesis, transaction.kind, bytes), shard.key, fastSha256)
  ) {
    throw new Rejection(
      "shard-signature",
      `the key of shard ${nameOf(shard.prefix)} did not sign this for this network`,
    );
  }
  if (transaction.kind === "update") {
    checkUpdate(genesis.suite, shard, transaction, verify);
    return { ...state, shards: state.shards.with(at, { ...shard, root: transaction.newRoot }) };
  }
  if (transaction.kind === "tick") {
    if (genesis.walletNetwork === undefined) throw new Rejection("tick", "this network keeps no time");
    // Otherwise anyone could send it again and again, and fill the archive with empty rounds.
    if (transaction.round !== state.round)
      throw mismatch("tick", "the round to follow", state.round, transaction.round);
    return state;
  }

  if (shard.prefix.length >= genesis.maxPrefixBits || state.shards.length >= MAX_SHARDS) {
    const limits = `prefixes of ${genesis.maxPrefixBits} bits and ${MAX_SHARDS} shards`;
    throw new Rejection("split-depth", `this network allows at most ${limits}`);
  }
  const keys = [transaction.leftKey, transaction.rightKey];
  if (!keys.every(isPublicKey)) throw new Rejection("split-key", "a child's key is not a secp256k1 key");
  const children = checkSplit(genesis.suite, shard, transaction).map((child, side) => ({
    ...child,
    key: keys[side],
  }));
  return { ...state, shards: state.shards.toSpliced(at, 1, ...children) };
}

/**
 * Applies what is sound in a block, and refuses the rest. A round holds at most one update of each shard, one
 * epoch change and, by this core's policy, one split. A block of one transaction tells whether the core would take it now.
 * `time` is the block's, in Unix seconds. Only a wallet network reads it, and no refusal depends on it.
 */
export function applyBlock(
  genesis: Genesis,
  before: CoreState,
  block: readonly Uint8Array[],
  verify: ProofVerifier,
  time = 0,
): BlockOutcome {
  const refusals: (Rejection | null)[] = block.map(() => null);
  function attempt<T>(index: number, step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      // Anything else is a fault of this replica. Were it a refusal, replicas could disagree in silence.
      if (!(error instanceof Rejection)) throw error;
      refusals[index] = error;
      return undefined;
    }
  }

  const decoded = block.map((bytes, index) => attempt(index, () => TRANSACTION.decode(bytes)));
  const transactions: Uint8Array[] = [];
  const taken = new Set<string>();
  let state = before;
  const proved = new Map<Uint8Array, ReturnType<ProofVerifier>>();
  const verifyOnce: ProofVerifier = (proof) => {
    const transition = proved.get(proof) ?? verify(proof);
    proved.set(proof, transition);
    return transition;
  };
  for (const kind of ORDER) {
    for (const [index, transaction] of decoded.entries()) {
      if (transaction?.kind !== kind) continue;
      attempt(index, () => {
        if (before.round + 1 >= HEADER_LIMIT)
          throw new Rejection("history-full", "the last round has passed");
        const next = apply(genesis, state, transaction, block[index], verifyOnce);
        const isShards = transaction.kind === "update" || transaction.kind === "tick";
        const slot = isShards ? `update of shard ${nameOf(transaction.prefix)}` : kind;
        if (taken.has(slot)) throw new Rejection(DEFERRED, `this round has its ${slot} already`);
        taken.add(slot);
        transactions.push(block[index]);
        state = next;
      });
    }
  }
  if (transactions.length === 0) return { refusals, decision: null };

  const { suite, alpha } = genesis;
  const entry = {
    schemeCommitment: schemeCommitment(suite, state.shards),
    globalRoot: globalRoot(suite, state.shards),
  };
  state = { ...state, ...appendRound(suite, before, entry) };
  const accepted = decoded.filter((_, index) => refusals[index] === null);
  const changes = {
    splits: accepted.filter((transaction) => transaction?.kind === "split"),
    updates: accepted.filter((transaction) => transaction?.kind === "update"),
  };
  if (genesis.walletNetwork !== undefined) {
    const left = changes.updates.map(({ prefix, oldRoot }) => ({ prefix, root: oldRoot }));
    state = { ...state, timing: nextTiming(before, time, left) };
  }
  // A round that Definition 12 refuses could never be folded, so a replica stops before it would sign one.
  const claimed = { ...entry, historyRoot: historyRoot(suite, state) };
  const cause = rejectionOf(() => checkRound(suite, before, changes, claimed, verifyOnce));
  // Harmless in `cause !== null`: it is a second line of defence, and fails only after a fault in the first.
  if (cause !== null) throw new Error(`the core decided an incorrect round: ${cause.message}`, { cause });
  const statement: SealedStatement = {
    alpha,
    epoch: before.epoch,
    round: state.round,
    ...entry,
    stateHash: stateHash(state),
    successor: state.epoch === before.epoch ? null : committeeDigest(state.committee),
  };
  return { refusals, decision: { transactions, state, statement } };
}

/** Puts a quorum's votes to a decision. `trustBase` is that of the round before; a handover extends it. */
export function sealDecision(
  trustBase: TrustBase,
  { state, statement }: Pick<Decision, "state" | "statement">,
  votes: readonly Vote[],
): CertifiedState {
  const seal = { ...statement, votes };
  const record = seal.successor === null ? [] : [{ committee: state.committee, handover: seal }];
  return { state, seal, trustBase: [...trustBase, ...record] };
}
