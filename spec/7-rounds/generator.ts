/**
 * The honest prover: it walks the new tree, and stops wherever a subtree holds nothing new.
 *
 * @module
 */

import type { Suite } from "../1-hashing/suite.js";
import type { Binding } from "../2-accumulator/maps.js";
import type { Round } from "../3-transcripts/round.js";
import { digestOf, extend, mapOf, type Subtree, type Tree } from "../4-trees/tree.js";
import { bitAt } from "../primitives/bits.js";
import { serialize } from "./parsing.js";
import type { Term } from "./terms.js";

/** A preserved subtree with its top node shown, so that it carries advice. */
export function opened(suite: Suite, tree: Subtree): Extract<Term, { op: "O" | "OL" }> {
  if (tree.kind === "leaf") return { op: "OL", key: tree.key, value: tree.value };
  const { depth, region, left, right } = tree;
  return { op: "O", depth, region, left: digestOf(suite, left), right: digestOf(suite, right) };
}

/**
 * The term for a subtree of the new tree, given those bindings below it that are new (at least one).
 * A preserved child stays opaque under a junction that the old tree had too, and is opened under a new
 * one. By Lemma 2(i), the old tree had the junction exactly if each side holds an old binding.
 *
 * @statement Definition 11 (def:generator)
 */
export function difference(suite: Suite, tree: Subtree, fresh: readonly Binding[]): Term {
  if (tree.kind === "leaf") return { op: "L", key: tree.key, value: tree.value };
  const sides = [tree.left, tree.right].map((child, side) => ({
    child,
    below: fresh.filter(({ key }) => bitAt(key, tree.depth) === side),
  }));
  const existed = sides.every(({ child, below }) => mapOf(child).length > below.length);
  const [left, right] = sides.map(({ child, below }): Term => {
    if (below.length > 0) return difference(suite, child, below);
    return existed ? { op: "S", digest: digestOf(suite, child) } : opened(suite, child);
  });
  return { op: "N", depth: tree.depth, left, right };
}

/**
 * The round that takes T to T ⊕ B. Throws a RangeError unless the keys of the batch are distinct and fresh.
 *
 * @example
 * ```ts
 * const { oldRoot, newRoot, transcript } = generateRound(sha256, tree, batch);
 * ```
 */
export function generateRound(suite: Suite, tree: Tree, batch: readonly Binding[]): Round {
  const grown = extend(tree, batch);
  const transcript = grown === null || batch.length === 0 ? [] : serialize(difference(suite, grown, batch));
  return { oldRoot: digestOf(suite, tree), newRoot: digestOf(suite, grown), batch, transcript };
}
