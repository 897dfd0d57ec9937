/**
 * The working tree: the tree of Definition 3, with its digests kept, and shared between versions.
 *
 * @module
 */

import { isDepth, isKey, type Root, type Suite } from "../../../spec/1-hashing/suite.js";
import { KEY_BITS } from "../../../spec/1-hashing/suites.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import type { Certificate, PathStep } from "../../../spec/5-certificates/certificate.js";
import { bitAt, equalBytes } from "../../../spec/primitives/bits.js";
import { InputError } from "../../base/input-error.js";
import { checkDigests, loaded } from "./integrity.js";
import { mergeBatch, type OpenedNode, openNodeOf } from "./merge.js";
import { type JunctionNode, loadChildren, type Node, valueIn } from "./node.js";

export interface Merge {
  /** The tree after the round. Merge into it to start the next round early; forget it to drop the round. */
  readonly tree: WorkingTree;
  /** Its batch is what was recorded, in key order. Its bytes are the tree's own: read them only. */
  readonly round: Round;
  /** The positions in the batch of keys that came again with the value that stands. */
  readonly duplicates: readonly number[];
  /** The positions of keys that came again with another value. */
  readonly conflicts: readonly number[];
}

/**
 * One version of a tree; merging returns another and changes nothing. A version that lies in a store can be
 * read until a later one is committed over it. After that, a read that meets an overwritten junction throws.
 */
export class WorkingTree {
  readonly suite: Suite;
  /** For the state that stores the tree. */
  readonly node: Node | undefined;

  constructor(suite: Suite, node: Node | undefined) {
    if (suite.keyBits !== KEY_BITS || suite.digestBytes !== 32) {
      throw new RangeError(
        `the working tree has keys and digests of 32 bytes, unlike the suite ${suite.name}`,
      );
    }
    this.suite = suite;
    this.node = node;
  }

  static empty(suite: Suite): WorkingTree {
    return new WorkingTree(suite, undefined);
  }

  get root(): Root {
    return this.node?.digest.slice() ?? null;
  }

  /** The number of keys. */
  get size(): number {
    return this.node?.size ?? 0;
  }

  /** Of several bindings of a key that the tree lacks, the first is recorded. */
  merge(batch: readonly Binding[]): Merge {
    const { top, recorded, transcript, duplicates, conflicts } = mergeBatch(this.suite, this.node, batch);
    const tree = new WorkingTree(this.suite, top);
    const round = { oldRoot: this.root, newRoot: tree.root, batch: recorded, transcript };
    return { tree, round, duplicates, conflicts };
  }

  get(key: Uint8Array): Uint8Array | undefined {
    const leaf = this.descend(key).at(-1);
    return leaf !== undefined && equalBytes(leaf.key, key) ? valueIn(leaf).slice() : undefined;
  }

  /** @implements Definition 5 */
  certify(key: Uint8Array): Certificate {
    const path = this.descend(key);
    const leaf = path.pop();
    if (leaf === undefined) return null;
    const steps = (path as JunctionNode[]).reverse().map(({ depth, left, right }): PathStep => {
      return { depth, sibling: (bitAt(key, depth) === 0 ? right : left).digest.slice() };
    });
    return { steps, terminal: { key: leaf.key.slice(), value: valueIn(leaf).slice() } };
  }

  /** The root opened one level, which shows the region that all keys extend; `null` for the empty tree. */
  top(): OpenedNode | null {
    return this.node === undefined ? null : openNodeOf(this.node);
  }

  /** The trees of the keys whose bit `depth` is 0, and is 1. All keys must agree before that bit. Hashes nothing. */
  split(depth: number): [WorkingTree, WorkingTree] {
    const { suite, node } = this;
    if (!isDepth(suite, depth) || depth > (node?.depth ?? KEY_BITS)) {
      throw new RangeError(`the tree cannot be split at bit ${depth}`);
    }
    if (node?.depth === depth) {
      const { left, right } = loadChildren(node);
      return [new WorkingTree(suite, left), new WorkingTree(suite, right)];
    }
    const empty = WorkingTree.empty(suite);
    return node !== undefined && bitAt(node.key, depth) === 1 ? [empty, this] : [this, empty];
  }

  /** The nodes from the root to the leaf that the key's bits lead to. Throws if the store has falsified them. */
  private descend(key: Uint8Array): Node[] {
    if (!isKey(this.suite, key)) throw new InputError("a key is a Uint8Array of 32 bytes");
    const path: Node[] = [];
    let isStored = false;
    for (let node = this.node; node !== undefined; ) {
      isStored ||= node.store !== undefined;
      const here = loaded(node);
      path.push(here);
      node = here.depth < KEY_BITS && bitAt(key, here.depth) === 0 ? here.left : here.right;
    }
    if (isStored) checkDigests(this.suite, path, path[path.length - 1].key);
    return path;
  }
}
