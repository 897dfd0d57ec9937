/**
 * Every honest round has a transcript that verifies.
 *
 * @module
 */

import { equalRoots, type Suite } from "../1-hashing/suite.js";
import { type Binding, binds, equalBindings } from "../2-accumulator/maps.js";
import type { Round } from "../3-transcripts/round.js";
import { verifyTranscript } from "../3-transcripts/verifier.js";
import {
  depthOf,
  digestOf,
  extend,
  isValid,
  mapOf,
  regionOf,
  type Subtree,
  type Tree,
  treeOf,
} from "../4-trees/tree.js";
import { equalBytes } from "../primitives/bits.js";
import { rejectionOf } from "../support/checks.js";
import { assume, conclude } from "../support/claims.js";
import { difference, generateRound } from "./generator.js";
import { accepts, adviceOf, isOk, newDigestOf, newLeavesOf, oldDigestOf, type Term } from "./terms.js";

/**
 * Each subterm that the generator makes is a true account of its subtree U of the new tree: of U itself,
 * and of the tree that U's old bindings formed. At the root that is acceptance. Returns P_B.
 *
 * @statement Lemma 8 (lem:generator)
 */
export function generatorInvariant(suite: Suite, tree: Tree, batch: readonly Binding[]): Term {
  assume("Lemma 8", "the tree is valid", isValid(suite, tree));
  const grown = extend(tree, batch);
  assume("Lemma 8", "the batch is not empty", batch.length > 0 && grown !== null);

  const visit = (term: Term, subtree: Subtree): void => {
    const kept = mapOf(subtree).filter((binding) => !binds(batch, binding));
    const added = mapOf(subtree).filter((binding) => binds(batch, binding));
    const advice = adviceOf(suite, term);
    const advisesTruly =
      advice === null
        ? term.op === "S"
        : advice.depth === depthOf(suite, subtree) && equalBytes(advice.region, regionOf(subtree));
    conclude("Lemma 8(i)", "the subterm is ok", isOk(suite, term));
    conclude(
      "Lemma 8(ii)",
      "old(Q) commits to the old bindings",
      equalRoots(oldDigestOf(suite, term), digestOf(suite, treeOf(kept))),
    );
    conclude(
      "Lemma 8(iii)",
      "new(Q) commits to the subtree",
      equalBytes(newDigestOf(suite, term), digestOf(suite, subtree)),
    );
    conclude("Lemma 8(iv)", "any advice is true", advisesTruly);
    conclude(
      "Lemma 8(v)",
      "the new leaves are the batch's, in order",
      equalBindings(newLeavesOf(term), added),
    );
    if (term.op !== "N") return;
    conclude("Lemma 8", "N stands for a junction", subtree.kind === "junction");
    visit(term.left, subtree.left);
    visit(term.right, subtree.right);
  };
  const term = difference(suite, grown, batch);
  visit(term, grown);
  const roots = { oldRoot: digestOf(suite, tree), newRoot: digestOf(suite, grown) };
  conclude("Lemma 8", "the term accepts", accepts(suite, term, { ...roots, batch }));
  return term;
}

/**
 * For a valid tree and a batch of distinct, fresh keys, Algorithm 2 accepts the generator's transcript
 * from dig(T) to dig(T ⊕ B), by Lemma 8. The linear time is not this code's: the working tree's merge has it.
 *
 * @statement Theorem 5 (thm:complete)
 */
export function completeness(suite: Suite, tree: Tree, batch: readonly Binding[]): Round {
  assume("Theorem 5", "the tree is valid", isValid(suite, tree));
  const round = generateRound(suite, tree, batch);
  conclude("Theorem 5", "Algorithm 2 accepts", rejectionOf(() => verifyTranscript(suite, round)) === null);
  return round;
}
