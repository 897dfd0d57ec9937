/**
 * The paper assumes nothing of the hash. Each of its results says: this holds, or here is a collision.
 *
 * @module
 */
import type { Junction, Leaf } from "../4-trees/tree.js";
import { conclude } from "../claims.js";
import { equalBytes } from "../primitives/bits.js";
import type { Digest, Suite } from "./suite.js";

/** What one call of the hash takes: a leaf, or a junction over two digests. */
export type Preimage = Leaf | Junction<Digest>;

export function hashOf(suite: Suite, preimage: Preimage): Digest {
  return preimage.kind === "leaf"
    ? suite.leafHash(preimage.key, preimage.value)
    : suite.nodeHash(preimage.depth, preimage.region, preimage.left, preimage.right);
}

/** Whether two preimages are the same, leaving the regions of junctions aside. */
export function equalButForRegion(a: Preimage, b: Preimage): boolean {
  if (a.kind === "leaf") return b.kind === "leaf" && equalBytes(a.key, b.key) && equalBytes(a.value, b.value);
  return (
    b.kind === "junction" && a.depth === b.depth && equalBytes(a.left, b.left) && equalBytes(a.right, b.right)
  );
}

export function equalPreimages(a: Preimage, b: Preimage): boolean {
  return (
    equalButForRegion(a, b) && (a.kind === "leaf" || b.kind === "leaf" || equalBytes(a.region, b.region))
  );
}

/** Two distinct preimages with one digest. Nothing less can be constructed. */
export class Collision {
  readonly first: Preimage;
  readonly second: Preimage;
  readonly digest: Digest;

  constructor(suite: Suite, first: Preimage, second: Preimage) {
    this.first = first;
    this.second = second;
    this.digest = hashOf(suite, first);
    const collide = !equalPreimages(first, second) && equalBytes(this.digest, hashOf(suite, second));
    conclude("a reduction", "it has found two preimages of one digest", collide);
  }
}
