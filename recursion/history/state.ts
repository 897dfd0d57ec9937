/**
 * What a history proof states: from genesis g, by the allowed programs, the system reached this state.
 * The STARK's public values are the state's digest.
 *
 * @module
 */

import { localBackend } from "../../fri/backends/local.js";
import { Challenger, type Sponge } from "../../fri/transcript/challenger.js";
import { spongeOn } from "../../fri/transcript/words.js";
import type { Ext } from "../../spec/primitives/extension.js";

/** Each number is one word, and each digest two. */
export interface FoldState<X> {
  /** α */
  readonly alpha: X;
  /** n, the number of closed rounds. */
  readonly rounds: X;
  /** 1 between two rounds, and 0 within one. Only a closed state is a checkpoint. */
  readonly closed: X;
  /** g */
  readonly genesis: readonly X[];
  /** c */
  readonly scheme: readonly X[];
  /** R */
  readonly root: readonly X[];
  /** D */
  readonly history: readonly X[];
  /** Within a chain of segments, a commitment to its first root and to the root reached so far. Otherwise zero. */
  readonly chain: readonly X[];
  /** The digest of the allowed programs' keys. */
  readonly programs: readonly X[];
}

export function mapState<X, Y>(state: FoldState<X>, change: (word: X) => Y): FoldState<Y> {
  return {
    alpha: change(state.alpha),
    rounds: change(state.rounds),
    closed: change(state.closed),
    genesis: state.genesis.map(change),
    scheme: state.scheme.map(change),
    root: state.root.map(change),
    history: state.history.map(change),
    chain: state.chain.map(change),
    programs: state.programs.map(change),
  };
}

/** Two words that bind a list of words. */
export function digestOfState<X>(sponge: Sponge<X>, words: readonly X[]): X[] {
  const challenger = new Challenger(sponge);
  challenger.absorb(words);
  return [challenger.sample(), challenger.sample()];
}

export function stateDigest<X>(sponge: Sponge<X>, state: FoldState<X>): X[] {
  const { alpha, rounds, closed, genesis, scheme, root, history, chain, programs } = state;
  return digestOfState(sponge, [
    alpha,
    rounds,
    closed,
    ...genesis,
    ...scheme,
    ...root,
    ...history,
    ...chain,
    ...programs,
  ]);
}

export function publicValuesOfState(state: FoldState<Ext>): number[] {
  return stateDigest(spongeOn(localBackend()), state).flat();
}
