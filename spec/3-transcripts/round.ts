/**
 * A round takes the tree from one root to the next by recording a batch. Its consistency proof is a
 * transcript: the touched part of the new tree, in post-order, over five opcodes.
 *
 * @module
 */

import type { Digest, Root } from "../1-hashing/suite.js";
import type { Binding } from "../2-accumulator/maps.js";

export type Opcode =
  /** An untouched subtree, left opaque. */
  | { readonly op: "S"; readonly digest: Digest }
  /** An untouched junction, opened one level. */
  | {
      readonly op: "O";
      readonly depth: number;
      readonly region: Uint8Array;
      readonly left: Digest;
      readonly right: Digest;
    }
  /** An untouched leaf, opened. */
  | { readonly op: "OL"; readonly key: Uint8Array; readonly value: Uint8Array }
  /** A new leaf: the next binding of the sorted batch. */
  | { readonly op: "L" }
  /** A junction over the two preceding subtrees. Its region is derived, never sent. */
  | { readonly op: "N"; readonly depth: number };

export interface Round {
  readonly oldRoot: Root;
  readonly newRoot: Root;
  /** The bindings that the round records, in any order. */
  readonly batch: readonly Binding[];
  readonly transcript: readonly Opcode[];
}
