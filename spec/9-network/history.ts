/**
 * D, the commitment to the sequence of all rounds: a Merkle mountain range over the entries (i, c_i, R_i).
 * The entries fill perfect trees, one for each set bit of their number n, and D binds n and those peaks.
 *
 * @module
 */
import type { Digest, Suite } from "../1-hashing/suite.js";
import { equalBytes } from "../primitives/bits.js";
import { Rejection } from "../support/rejection.js";
import { commit, isHeaderWord, TAGS, ZEROS } from "./hash.js";

/** (i, c_i, R_i). Rounds count from 1. */
export interface HistoryEntry {
  readonly round: number;
  readonly schemeCommitment: Digest;
  readonly globalRoot: Digest;
}

/** All that an append needs. */
export interface History {
  /** n, the last round. */
  readonly round: number;
  /** From the highest to the lowest. */
  readonly peaks: readonly Digest[];
}

export interface HistoryPath {
  /** From the entry up to its peak. */
  readonly siblings: readonly Digest[];
  /** The other peaks, from the highest to the lowest. */
  readonly peaks: readonly Digest[];
}

/** The perfect tree over the 2^height rounds that follow round `after`. */
export interface Mountain {
  readonly after: number;
  readonly height: number;
}

export const EMPTY_HISTORY: History = { round: 0, peaks: [] };

export function historyLeaf(suite: Suite, entry: HistoryEntry): Digest {
  return commit(suite, [TAGS.historyLeaf, entry.round], entry.schemeCommitment, entry.globalRoot);
}

export function historyNode(suite: Suite, left: Digest, right: Digest): Digest {
  return commit(suite, [TAGS.historyNode], left, right);
}

/** D */
export function historyRoot(suite: Suite, { round, peaks }: History): Digest {
  const bag = peaks.reduce((bagged, peak) => commit(suite, [TAGS.historyBag], bagged, peak), ZEROS);
  return commit(suite, [TAGS.history, round], bag);
}

/** Adds round n + 1, as one adds 1 in binary: each carry merges two mountains of equal height. */
export function appendRound(suite: Suite, history: History, entry: Omit<HistoryEntry, "round">): History {
  const round = history.round + 1;
  if (!isHeaderWord(round)) throw new Rejection("history-full", "a history has fewer than 2^30 rounds");
  const peaks = [...history.peaks, historyLeaf(suite, { ...entry, round })];
  for (let carries = history.round; carries % 2 === 1; carries >>= 1) {
    const [left, right] = peaks.splice(-2);
    peaks.push(historyNode(suite, left, right));
  }
  return { round, peaks };
}

/** The mountains of a history of so many rounds, from the highest to the lowest. */
export function mountainsOf(rounds: number): Mountain[] {
  const mountains: Mountain[] = [];
  for (let after = 0; after < rounds; ) {
    const height = 31 - Math.clz32(rounds - after);
    mountains.push({ after, height });
    after += 2 ** height;
  }
  return mountains;
}

/** The digest of a perfect tree, from the entries of the whole history. */
export function mountainDigest(suite: Suite, entries: readonly HistoryEntry[], mountain: Mountain): Digest {
  if (mountain.height === 0) return historyLeaf(suite, entries[mountain.after]);
  const [left, right] = halvesOf(mountain).map((half) => mountainDigest(suite, entries, half));
  return historyNode(suite, left, right);
}

export function halvesOf({ after, height }: Mountain): Mountain[] {
  return [after, after + 2 ** (height - 1)].map((start) => ({ after: start, height: height - 1 }));
}

function mountainHolding(mountains: readonly Mountain[], round: number): number {
  return mountains.findIndex(({ after, height }) => after < round && round <= after + 2 ** height);
}

/** The path of a round in the history of `rounds` rounds, given the digest of any perfect tree in it. */
export function historyPath(rounds: number, round: number, digestOf: (of: Mountain) => Digest): HistoryPath {
  const mountains = mountainsOf(rounds);
  const own = mountainHolding(mountains, round);
  if (own < 0) throw new RangeError(`round ${round} is not among the first ${rounds}`);
  return {
    siblings: Array.from({ length: mountains[own].height }, (_, height) =>
      digestOf({ after: (((round - 1) >> height) ^ 1) << height, height }),
    ),
    peaks: mountains.toSpliced(own, 1).map((mountain) => digestOf(mountain)),
  };
}

/** Returns if the entry is in the history of `rounds` rounds whose commitment is `root`. */
export function verifyHistoryPath(
  suite: Suite,
  { rounds, root }: { rounds: number; root: Digest },
  entry: HistoryEntry,
  path: HistoryPath,
): void {
  // Harmless in `isHeaderWord(entry.round)`: a whole number that lies in a mountain is one.
  const mountains = isHeaderWord(rounds) && isHeaderWord(entry.round) ? mountainsOf(rounds) : [];
  const own = mountainHolding(mountains, entry.round);
  if (own < 0) throw new Rejection("history-round", `round ${entry.round} is not among the first ${rounds}`);
  const digests = [entry.schemeCommitment, entry.globalRoot, ...path.siblings, ...path.peaks];
  if (
    path.siblings.length !== mountains[own].height ||
    path.peaks.length !== mountains.length - 1 ||
    !digests.every(suite.isDigest)
  ) {
    throw new Rejection(
      "history-shape",
      `the path is not shaped as that of round ${entry.round} of ${rounds}`,
    );
  }
  const peak = path.siblings.reduce(
    (digest, sibling, height) =>
      ((entry.round - 1) >> height) & 1
        ? historyNode(suite, sibling, digest)
        : historyNode(suite, digest, sibling),
    historyLeaf(suite, entry),
  );
  if (!equalBytes(historyRoot(suite, { round: rounds, peaks: path.peaks.toSpliced(own, 0, peak) }), root)) {
    throw new Rejection("history-path", `the history holds other roots for round ${entry.round}`);
  }
}
