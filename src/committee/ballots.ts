/**
 * Gathering a quorum. A ballot is one validator's word on a committed round: the state after it, and a seal
 * with the votes that this validator has, which at first is its own alone. Enough votes on one statement
 * make the same certified state that the embedded core gives. Nothing in a ballot is taken on trust.
 *
 * @module
 */

import { setTimeout as sleep } from "node:timers/promises";
import { bytesToHex } from "@noble/hashes/utils.js";
import { isVote, type Vote } from "../../spec/9-network/committee.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import {
  committeeOf,
  roundMessage,
  type TrustBase,
  verifyTrustBase,
} from "../../spec/9-network/trust-base.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { Rejection } from "../../spec/support/rejection.js";
import { within } from "../base/deadline.js";
import { checkCountersignatures } from "../network/protocol/countersigning.js";
import { type CertifiedState, stateHash, verifyCertifiedState } from "../network/protocol/state.js";
import { sealDecision } from "../network/server/core/machine.js";

/** Laid out as a certified state. Its Trust Base is that of the validator's archive, so it may lag. */
export type Ballot = CertifiedState;

export type Voter = (signal: AbortSignal) => Promise<Ballot>;

export class Tally {
  readonly #genesis: Genesis;
  readonly #votes = new Map<string, Map<number, Vote>>();
  #trustBase: TrustBase;

  /** `known` has been verified. */
  constructor(genesis: Genesis, known: TrustBase) {
    this.#genesis = genesis;
    this.#trustBase = known;
  }

  /** Counts a ballot, or throws a `Rejection`. Returns the certified state once some statement has a quorum. */
  add({ state, seal, trustBase }: Ballot): CertifiedState | undefined {
    if (seal === null || !equalBytes(stateHash(state), seal.stateHash)) {
      throw new Rejection("state-hash", "the ballot's state is not the one that it votes for");
    }
    const extended = [...this.#trustBase, ...trustBase.slice(this.#trustBase.length)];
    verifyTrustBase(this.#genesis, extended, this.#trustBase.length);
    this.#trustBase = extended;

    const committee = committeeOf(this.#genesis, extended, seal.epoch);
    const signed = roundMessage(this.#genesis, seal);
    const votes = this.#votes.get(bytesToHex(signed)) ?? new Map<number, Vote>();
    for (const vote of seal.votes) {
      if (votes.has(vote.signer) || votes.size === committee.threshold) continue;
      if (!isVote(committee, signed, vote)) {
        throw new Rejection("signature", `validator ${vote.signer} did not sign this statement`);
      }
      checkCountersignatures(this.#genesis, committee, { state, statement: seal }, [vote]);
      this.#votes.set(bytesToHex(signed), votes.set(vote.signer, vote));
    }
    if (votes.size < committee.threshold) return undefined;
    const quorum = [...votes.values()].sort((a, b) => a.signer - b.signer);
    // The votes may be those of a retired committee, on a round after its last.
    const sealed = sealDecision(extended.slice(0, seal.epoch), { state, statement: seal }, quorum);
    return verifyCertifiedState(this.#genesis, sealed, extended);
  }
}

/** A voter that has answered, or failed, is asked again after this long: it may have learnt more. */
const PAUSE_MS = 500;

/**
 * Asks all voters at once, and again, until the ballots make a quorum. No voter can delay the others.
 * If time runs out the error is never a `Rejection`, since the round may yet be certified.
 */
export function gather(
  tally: Tally,
  voters: readonly Voter[],
  patienceMs: number,
  outer?: AbortSignal,
): Promise<CertifiedState> {
  let trouble = "";
  const ask = async (voter: Voter, signal: AbortSignal): Promise<CertifiedState> => {
    for (;;) {
      try {
        const certified = tally.add(await voter(signal));
        if (certified !== undefined) return certified;
      } catch (error) {
        if (!signal.aborted) trouble = `; the last trouble was: ${(error as Error).message}`;
      }
      await sleep(PAUSE_MS, undefined, { signal });
    }
  };
  return within(patienceMs, outer, (signal) => Promise.any(voters.map((voter) => ask(voter, signal)))).catch(
    () => {
      outer?.throwIfAborted();
      throw new Error(`no quorum of validators answered in ${patienceMs / 1000} s${trouble}`);
    },
  );
}
