/**
 * The radix sparse Merkle tree: a binary Patricia tree whose junctions commit to their own depth and
 * region. Trees are immutable, and nothing is cached: a digest is a function of the whole tree.
 *
 * @module
 */
import type { Junction, Leaf } from "../1-hashing/collision.js";
import { type Digest, isDepth, isKey, isRegion, type Root, type Suite } from "../1-hashing/suite.js";
import { type Binding, disjointUnion, type PartialMap, sortedByKey } from "../2-accumulator/maps.js";
import { type Bit, bitAt, commonPrefixLength, equalBytes, hasPrefix, prefix } from "../primitives/bits.js";

/** A tree that is not empty. */
export type Subtree = Leaf | Junction<Subtree>;

/** `null` is the empty tree ε. */
export type Tree = Subtree | null;

export function leaf({ key, value }: Binding): Leaf {
  return { kind: "leaf", key, value };
}

export function junction<Child>(
  depth: number,
  region: Uint8Array,
  left: Child,
  right: Child,
): Junction<Child> {
  return { kind: "junction", depth, region, left, right };
}

/** The junction that has `near` on the side that the key takes at this depth, and `far` on the other. */
export function junctionAlong<Child>(
  key: Uint8Array,
  depth: number,
  near: Child,
  far: Child,
): Junction<Child> {
  const region = prefix(key, depth);
  return bitAt(key, depth) === 0 ? junction(depth, region, near, far) : junction(depth, region, far, near);
}

/**
 * dig(T)
 *
 * @example
 * ```ts
 * const root = digestOf(sha256, treeOf(bindings));
 * ```
 */
export function digestOf(suite: Suite, tree: Subtree): Digest;
export function digestOf(suite: Suite, tree: Tree): Root;
export function digestOf(suite: Suite, tree: Tree): Root {
  if (tree === null) return null;
  if (tree.kind === "leaf") return suite.leafHash(tree.key, tree.value);
  return suite.nodeHash(tree.depth, tree.region, digestOf(suite, tree.left), digestOf(suite, tree.right));
}

/** dep(T) */
export function depthOf(suite: Suite, tree: Subtree): number {
  return tree.kind === "leaf" ? suite.keyBits : tree.depth;
}

/** reg(T) */
export function regionOf(tree: Subtree): Uint8Array {
  return tree.kind === "leaf" ? tree.key : tree.region;
}

/**
 * Validity is one condition for each edge: the child lies deeper than the junction, and its region
 * extends the junction's by the bit of its side. The type already says that no child is empty.
 *
 * @statement Definition 3 (def:tree)
 */
export function isValid(suite: Suite, tree: Tree): boolean {
  if (tree === null) return true;
  if (tree.kind === "leaf") return isKey(suite, tree.key) && suite.isValue(tree.value);
  const { depth, region, left, right } = tree;
  const hangs = (child: Subtree, side: Bit): boolean =>
    depthOf(suite, child) > depth &&
    hasPrefix(regionOf(child), region, depth) &&
    bitAt(regionOf(child), depth) === side &&
    isValid(suite, child);
  return isDepth(suite, depth) && isRegion(suite, depth, region) && hangs(left, 0) && hangs(right, 1);
}

/** Every node of a tree, each before its children, left before right. */
export function subtreesOf(tree: Tree): Subtree[] {
  if (tree === null) return [];
  return tree.kind === "leaf" ? [tree] : [tree, ...subtreesOf(tree.left), ...subtreesOf(tree.right)];
}

/** The leaves from left to right. For a valid tree this is map(T), by Lemma 1. */
export function mapOf(tree: Tree): Binding[] {
  if (tree === null) return [];
  return tree.kind === "leaf"
    ? [{ key: tree.key, value: tree.value }]
    : mapOf(tree.left).concat(mapOf(tree.right));
}

export function equalTrees(a: Tree, b: Tree): boolean {
  if (a === null || b === null) return a === b;
  if (a.kind === "leaf") return b.kind === "leaf" && equalBytes(a.key, b.key) && equalBytes(a.value, b.value);
  return (
    b.kind === "junction" &&
    a.depth === b.depth &&
    equalBytes(a.region, b.region) &&
    equalTrees(a.left, b.left) &&
    equalTrees(a.right, b.right)
  );
}

/**
 * Tree(M), built as Proposition 1 builds it: the root's region is the longest prefix that all keys
 * share, and the next bit parts them. Throws a RangeError if a key occurs twice.
 *
 * @example
 * ```ts
 * const tree = treeOf([{ key: new Uint8Array(32), value: new Uint8Array(32) }]);
 * ```
 */
export function treeOf(map: PartialMap): Tree {
  const build = (sorted: readonly Binding[]): Subtree => {
    if (sorted.length === 1) return leaf(sorted[0]);
    const [first, last] = [sorted[0].key, sorted[sorted.length - 1].key];
    if (equalBytes(first, last)) throw new RangeError("a key occurs twice, so the bindings are not a map");
    const depth = commonPrefixLength(first, last);
    const side = (bit: Bit): Subtree => build(sorted.filter(({ key }) => bitAt(key, depth) === bit));
    return junction(depth, prefix(first, depth), side(0), side(1));
  };
  return map.length === 0 ? null : build(sortedByKey(map));
}

/** T ⊕ B. Throws a RangeError unless the keys of the batch are distinct and fresh. */
export function extend(tree: Tree, batch: readonly Binding[]): Tree {
  const union = disjointUnion(mapOf(tree), batch);
  if (union === undefined)
    throw new RangeError("the keys of a batch must be distinct, and absent from the tree");
  return treeOf(union);
}
