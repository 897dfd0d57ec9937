/**
 * What a history proof states. It is a span: in this network, by the allowed programs, one state leads to another.
 * The STARK's public values are the span's digest.
 *
 * @module
 */

import { localBackend } from "../../fri/backends/local.js";
import { Challenger, type Sponge } from "../../fri/transcript/challenger.js";
import { pack, spongeOn } from "../../fri/transcript/words.js";
import type { Digest } from "../../spec/1-hashing/suite.js";
import type { Commitments } from "../../spec/9-network/round.js";
import { type Ext, embed, ZERO } from "../../spec/primitives/extension.js";
import { digestToWords, wordsToDigest } from "../../spec/primitives/sponge.js";

/** The system between two steps. Each number is one word, and each digest two. */
export interface FoldState<X> {
  /** n, the number of closed rounds. */
  readonly rounds: X;
  /** How far the open round has swept the keys. It is zero between two rounds, and only there. */
  readonly cursor: X;
  /** c */
  readonly scheme: readonly X[];
  /** R */
  readonly root: readonly X[];
  /** D */
  readonly history: readonly X[];
  /** Within a chain of segments, a commitment to its first root and to the root reached so far. Otherwise zero. */
  readonly chain: readonly X[];
}

/** What all spans of one history share. */
export interface SpanScope<X> {
  /** g */
  readonly genesis: readonly X[];
  /** The identifier of the one profile that the shards' proofs may have. */
  readonly profile: X;
  /** The digest of the allowed programs' keys. */
  readonly programs: readonly X[];
}

export interface Span extends SpanScope<Ext> {
  readonly from: FoldState<Ext>;
  readonly to: FoldState<Ext>;
}

export interface ProvedSpan extends Span {
  /** The number of the program that made the proof. */
  readonly program: number;
  readonly proof: Uint32Array;
}

export function mapState<X, Y>(state: FoldState<X>, change: (word: X) => Y): FoldState<Y> {
  return {
    rounds: change(state.rounds),
    cursor: change(state.cursor),
    scheme: state.scheme.map(change),
    root: state.root.map(change),
    history: state.history.map(change),
    chain: state.chain.map(change),
  };
}

export const asWords = (digest: Digest): Ext[] => pack(digestToWords(digest));
export const asDigest = (words: readonly Ext[]): Digest => wordsToDigest(words.flat());

/** The state between two rounds. */
export function stateAfter(rounds: number, commitments: Commitments): FoldState<Ext> {
  return {
    rounds: embed(rounds),
    cursor: ZERO,
    scheme: asWords(commitments.schemeCommitment),
    root: asWords(commitments.globalRoot),
    history: asWords(commitments.historyRoot),
    chain: [ZERO, ZERO],
  };
}

/** Two words that bind a list of words, and its length. */
export function digestOfWords<X>(sponge: Sponge<X>, words: readonly X[]): X[] {
  const challenger = new Challenger(sponge);
  challenger.absorb(words);
  return [challenger.sample(), challenger.sample()];
}

export function stateDigest<X>(sponge: Sponge<X>, state: FoldState<X>): X[] {
  const { rounds, cursor, scheme, root, history, chain } = state;
  return digestOfWords(sponge, [rounds, cursor, ...scheme, ...root, ...history, ...chain]);
}

/** `from` and `to` are the digests of the two states. */
export function spanDigest<X>(
  sponge: Sponge<X>,
  scope: SpanScope<X>,
  from: readonly X[],
  to: readonly X[],
): X[] {
  return digestOfWords(sponge, [...scope.genesis, scope.profile, ...scope.programs, ...from, ...to]);
}

export const nativeSponge = (): Sponge<Ext> => spongeOn(localBackend());

export function publicValuesOfSpan(span: Span): number[] {
  const sponge = nativeSponge();
  return spanDigest(sponge, span, stateDigest(sponge, span.from), stateDigest(sponge, span.to)).flat();
}
