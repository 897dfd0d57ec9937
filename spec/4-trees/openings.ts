/**
 * An opening tree is a commitment that is opened in part: some nodes are shown, and a hole stands for
 * each subtree that is not. Certificates and transcripts are both read as opening trees, so every
 * collision that a later chapter finds is found here.
 *
 * @module
 */
import {
  Collision,
  equalButForRegion,
  equalPreimages,
  hashOf,
  type Junction,
  type Leaf,
  type Preimage,
} from "../1-hashing/collision.js";
import type { Digest, Suite } from "../1-hashing/suite.js";
import { equalBytes } from "../primitives/bits.js";
import { assume, conclude } from "../support/claims.js";
import { equalTrees, junction, type Subtree } from "./tree.js";

export interface Hole {
  readonly kind: "hole";
  readonly digest: Digest;
}

/**
 * A tree is an opening tree without holes.
 *
 * @statement Definition 4 (def:opening)
 */
export type Opening = Hole | Leaf | Junction<Opening>;

export function hole(digest: Digest): Hole {
  return { kind: "hole", digest };
}

/** eval(F) */
export function evaluate(suite: Suite, opening: Opening): Digest {
  return opening.kind === "hole" ? opening.digest : hashOf(suite, preimageOf(suite, opening));
}

/** What is hashed at the top node. */
export function preimageOf(suite: Suite, node: Leaf | Junction<Opening>): Preimage {
  if (node.kind === "leaf") return node;
  return junction(node.depth, node.region, evaluate(suite, node.left), evaluate(suite, node.right));
}

/** One subtree for each hole, from left to right. */
export type Assignment = readonly Subtree[];

/** The opening tree with its holes replaced. */
export function fill(opening: Opening, assignment: Assignment): Subtree {
  let next = 0;
  const visit = (node: Opening): Subtree => {
    if (node.kind === "hole") return assignment[next++];
    return node.kind === "leaf"
      ? node
      : junction(node.depth, node.region, visit(node.left), visit(node.right));
  };
  return visit(opening);
}

/**
 * An opening tree that evaluates to a tree's digest is a partial copy of that tree, valid or not.
 * Walk both from the root: equal digests mean equal preimages, or else a collision.
 *
 * @statement Lemma 3 (lem:match)
 */
export function match(suite: Suite, opening: Opening, tree: Subtree): Assignment | Collision {
  assume("Lemma 3", "the digests are equal", equalBytes(evaluate(suite, opening), evaluate(suite, tree)));
  const assignment = walk(suite, opening, tree);
  if (assignment instanceof Collision) return assignment;
  conclude("Lemma 3(d)", "filling the holes gives the tree", equalTrees(fill(opening, assignment), tree));
  return assignment;
}

function walk(suite: Suite, opening: Opening, tree: Subtree): Assignment | Collision {
  if (opening.kind === "hole") {
    conclude(
      "Lemma 3(c)",
      "a hole's subtree has its digest",
      equalBytes(opening.digest, evaluate(suite, tree)),
    );
    return [tree];
  }
  const [shown, real] = [preimageOf(suite, opening), preimageOf(suite, tree)];
  if (!equalButForRegion(shown, real)) return new Collision(suite, shown, real);
  if (opening.kind === "leaf" || tree.kind === "leaf") return [];

  const left = walk(suite, opening.left, tree.left);
  if (left instanceof Collision) return left;
  const right = walk(suite, opening.right, tree.right);
  if (right instanceof Collision) return right;
  // Regions come last. A certificate whose leaf is genuine has the right ones, so a collision that is
  // drawn from a certificate never rests on the hash's commitment to regions (Remark 2).
  return equalPreimages(shown, real) ? [...left, ...right] : new Collision(suite, shown, real);
}
