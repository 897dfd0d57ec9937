/**
 * Under `poseidon2-rsmt-air` a junction's digest is cut from P(mid(d, p) + left‖right), where mid is the
 * state after the first block. The children cover all 16 elements, so whoever picks them picks the whole
 * input of P, and can make up for any other depth and region. Collisions cost one subtraction.
 *
 * The paper's theorems stand: they promise a collision, and Theorem 4 duly hands this one back.
 *
 * @module
 */

import type { Preimage } from "../1-hashing/collision.js";
import type { Suite } from "../1-hashing/suite.js";
import { leafBlocks, prefixBlock } from "../1-hashing/suites.js";
import type { Binding } from "../2-accumulator/maps.js";
import type { Opcode } from "../3-transcripts/round.js";
import { preimageOf } from "../4-trees/openings.js";
import { digestOf, type Subtree } from "../4-trees/tree.js";
import { bitAt, parseBits } from "../primitives/bits.js";
import { add, sub } from "../primitives/field.js";
import { absorb, DIGEST_WORDS, digestToWords, wordsToDigest } from "../primitives/sponge.js";
import { type Attack, shadow } from "./placement-attack.js";

/** The state that goes into the last permutation when rsmt-air hashes a node. */
function lastInput(node: Preimage): number[] {
  const blocks =
    node.kind === "leaf"
      ? leafBlocks(node.key, node.value)
      : [prefixBlock(node.depth, node.region), [...digestToWords(node.left), ...digestToWords(node.right)]];
  const last = blocks[blocks.length - 1];
  return absorb(blocks.slice(0, -1)).map((word, i) => add(word, last[i] ?? 0));
}

/** An opening of any chosen depth and region that has the node's digest. The node may even be a leaf. */
export function falseOpening(
  node: Preimage,
  depth: number,
  region: Uint8Array,
): Extract<Opcode, { op: "O" }> {
  const mid = absorb([prefixBlock(depth, region)]);
  const children = lastInput(node).map((word, i) => sub(word, mid[i]));
  const [left, right] = [children.slice(0, DIGEST_WORDS), children.slice(DIGEST_WORDS)].map(wordsToDigest);
  return { op: "O", depth, region, left, right };
}

/**
 * Remark 1's attack, with the old root opened as a junction in the half of the key space where the key is
 * not. Algorithm 2 accepts it under `poseidon2RsmtAir`; under `poseidon2` the opening has another digest.
 */
export function junctionCollisionAttack(suite: Suite, tree: Subtree, binding: Binding): Attack {
  const otherHalf = parseBits(bitAt(binding.key, 0) === 1 ? "0" : "1", suite.keyBits);
  return shadow(
    suite,
    digestOf(suite, tree),
    falseOpening(preimageOf(suite, tree), 1, otherHalf),
    binding,
    0,
  );
}
