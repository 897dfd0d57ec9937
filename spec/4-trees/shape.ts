/**
 * Validity is local, yet it fixes the whole tree: a map has one valid tree, and growing the map never
 * moves a node.
 *
 * @module
 */

import type { Suite } from "../1-hashing/suite.js";
import { cone, disjointUnion, equalMaps, hasDistinctKeys, type PartialMap } from "../2-accumulator/maps.js";
import {
  bitAt,
  commonPrefixLength,
  compareBytes,
  equalBytes,
  hasPrefix,
  prefix,
} from "../primitives/bits.js";
import { assume, conclude } from "../support/claims.js";
import {
  depthOf,
  equalTrees,
  isValid,
  mapOf,
  regionOf,
  type Subtree,
  subtreesOf,
  type Tree,
  treeOf,
} from "./tree.js";

/**
 * A valid tree is a sorted map, and each subtree is the part of that map which lies in its region.
 * Regions only lengthen on the way down, and two leaves part at a bit where their keys differ.
 *
 * @statement Lemma 1 (lem:shape)
 */
export function localToGlobalShape(suite: Suite, tree: Tree): PartialMap {
  assume("Lemma 1", "the tree is valid", isValid(suite, tree));
  const map = mapOf(tree);
  conclude("Lemma 1(i)", "no key occurs twice", hasDistinctKeys(map));
  const ascends = map.every(({ key }, i) => i === 0 || compareBytes(map[i - 1].key, key) < 0);
  conclude("Lemma 1(iii)", "keys increase from left to right", ascends);
  for (const subtree of subtreesOf(tree)) {
    const [region, depth, below] = [regionOf(subtree), depthOf(suite, subtree), mapOf(subtree)];
    conclude(
      "Lemma 1(i)",
      "a key extends the regions above it",
      below.every(({ key }) => hasPrefix(key, region, depth)),
    );
    if (subtree.kind === "junction") {
      const shared = Math.min(...below.map(({ key }) => commonPrefixLength(key, below[0].key)));
      conclude("Lemma 1(ii)", "a region is the longest common prefix of its keys", shared === depth);
    }
    conclude("Lemma 1(iv)", "a subtree holds its region's cone", equalMaps(below, cone(map, region, depth)));
  }
  return map;
}

/**
 * Tree(M) is valid and holds M, and any rival that does both is the same tree: Lemma 1(ii) forces its
 * root, and validity forces what goes to each side.
 *
 * @statement Proposition 1 (prop:unique)
 */
export function uniqueRepresentation(suite: Suite, map: PartialMap, rivals: readonly Tree[] = []): Tree {
  const tree = treeOf(map);
  const represents = (candidate: Tree): boolean =>
    isValid(suite, candidate) && equalMaps(mapOf(candidate), map);
  conclude("Proposition 1", "Tree(M) is valid and holds M", represents(tree));
  conclude(
    "Proposition 1",
    "no other tree does",
    rivals.filter(represents).every((rival) => equalTrees(rival, tree)),
  );
  return tree;
}

/** The node of a tree that has this depth and region. */
export function nodeAt(suite: Suite, tree: Tree, depth: number, region: Uint8Array): Subtree | undefined {
  return subtreesOf(tree).find(
    (node) => depthOf(suite, node) === depth && equalBytes(regionOf(node), region),
  );
}

/**
 * A junction exists exactly where the keys fork. More keys can only add forks, so junctions persist;
 * and a subtree into whose region nothing was added is the same before and after.
 *
 * @statement Lemma 2 (lem:persist)
 */
export function extensionPersistence(suite: Suite, map: PartialMap, batch: PartialMap): void {
  const union = disjointUnion(map, batch);
  assume("Lemma 2", "the two maps share no key", union !== undefined);
  const [before, after] = [treeOf(map), treeOf(union)];

  // Keys can fork only where two of them part, so these are all the regions of which (i) says "yes".
  for (const [i, { key }] of map.entries()) {
    for (const other of map.slice(0, i)) {
      const depth = commonPrefixLength(key, other.key);
      conclude(
        "Lemma 2(i)",
        "each fork has a junction",
        nodeAt(suite, before, depth, prefix(key, depth)) !== undefined,
      );
    }
  }
  for (const node of subtreesOf(before)) {
    if (node.kind === "leaf") continue;
    const sides = new Set(cone(map, node.region, node.depth).map(({ key }) => bitAt(key, node.depth)));
    conclude("Lemma 2(i)", "each junction is a fork", sides.size === 2);
    conclude(
      "Lemma 2(ii)",
      "each junction persists",
      nodeAt(suite, after, node.depth, node.region) !== undefined,
    );
  }
  for (const node of [...subtreesOf(before), ...subtreesOf(after)]) {
    const [depth, region] = [depthOf(suite, node), regionOf(node)];
    if (cone(batch, region, depth).length > 0) continue;
    const inBoth = [before, after].every((tree) =>
      equalTrees(nodeAt(suite, tree, depth, region) ?? null, node),
    );
    conclude("Lemma 2(iii)", "an untouched subtree is in both trees", inBoth);
  }
}
