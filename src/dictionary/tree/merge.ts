/**
 * Merging a batch into a tree. The sorted batch descends the tree as ranges, and each subtree that no range
 * enters is kept unread. What is left is the touched part: it is written out as the transcript, and then hashed.
 *
 * @module
 */

import { isKey, type Suite } from "../../../spec/1-hashing/suite.js";
import { KEY_BITS } from "../../../spec/1-hashing/suites.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import type { Opcode } from "../../../spec/3-transcripts/round.js";
import {
  bitAt,
  commonPrefixLength,
  compareBytes,
  equalBytes,
  prefix,
} from "../../../spec/primitives/bits.js";
import { InputError } from "../../base/input-error.js";
import { JUNCTIONS, NEW_LEAF } from "../../formats/opcodes.js";
import { hashLevels } from "./hashing.js";
import { type JunctionNode, type LeafNode, loadChildren, Node, valueIn } from "./node.js";

export type OpenedNode = Extract<Opcode, { op: "O" | "OL" }>;

interface Merged {
  top: Node | undefined;
  /** In key order. */
  recorded: Binding[];
  transcript: Opcode[];
  /** Positions in the batch, ascending. */
  duplicates: number[];
  conflicts: number[];
}

/** A node with its contents shown. */
export function openNodeOf(node: Node): OpenedNode {
  if (node.depth === KEY_BITS) return { op: "OL", key: node.key, value: valueIn(node) };
  const { left, right } = loadChildren(node);
  const { depth, key } = node;
  return { op: "O", depth, region: prefix(key, depth), left: left.digest, right: right.digest };
}

/** @implements Definition 11 */
export function mergeBatch(suite: Suite, oldTop: Node | undefined, batch: readonly Binding[]): Merged {
  checkDomains(suite, batch);
  const order = sortedOrder(batch);
  const isFirst = (at: number, i: number): boolean =>
    i === 0 || !equalBytes(batch[at].key, batch[order[i - 1]].key);
  const firsts = order.filter(isFirst);

  const growth = new Growth(firsts.map((at) => batch[at]));
  const top = firsts.length === 0 ? oldTop : growth.insert(oldTop, 0, firsts.length);
  const merged: Merged = { top, recorded: [], transcript: [], duplicates: [], conflicts: [] };
  if (top !== undefined && top !== oldTop) {
    const levels = transcribe(top, growth.reparented, merged);
    hashLevels(suite, levels);
  }

  // The value that stands for a key is the tree's, or else the first in the batch.
  let distinct = -1;
  for (const at of order) {
    const leads = at === firsts[distinct + 1];
    if (leads) distinct++;
    const known = growth.known.get(distinct);
    if (leads && known === undefined) continue;
    const standing = known ?? batch[firsts[distinct]].value;
    (equalBytes(standing, batch[at].value) ? merged.duplicates : merged.conflicts).push(at);
  }
  for (const positions of [merged.duplicates, merged.conflicts]) positions.sort((a, b) => a - b);
  return merged;
}

function checkDomains(suite: Suite, batch: readonly Binding[]): void {
  if (!Array.isArray(batch)) throw new InputError("a batch is an array of { key, value }");
  for (const [at, binding] of batch.entries()) {
    if (!isKey(suite, binding?.key)) throw new InputError(`batch[${at}].key is not a Uint8Array of 32 bytes`);
    if (!suite.isValue(binding.value)) {
      const length = suite.isValue(new Uint8Array(0)) ? "" : " of 32 bytes";
      throw new InputError(`batch[${at}].value is not a Uint8Array${length}`);
    }
  }
}

/** The positions of the batch in key order; equal keys stay in the order given. */
function sortedOrder(batch: readonly Binding[]): number[] {
  // Most comparisons end on these, without a visit to the keys.
  const leads = new Int32Array(
    batch.map(({ key }) => (key[0] << 22) | (key[1] << 14) | (key[2] << 6) | (key[3] >> 2)),
  );
  return batch
    .map((_, at) => at)
    .sort((a, b) => leads[a] - leads[b] || compareBytes(batch[a].key, batch[b].key));
}

