/**
 * A shard's link to the committee. It sends each transaction to every validator, and gathers their votes
 * into a certificate itself, so it depends on no single validator for an answer, be that yes or no.
 *
 * @module
 */

import { equalRoots } from "../../spec/1-hashing/suite.js";
import { type Committee, committeeDigest } from "../../spec/9-network/committee.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { Rejection } from "../../spec/support/rejection.js";
import { within } from "../base/deadline.js";
import type { CoreLink } from "../network/protocol/core-link.js";
import {
  type CertifiedState,
  type CoreState,
  genesisState,
  verifyCertifiedState,
} from "../network/protocol/state.js";
import { TRANSACTION, type Transaction } from "../network/protocol/transactions.js";
import { type Ballot, gather, Tally } from "./ballots.js";

/** A validator, as seen from afar. */
export interface Peer {
  /** The key with which it signs rounds. */
  readonly key: Uint8Array;
  /** Its ballot on the round that takes the transaction, once that is committed; or its `Rejection`. */
  propose(transaction: Uint8Array, signal: AbortSignal): Promise<Ballot>;
  latest(signal: AbortSignal): Promise<CertifiedState>;
}

const SUBMIT_MS = 30_000;
const LATEST_MS = 10_000;

/** Whether a state can be that of the round which took the transaction. An older seal would verify too. */
function reflects({ round, shards, epoch, committee }: CoreState, transaction: Transaction): boolean {
  switch (transaction.kind) {
    case "update":
      return shards.some(
        ({ prefix, root }) => prefix === transaction.prefix && equalRoots(root, transaction.newRoot),
      );
    case "split":
      return shards.some(
        ({ prefix, key }) => prefix === `${transaction.prefix}0` && equalBytes(key, transaction.leftKey),
      );
    case "tick":
      return round === transaction.round + 1;
    case "epoch":
      return (
        epoch === transaction.epoch &&
        equalBytes(committeeDigest(committee), committeeDigest(transaction.committee))
      );
  }
}

function isQuorum({ threshold, validators }: Committee, peers: readonly Peer[]): boolean {
  return validators.filter(({ key }) => peers.some((peer) => equalBytes(peer.key, key))).length >= threshold;
}

/** The reason given most often, since a few may be lies. */
function commonest(refusals: readonly Rejection[]): Rejection {
  const support = ({ rule }: Rejection): number => refusals.filter((other) => other.rule === rule).length;
  return refusals.reduce((best, refusal) => (support(refusal) > support(best) ? refusal : best));
}

export class CommitteeLink implements CoreLink {
  readonly #genesis: Genesis;
  readonly #peers: () => readonly Peer[];
  #best: CertifiedState;

  /** `peers` is asked each time, so that validators can be added to a running network. */
  constructor(genesis: Genesis, peers: () => readonly Peer[]) {
    this.#genesis = genesis;
    this.#peers = peers;
    this.#best = genesisState(genesis);
  }

  /**
   * A refusal makes the shard drop its round, so it takes a quorum too. A validator that lags refuses in good
   * faith, but any quorum has an honest member of the quorum that certified the transaction's old root.
   */
  async submit(bytes: Uint8Array, outer?: AbortSignal): Promise<CertifiedState> {
    const transaction = TRANSACTION.decode(bytes);
    const refusals = new Map<Peer, Rejection>();
    const refused = new AbortController();
    const isRefused = (): boolean => isQuorum(this.#best.state.committee, [...refusals.keys()]);
    const voters = this.#peers().map((peer) => async (signal: AbortSignal): Promise<Ballot> => {
      try {
        const ballot = await peer.propose(bytes, signal);
        refusals.delete(peer);
        if (reflects(ballot.state, transaction)) return ballot;
        throw new Error("a validator answered with another round");
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        refusals.set(peer, error);
        // The committee may have changed since this link last heard of it.
        await this.latest(signal);
        if (isRefused()) refused.abort(commonest([...refusals.values()]));
        throw error;
      }
    });
    const signal = outer === undefined ? refused.signal : AbortSignal.any([outer, refused.signal]);
    const certified = await gather(new Tally(this.#genesis, this.#best.trustBase), voters, SUBMIT_MS, signal);
    if (certified.state.round > this.#best.state.round) this.#best = certified;
    return certified;
  }

  /** The latest state that a quorum knows of; without a quorum, the latest among those that answer. */
  async latest(outer?: AbortSignal): Promise<CertifiedState> {
    const answered: Peer[] = [];
    const ask = async (peer: Peer, signal: AbortSignal): Promise<void> => {
      const claimed = await peer.latest(signal);
      if (claimed.state.round > this.#best.state.round) {
        this.#best = verifyCertifiedState(this.#genesis, claimed, this.#best.trustBase);
      }
      answered.push(peer);
      if (!isQuorum(this.#best.state.committee, answered)) throw new Error("not yet a quorum");
    };
    const peers = this.#peers();
    await within(LATEST_MS, outer, (signal) => Promise.any(peers.map((peer) => ask(peer, signal)))).catch(
      () => {
        outer?.throwIfAborted();
        if (answered.length === 0) throw new Error("no validator answers");
      },
    );
    return this.#best;
  }
}
