/**
 * Why an accepted round only adds. Strike the new leaves from its term, and what is left is an opening
 * of the old tree; fill the holes from that tree, put the new leaves back, and the result is valid.
 *
 * @module
 */

import { Collision } from "../1-hashing/collision.js";
import { equalRoots, type Suite } from "../1-hashing/suite.js";
import { disjointUnion, equalMaps, type PartialMap } from "../2-accumulator/maps.js";
import type { Round } from "../3-transcripts/round.js";
import { verifyTranscript } from "../3-transcripts/verifier.js";
import { type Assignment, evaluate, fill, hole, match, type Opening } from "../4-trees/openings.js";
import { digestOf, isValid, junction, leaf, mapOf, type Subtree, type Tree } from "../4-trees/tree.js";
import { assume, conclude } from "../support/claims.js";
import { streamTermCorrespondence } from "./parsing.js";
import { accepts, derivedRegion, isOk, oldDigestOf, type Term } from "./terms.js";

/** The whole term as an opening tree, new leaves and all. */
function unfold(suite: Suite, term: Term): Opening {
  switch (term.op) {
    case "S":
      return hole(term.digest);
    case "O":
      return junction(term.depth, term.region, hole(term.left), hole(term.right));
    case "OL":
    case "L":
      return leaf(term);
    case "N":
      return junction(
        term.depth,
        derivedRegion(suite, term),
        unfold(suite, term.left),
        unfold(suite, term.right),
      );
  }
}

/** P₀: new leaves project to nothing, and a junction that is left with one child gives way to it. */
export function project(suite: Suite, term: Term): Opening | null {
  if (term.op === "L") return null;
  if (term.op !== "N") return unfold(suite, term);
  const [left, right] = [project(suite, term.left), project(suite, term.right)];
  if (left === null || right === null) return left ?? right;
  return junction(term.depth, derivedRegion(suite, term), left, right);
}

/**
 * The old projection evaluates to the old digest, since its cases are those of the four-way rule. The
 * paper says so of any term, but a term's regions are defined only if it is ok.
 *
 * @statement Lemma 6 (lem:proj)
 */
export function oldProjection(suite: Suite, term: Term): Opening | null {
  assume("Lemma 6", "the term is ok", isOk(suite, term));
  const projection = project(suite, term);
  const digest = projection === null ? null : evaluate(suite, projection);
  conclude(
    "Lemma 6",
    "the projection evaluates to the old digest",
    equalRoots(digest, oldDigestOf(suite, term)),
  );
  return projection;
}

/** graft(P). Projection keeps every hole in its order, so an assignment to P₀ serves the whole term. */
function graft(suite: Suite, term: Term, assignment: Assignment): Subtree {
  return fill(unfold(suite, term), assignment);
}

/**
 * The graft is valid, has the new root, and holds the old map and the batch. An edge to an opaque child
 * is an edge of the old tree, by confinement and matching; any other new edge was checked by coherence.
 * No key occurs twice in a valid tree, so the batch was fresh.
 *
 * @statement Lemma 7 (lem:graft)
 */
export function reconstruction(
  suite: Suite,
  tree: Tree,
  term: Term,
  { newRoot, batch }: Pick<Round, "newRoot" | "batch">,
): Subtree | Collision {
  assume("Lemma 7", "the tree is valid", isValid(suite, tree));
  assume(
    "Lemma 7",
    "the term accepts",
    accepts(suite, term, { oldRoot: digestOf(suite, tree), newRoot, batch }),
  );
  const projection = oldProjection(suite, term);
  const assignment = projection === null || tree === null ? [] : match(suite, projection, tree);
  if (assignment instanceof Collision) return assignment;

  const grown = graft(suite, term, assignment);
  const union: PartialMap | undefined = disjointUnion(mapOf(tree), batch);
  conclude("Lemma 7", "the graft has the new root", equalRoots(digestOf(suite, grown), newRoot));
  conclude("Lemma 7", "the graft is valid", isValid(suite, grown));
  conclude(
    "Lemma 7",
    "it holds the old map and a fresh batch",
    union !== undefined && equalMaps(mapOf(grown), union),
  );
  return grown;
}

/**
 * If Algorithm 2 accepts a round from the root of a valid tree, the new root is that of a valid tree
 * with the same bindings and the batch besides. Returns that tree.
 *
 * @statement Theorem 4 (thm:round)
 */
export function roundSoundness(suite: Suite, tree: Tree, round: Round): Tree | Collision {
  assume("Theorem 4", "the tree is valid", isValid(suite, tree));
  assume(
    "Theorem 4",
    "the round starts from the tree's root",
    equalRoots(digestOf(suite, tree), round.oldRoot),
  );
  verifyTranscript(suite, round);
  if (round.batch.length === 0) {
    conclude("Theorem 4", "an empty batch keeps the root", equalRoots(round.oldRoot, round.newRoot));
    return tree;
  }
  const term = streamTermCorrespondence(suite, round);
  conclude("Theorem 4", "an accepted transcript spells a term", term !== undefined);
  return reconstruction(suite, tree, term, round);
}
