/**
 * The part of a tree that a round touched, as bytes that can go to another thread. It holds the path of each key that
 * the round recorded. Those paths are the ones that users are waiting for, and they were hashed a moment ago, so they
 * need neither the store nor a check.
 *
 * ```text
 * each node, in pre-order:   digest (32 bytes) ‖ depth (1) ‖ the number of its right child (3), or 0 if it is not opened
 * ```
 *
 * @module
 */
import type { PathStep } from "../../../spec/5-certificates/certificate.js";
import { bitAt } from "../../../spec/primitives/bits.js";
import type { Node } from "./node.js";

const DIGEST_BYTES = 32;
const [DEPTH, RIGHT, NODE_BYTES] = [DIGEST_BYTES, DIGEST_BYTES + 1, DIGEST_BYTES + 4];

/** Each opens at most 256 junctions, so a number of three bytes can name every node. */
export const MAX_TOUCHED_KEYS = 2 ** 13;

function countIn({ left, right }: Node): number {
  return left === undefined || right === undefined ? 1 : 1 + countIn(left) + countIn(right);
}

/** The junctions that are in memory, and their children. Take it before the round is committed. */
export function touchedPart(top: Node): Uint8Array {
  const bytes = new Uint8Array(NODE_BYTES * countIn(top));
  const view = new DataView(bytes.buffer);
  let count = 0;
  function visit({ digest, depth, left, right }: Node): void {
    const at = NODE_BYTES * count++;
    bytes.set(digest, at);
    if (left === undefined || right === undefined) return;
    visit(left);
    view.setUint32(at + DEPTH, (depth << 24) | count);
    visit(right);
  }
  visit(top);
  return bytes;
}

/**
 * A key's path, from its leaf up. `parts` are of successive rounds, from the tree's last back to the one that recorded
 * the key. Below the junctions that a round opened nothing changed, so the path goes on in the rounds before it.
 */
export function stepsIn(parts: readonly Uint8Array[], key: Uint8Array): PathStep[] {
  const steps: PathStep[] = [];
  let deepest = -1;
  for (const part of parts) {
    for (let at = 0, right = rightOf(part, at); right !== 0; right = rightOf(part, at)) {
      const [depth, left] = [part[at + DEPTH], at + NODE_BYTES];
      at = bitAt(key, depth) === 0 ? left : right;
      if (depth <= deepest) continue;
      deepest = depth;
      const sibling = at === left ? right : left;
      steps.push({ depth, sibling: part.subarray(sibling, sibling + DIGEST_BYTES) });
    }
  }
  return steps.reverse();
}

function rightOf(part: Uint8Array, at: number): number {
  return NODE_BYTES * ((part[at + RIGHT] << 16) | (part[at + RIGHT + 1] << 8) | part[at + RIGHT + 2]);
}
