/**
 * All that the core remembers. It is cumulative, and holds no signature: validators that gather different
 * quorums still agree on every byte of it. A certified state is one with a quorum's seal beside it.
 *
 * @module
 */

import { sha256 } from "@noble/hashes/sha2.js";
import { type Committee, committeeDigest } from "../../../spec/9-network/committee.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import { EMPTY_HISTORY, historyLeaf, mountainsOf } from "../../../spec/9-network/history.js";
import type { UnicityCertificate } from "../../../spec/9-network/key-proof.js";
import { type SystemState, shardAt } from "../../../spec/9-network/round.js";
import { checkScheme, type Prefix } from "../../../spec/9-network/scheme.js";
import {
  globalRoot,
  type ShardRoot,
  schemeCommitment,
  shardPath,
} from "../../../spec/9-network/shard-tree.js";
import {
  committeeOf,
  extendTrustBase,
  type Seal,
  type TrustBase,
  verifySeal,
} from "../../../spec/9-network/trust-base.js";
import type { RoundTiming } from "../../../spec/10-wallets/sealing.js";
import { equalBytes } from "../../../spec/primitives/bits.js";
import { bytes32, format, list, optional, root, struct } from "../../../spec/support/codec.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { checkCountersignatures, countersignedSeal, marked, roundTiming } from "./countersigning.js";
import { committee, counter, MAX_SHARDS, publicKey, shardPrefix, trustBase } from "./parts.js";

export interface RegisteredShard extends ShardRoot {
  /** Signs the shard's transactions. */
  readonly key: Uint8Array;
}

export interface CoreState extends SystemState {
  readonly shards: readonly RegisteredShard[];
  /** The epoch of the next round, and the committee that will seal it. */
  readonly epoch: number;
  readonly committee: Committee;
  /** Only on a wallet network, from round 1. */
  readonly timing?: RoundTiming;
}

export interface CertifiedState {
  readonly state: CoreState;
  /** On the state's round; `null` for round 0. */
  readonly seal: Seal | null;
  /** The epochs up to that of the state. */
  readonly trustBase: TrustBase;
}

const untimedState = struct<Omit<CoreState, "timing">>({
  round: counter,
  peaks: list(bytes32, 30),
  shards: list(struct<RegisteredShard>({ prefix: shardPrefix, root, key: publicKey }), MAX_SHARDS),
  epoch: counter,
  committee,
});

export const coreState = marked<CoreState, RoundTiming>(
  untimedState,
  roundTiming,
  ({ timing }) => timing,
  (state, timing) => ({ ...state, timing }),
);

export const CORE_STATE = format("core-state", 1, coreState);

export const CERTIFIED_STATE = format(
  "certified-state",
  1,
  struct<CertifiedState>({ state: coreState, seal: optional(countersignedSeal), trustBase }),
);

export function stateHash(state: CoreState): Uint8Array {
  return sha256(CORE_STATE.encode(state));
}

/** Round 0. */
export function genesisState(genesis: Genesis): CertifiedState {
  const shards = genesis.shards.map(({ prefix, key }) => ({ prefix, root: null, key }));
  return {
    state: { ...EMPTY_HISTORY, shards, epoch: 0, committee: genesis.committee },
    seal: null,
    trustBase: [],
  };
}

/**
 * Checks a state from an untrusted source against the quorum's seal. Its epochs must agree with those that are
 * `known`, whose copies replace its own, so use the state that this returns.
 */
export function verifyCertifiedState(
  genesis: Genesis,
  claimed: CertifiedState,
  known: TrustBase = [],
): CertifiedState {
  const { state, seal } = claimed;
  const trustBase = extendTrustBase(genesis, known, claimed.trustBase);
  if (seal === null) checkHash(state, stateHash(genesisState(genesis).state));
  else {
    verifySealedState(genesis, trustBase, seal, state);
    const signers = committeeOf(genesis, trustBase, seal.epoch);
    checkCountersignatures(genesis, signers, { state, statement: seal }, seal.votes);
  }
  if (claimed.trustBase.length !== state.epoch) {
    throw new Rejection("trust-base", `the Trust Base does not end at epoch ${state.epoch}`);
  }
  return { state, seal, trustBase: trustBase.slice(0, state.epoch) };
}

function checkHash(state: CoreState, certified: Uint8Array): void {
  if (!equalBytes(stateHash(state), certified)) {
    throw new Rejection("state-hash", `the state of round ${state.round} is not the certified one`);
  }
}

/**
 * Returns if a quorum signed the seal, and the state is the one that it names. A quorum may sign any hash, and a
 * retired one still can for its own rounds, so all that the state and the seal both say must agree.
 */
export function verifySealedState(
  genesis: Genesis,
  trustBase: TrustBase,
  seal: Seal,
  state: CoreState,
): void {
  const { suite } = genesis;
  const { round, epoch, peaks, shards } = state;
  verifySeal(genesis, trustBase, seal);
  checkHash(state, seal.stateHash);
  const next = seal.successor ?? committeeDigest(committeeOf(genesis, trustBase, seal.epoch));
  if (
    round !== seal.round ||
    epoch !== seal.epoch + (seal.successor === null ? 0 : 1) ||
    !equalBytes(committeeDigest(state.committee), next) ||
    peaks.length !== mountainsOf(round).length ||
    ![...peaks, ...shards.flatMap(({ root }) => root ?? [])].every(suite.isDigest) ||
    // After an odd round, the lowest peak is that round's own entry.
    (round % 2 === 1 && !equalBytes(peaks[peaks.length - 1], historyLeaf(suite, seal)))
  ) {
    throw new Rejection("state-form", `the sealed state is not one that round ${seal.round} can end in`);
  }
  checkScheme(shards.map(({ prefix }) => prefix));
  // Otherwise a shard or a mirror would go on from roots other than those that clients and the history see.
  if (!equalBytes(schemeCommitment(suite, shards), seal.schemeCommitment)) {
    throw new Rejection("scheme-commitment", `the seal of round ${round} is not on its state's shards`);
  }
  if (!equalBytes(globalRoot(suite, shards), seal.globalRoot)) {
    throw new Rejection("global-root", `the seal of round ${round} is not on its state's roots`);
  }
}

/** The Unicity Certificate of one shard. */
export function certificateOf(
  genesis: Genesis,
  { state, seal }: CertifiedState,
  prefix: Prefix,
): UnicityCertificate {
  const { root } = shardAt(state.shards, prefix);
  return { prefix, root, siblings: shardPath(genesis.suite, state.shards, prefix), seal };
}
