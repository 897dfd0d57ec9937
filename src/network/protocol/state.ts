/**
 * All that the core remembers. It is cumulative, and holds no signature: validators that gather different
 * quorums still agree on every byte of it. A certified state is one with a quorum's seal beside it.
 *
 * @module
 */

import { sha256 } from "@noble/hashes/sha2.js";
import type { Committee } from "../../../spec/9-network/committee.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import { EMPTY_HISTORY, mountainsOf } from "../../../spec/9-network/history.js";
import type { UnicityCertificate } from "../../../spec/9-network/key-proof.js";
import { type SystemState, shardAt } from "../../../spec/9-network/round.js";
import { checkScheme, type Prefix } from "../../../spec/9-network/scheme.js";
import { type ShardRoot, shardPath } from "../../../spec/9-network/shard-tree.js";
import {
  committeeOf,
  type Seal,
  type TrustBase,
  verifySeal,
  verifyTrustBase,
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
 * Checks a state from an untrusted source against the quorum's seal. Epochs that are `known` already replace
 * those that came with it, so use the state that this returns.
 */
export function verifyCertifiedState(
  genesis: Genesis,
  claimed: CertifiedState,
  known: TrustBase = [],
): CertifiedState {
  const { state, seal } = claimed;
  const trustBase = [...known, ...claimed.trustBase.slice(known.length)];
  verifyTrustBase(genesis, trustBase, known.length);
  if (seal !== null) verifySeal(genesis, trustBase, seal);
  if (!equalBytes(stateHash(state), seal?.stateHash ?? stateHash(genesisState(genesis).state))) {
    throw new Rejection("state-hash", `the state of round ${state.round} is not the certified one`);
  }
  if (seal !== null) {
    checkForm(genesis, state, seal);
    const signers = committeeOf(genesis, trustBase, seal.epoch);
    checkCountersignatures(genesis, signers, { state, statement: seal }, seal.votes);
  }
  if (claimed.trustBase.length !== state.epoch) {
    throw new Rejection("trust-base", `the Trust Base does not end at epoch ${state.epoch}`);
  }
  return { state, seal, trustBase: trustBase.slice(0, state.epoch) };
}

/**
 * A quorum may seal any hash, and a retired one can still sign for its own rounds. So the state's round and
 * epoch must be the seal's, which the Trust Base bounds, and the rest must be fit to compute with.
 */
function checkForm({ suite }: Genesis, { round, epoch, peaks, shards }: CoreState, seal: Seal): void {
  if (
    round !== seal.round ||
    epoch !== seal.epoch + (seal.successor === null ? 0 : 1) ||
    peaks.length !== mountainsOf(round).length ||
    ![...peaks, ...shards.flatMap(({ root }) => root ?? [])].every(suite.isDigest)
  ) {
    throw new Rejection("state-form", `the sealed state is not one that round ${seal.round} can end in`);
  }
  checkScheme(shards.map(({ prefix }) => prefix));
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
