/**
 * A history is a chain of accepted rounds that starts at the empty tree. That start is what lets
 * Theorem 4 be used at all: it is the one root known to be a valid tree's.
 *
 * @module
 */

import { Collision } from "../1-hashing/collision.js";
import { equalRoots, type Root, type Suite } from "../1-hashing/suite.js";
import { disjointUnion, type PartialMap } from "../2-accumulator/maps.js";
import type { Round } from "../3-transcripts/round.js";
import { verifyTranscript } from "../3-transcripts/verifier.js";
import { digestOf, extend, mapOf, type Tree, treeOf } from "../4-trees/tree.js";
import { generateRound } from "../7-rounds/generator.js";
import { roundSoundness } from "../7-rounds/soundness.js";
import { rejectionOf } from "../support/checks.js";
import { assume, conclude } from "../support/claims.js";

/** Round i is at index i − 1. */
export type CertifiedHistory = readonly Round[];

/** r_i, for i from 0 to n. */
export function rootAt(history: CertifiedHistory, i: number): Root {
  return i === 0 ? null : history[i - 1].newRoot;
}

/**
 * Each round starts where the last one ended, and Algorithm 2 accepts it.
 *
 * @statement Definition 9 (def:aoc)
 */
export function isCertifiedHistory(suite: Suite, history: CertifiedHistory): boolean {
  return history.every(
    (round, i) =>
      equalRoots(round.oldRoot, rootAt(history, i)) &&
      rejectionOf(() => verifyTranscript(suite, round)) === null,
  );
}

/**
 * No key occurs in two batches, or twice in one, and each root commits to the batches so far.
 *
 * @statement Definition 9 (def:aoc)
 */
export function isAppendOnlyConsistent(suite: Suite, history: CertifiedHistory): boolean {
  let map: PartialMap = [];
  for (const { batch, newRoot } of history) {
    const union = disjointUnion(map, batch);
    if (union === undefined || !equalRoots(newRoot, digestOf(suite, treeOf(union)))) return false;
    map = union;
  }
  return true;
}

/** The history that an honest operator makes of batches of fresh keys. */
export function generateHistory(suite: Suite, batches: readonly PartialMap[]): CertifiedHistory {
  let tree: Tree = null;
  return batches.map((batch) => {
    const round = generateRound(suite, tree, batch);
    tree = extend(tree, batch);
    return round;
  });
}

/**
 * A certified history is append-only consistent: Theorem 4 turns each round's valid tree into the next
 * one's. Returns M_0, …, M_n.
 *
 * @statement Theorem 6 (thm:history)
 */
export function historySoundness(suite: Suite, history: CertifiedHistory): PartialMap[] | Collision {
  assume("Theorem 6", "the history is certified", isCertifiedHistory(suite, history));
  const trees: Tree[] = [null];
  for (const [i, round] of history.entries()) {
    const grown = roundSoundness(suite, trees[i], round);
    if (grown instanceof Collision) return grown;
    trees.push(grown);
  }
  conclude("Theorem 6", "the history is append-only consistent", isAppendOnlyConsistent(suite, history));
  return trees.map(mapOf);
}
