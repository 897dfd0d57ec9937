/**
 * The paper assumes nothing of the hash. Each of its results says: this holds, or here is a collision.
 *
 * @module
 */

import { equalBytes } from "../primitives/bits.js";
import { conclude } from "../support/claims.js";
import type { Digest, Suite } from "./suite.js";

export interface Leaf {
  readonly kind: "leaf";
  readonly key: Uint8Array;
  readonly value: Uint8Array;
}

/** Every key below extends the region; bit `depth` of a key says on which side it lies. */
export interface Junction<Child> {
  readonly kind: "junction";
  readonly depth: number;
  readonly region: Uint8Array;
  readonly left: Child;
  readonly right: Child;
}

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
