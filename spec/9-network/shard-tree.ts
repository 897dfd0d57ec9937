/**
 * The two trees that have the shape of the scheme. The shard-root tree, with root R, binds each prefix to
 * its shard's root; the scheme commitment c binds the prefixes alone. A split changes one path in each.
 *
 * @module
 */
import type { Digest, Root, Suite } from "../1-hashing/suite.js";
import { commit, TAGS, ZEROS } from "./hash.js";
import { type Prefix, prefixWords } from "./scheme.js";

/** (σ, r_σ). A list of them is in the order of a complete scheme. */
export interface ShardRoot {
  readonly prefix: Prefix;
  readonly root: Root;
}

function shardLeaf(suite: Suite, { prefix, root }: ShardRoot): Digest {
  return commit(suite, [TAGS.shardLeaf, ...prefixWords(prefix), root === null ? 0 : 1], root ?? ZEROS);
}

function schemeLeaf(suite: Suite, { prefix }: ShardRoot): Digest {
  return commit(suite, [TAGS.schemeLeaf, ...prefixWords(prefix)]);
}

/** The digest of the subtree at `top`, in the tree with the given leaves and the given tag on its nodes. */
function subtree(suite: Suite, tree: "roots" | "scheme", shards: readonly ShardRoot[], top: Prefix): Digest {
  const below = shards.filter(({ prefix }) => prefix.startsWith(top));
  if (below.length === 0) throw new RangeError("the scheme is not complete");
  if (below[0].prefix === top) return (tree === "roots" ? shardLeaf : schemeLeaf)(suite, below[0]);
  const children = ["0", "1"].map((bit) => subtree(suite, tree, below, top + bit));
  return commit(suite, [tree === "roots" ? TAGS.shardNode : TAGS.schemeNode], ...children);
}

/** R */
export function globalRoot(suite: Suite, shards: readonly ShardRoot[]): Digest {
  return subtree(suite, "roots", shards, "");
}

/** c = H(SH) */
export function schemeCommitment(suite: Suite, shards: readonly ShardRoot[]): Digest {
  return subtree(suite, "scheme", shards, "");
}

/** The |σ| siblings on the way to a shard's leaf, from the top down: under R, or under c. */
export function shardPath(
  suite: Suite,
  shards: readonly ShardRoot[],
  prefix: Prefix,
  tree: "roots" | "scheme" = "roots",
): Digest[] {
  return [...prefix].map((bit, depth) =>
    subtree(suite, tree, shards, prefix.slice(0, depth) + (bit === "0" ? "1" : "0")),
  );
}

/** The only R under which a shard's root lies on this path. The path has one sibling for each bit of σ. */
export function impliedGlobalRoot(suite: Suite, shard: ShardRoot, siblings: readonly Digest[]): Digest {
  return siblings.reduceRight(
    (digest, sibling, depth) =>
      commit(
        suite,
        [TAGS.shardNode],
        ...(shard.prefix[depth] === "0" ? [digest, sibling] : [sibling, digest]),
      ),
    shardLeaf(suite, shard),
  );
}
