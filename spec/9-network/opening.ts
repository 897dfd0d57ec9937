/**
 * A shard's root, opened one level. In a valid tree every key extends the region of the top node, so the
 * opening shows that all keys lie in the shard, and which of them a split sends to each side.
 *
 * @module
 */

import {
  type Digest,
  equalRoots,
  isDepth,
  isKey,
  isRegion,
  type Root,
  type Suite,
} from "../1-hashing/suite.js";
import type { Opcode } from "../3-transcripts/round.js";
import { bitAt } from "../primitives/bits.js";
import { Rejection } from "../support/rejection.js";
import type { RejectionRule } from "../support/rules.js";
import { covers, nameOf, type Prefix } from "./scheme.js";
import type { ShardRoot } from "./shard-tree.js";

/** The top junction, or the only leaf, as a transcript would open it. The empty tree opens to `null`. */
export type RootOpening = Extract<Opcode, { op: "O" | "OL" }> | null;

/** The depth and region of the top node, and its digest; nothing if an operand is outside its domain. */
function topOf(
  suite: Suite,
  opening: NonNullable<RootOpening>,
): { depth: number; region: Uint8Array; digest: Digest } | undefined {
  if (opening.op === "OL") {
    const { key, value } = opening;
    if (!isKey(suite, key) || !suite.isValue(value)) return undefined;
    return { depth: suite.keyBits, region: key, digest: suite.leafHash(key, value) };
  }
  const { depth, region, left, right } = opening;
  if (!isDepth(suite, depth) || !isRegion(suite, depth, region)) return undefined;
  if (!suite.isDigest(left) || !suite.isDigest(right)) return undefined;
  return { depth, region, digest: suite.nodeHash(depth, region, left, right) };
}

/**
 * Returns if the opening is that of the shard's root, and shows that its keys extend its prefix.
 * A consistency proof does not say so, and a split relies on it. `rule` names a false opening.
 */
export function checkOpening(
  suite: Suite,
  shard: ShardRoot,
  opening: RootOpening,
  rule: RejectionRule,
): void {
  const top = opening === null ? null : topOf(suite, opening);
  if (top === undefined || !equalRoots(top?.digest ?? null, shard.root)) {
    throw new Rejection(
      rule,
      `the witness does not open the root of shard ${nameOf(shard.prefix)}`,
      "Definition 12",
    );
  }
  if (top !== null && (top.depth < shard.prefix.length || !covers(shard.prefix, top.region))) {
    throw new Rejection("shard-prefix", `the tree of shard ${shard.prefix} holds a key outside that prefix`);
  }
}

/**
 * The seed roots of σ‖0 and σ‖1. A junction at depth |σ| hands one child to each. A deeper junction or
 * a leaf goes whole to the side that its next bit names. Nothing is hashed anew.
 */
export function seedRoots(suite: Suite, parent: ShardRoot, witness: RootOpening): [Root, Root] {
  checkOpening(suite, parent, witness, "split-witness");
  const depth = parent.prefix.length;
  if (witness === null) return [null, null];
  // Harmless in `witness.op === "O" → true`: a leaf has no depth to be equal.
  if (witness.op === "O" && witness.depth === depth) return [witness.left, witness.right];
  const side = bitAt(witness.op === "O" ? witness.region : witness.key, depth);
  return side === 0 ? [parent.root, null] : [null, parent.root];
}

export function childrenOf(prefix: Prefix): [Prefix, Prefix] {
  return [`${prefix}0`, `${prefix}1`];
}
