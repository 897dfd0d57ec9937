/**
 * One object certifies both inclusion and non-inclusion: the path that a key's bits select, from the leaf
 * where it ends up to the root. If that leaf holds another key, the key is absent.
 *
 * @module
 */

import type { Digest, Suite } from "../1-hashing/suite.js";
import type { Binding } from "../2-accumulator/maps.js";
import { digestOf, type Tree } from "../4-trees/tree.js";
import { bitAt } from "../primitives/bits.js";

/** (d, s): a junction on the path, and the digest of its child that is off the path. */
export interface PathStep {
  readonly depth: number;
  readonly sibling: Digest;
}

export interface PathCertificate {
  /** From the leaf towards the root, so the depths decrease. */
  readonly steps: readonly PathStep[];
  /** (k′, v′) */
  readonly terminal: Binding;
}

/**
 * `null` is the empty certificate, which shows that the tree is empty.
 *
 * @statement Definition 5 (def:inclusion-cert)
 */
export type Certificate = PathCertificate | null;

/**
 * Key-directed descent: at each junction, take the side that the key names, and note the other.
 *
 * @example
 * ```ts
 * const certificate = certify(sha256, tree, key);
 * ```
 */
export function certify(suite: Suite, tree: Tree, key: Uint8Array): Certificate {
  if (tree === null) return null;
  const steps: PathStep[] = [];
  let node = tree;
  while (node.kind === "junction") {
    const [near, far] = bitAt(key, node.depth) === 0 ? [node.left, node.right] : [node.right, node.left];
    steps.unshift({ depth: node.depth, sibling: digestOf(suite, far) });
    node = near;
  }
  return { steps, terminal: { key: node.key, value: node.value } };
}
