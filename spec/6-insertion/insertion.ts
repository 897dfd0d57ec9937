/**
 * Inserting one binding into a tree.
 *
 * @module
 */

import type { Suite } from "../1-hashing/suite.js";
import { type Binding, lookup, type PartialMap } from "../2-accumulator/maps.js";
import {
  depthOf,
  equalTrees,
  junctionAlong,
  leaf,
  regionOf,
  type Subtree,
  type Tree,
  treeOf,
} from "../4-trees/tree.js";
import { bitAt, commonPrefixLength, hasPrefix } from "../primitives/bits.js";
import { assume, conclude } from "../support/claims.js";

/**
 * ins(T; k, v). The comments give the paper's four clauses.
 *
 * @statement Definition 6 (def:insert)
 */
export function insert(suite: Suite, tree: Tree, binding: Binding): Subtree {
  const { key } = binding;
  if (tree === null) return leaf(binding); // (1)
  if (!hasPrefix(key, regionOf(tree), depthOf(suite, tree))) {
    // (3) The key leaves the tree's region, and a new junction marks where.
    return junctionAlong<Subtree>(key, commonPrefixLength(key, regionOf(tree)), leaf(binding), tree);
  }
  if (tree.kind === "leaf") return leaf(binding); // (2) The only clause that overwrites.
  return bitAt(key, tree.depth) === 0 // (4)
    ? { ...tree, left: insert(suite, tree.left, binding) }
    : { ...tree, right: insert(suite, tree.right, binding) };
}

/**
 * Inserting a fresh key keeps the tree valid, so by Proposition 1 it gives the tree of the larger map.
 * A root therefore says what was recorded, and nothing of the order.
 *
 * @statement Lemma 4 (lem:insert-canon)
 */
export function insertionCanonicity(suite: Suite, map: PartialMap, binding: Binding): Subtree {
  assume("Lemma 4", "the key is fresh", lookup(map, binding.key) === undefined);
  const tree = insert(suite, treeOf(map), binding);
  conclude(
    "Lemma 4",
    "insertion gives the tree of the larger map",
    equalTrees(tree, treeOf([...map, binding])),
  );
  return tree;
}