/** Builds the new nodes of one merge, with their digests still blank. */
class Growth {
  /** The values that the tree already holds, by position among the bindings. */
  readonly known = new Map<number, Uint8Array>();
  /** The old subtrees that now hang from a new junction. */
  readonly reparented = new Set<Node>();
  /** Sorted, with distinct keys. */
  private readonly bindings: readonly Binding[];
  private slab = new ArrayBuffer(0);
  private used = 0;

  constructor(bindings: readonly Binding[]) {
    this.bindings = bindings;
  }

  /** The subtree with the bindings `from` up to `to` added: the same node, if none of them is new. */
  insert(node: Node | undefined, from: number, to: number): Node {
    if (node !== undefined && from === to) return node;
    const [first, last] = [this.bindings[from].key, this.bindings[to - 1].key];
    if (node === undefined && to - from === 1) return this.leaf(this.bindings[from]);

    // In a sorted range, the two ends share the least.
    let depth = to - from === 1 ? KEY_BITS : commonPrefixLength(first, last);
    if (node !== undefined) depth = Math.min(depth, node.depth, commonPrefixLength(first, node.key));
    if (node !== undefined && depth === KEY_BITS) {
      this.known.set(from, valueIn(node));
      return node;
    }

    const middle = this.firstOnTheRight(depth, from, to);
    if (node?.depth === depth) {
      const old = loadChildren(node);
      const [left, right] = [this.insert(old.left, from, middle), this.insert(old.right, middle, to)];
      return left === old.left && right === old.right ? node : this.junction(depth, left, right);
    }
    const side = node === undefined ? undefined : bitAt(node.key, depth);
    const left = this.insert(side === 0 ? node : undefined, from, middle);
    const right = this.insert(side === 1 ? node : undefined, middle, to);
    if (node === left || node === right) this.reparented.add(node);
    return this.junction(depth, left, right);
  }

  private firstOnTheRight(depth: number, from: number, to: number): number {
    let [low, high] = [from, to];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (bitAt(this.bindings[middle].key, depth) === 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The key and the value are copied, so that the caller may reuse their memory. */
  private leaf({ key, value }: Binding): Node {
    const leaf = new Node(KEY_BITS, this.allocate(key.length), this.allocate(32), 1);
    leaf.key.set(key);
    leaf.value = this.allocate(value.length);
    leaf.value.set(value);
    leaf.level = 1;
    return leaf;
  }

  private junction(depth: number, left: Node, right: Node): Node {
    const junction = new Node(depth, left.key, this.allocate(32), left.size + right.size);
    junction.left = left;
    junction.right = right;
    junction.level = 1 + Math.max(left.level, right.level);
    return junction;
  }

  /** A view into a shared buffer takes half the memory of an array with its own. */
  private allocate(length: number): Uint8Array {
    if (this.used + length > this.slab.byteLength) {
      this.slab = new ArrayBuffer(Math.max(length, Math.min(1 << 16, 128 * this.bindings.length)));
      this.used = 0;
    }
    this.used += length;
    return new Uint8Array(this.slab, this.used - length, length);
  }
}

/** Writes out the touched part in post-order, and returns its nodes by level. Needs only the old digests. */
function transcribe(top: Node, reparented: ReadonlySet<Node>, { transcript, recorded }: Merged): Node[][] {
  const levels = Array.from({ length: top.level }, (): Node[] => []);
  function visit(node: Node): void {
    if (node.level === 0) {
      transcript.push(reparented.has(node) ? openNodeOf(node) : { op: "S", digest: node.digest });
      return;
    }
    if (node.depth === KEY_BITS) {
      recorded.push({ key: node.key, value: (node as LeafNode).value });
      transcript.push(NEW_LEAF);
    } else {
      visit((node as JunctionNode).left);
      visit((node as JunctionNode).right);
      transcript.push(JUNCTIONS[node.depth]);
    }
    levels[node.level - 1].push(node);
    node.level = 0;
  }
  visit(top);
  return levels;
}
