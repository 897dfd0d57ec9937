/**
 * The nodes of the working tree, in memory and in a store.
 *
 * A node is stored under its depth and region. Those never change, and no junction ever goes away (Lemma 2),
 * so a round overwrites the junctions that it touches and leaves no garbage; and trees over disjoint parts of
 * the key space share a store without meeting, which makes a split free.
 *
 * ```text
 * address   "n" ‖ the ⌈depth/8⌉ bytes of the region ‖ depth mod 256
 * leaf      its value
 * note      under its leaf's address ‖ 0, so that the two share a page
 * junction  its digest ‖ link to the left child ‖ link to the right child
 * link      digest ‖ a key below ‖ depth (2 bytes) ‖ number of leaves (6 bytes), big-endian
 * ```
 *
 * @module
 */
import { KEY_BITS } from "../../../spec/1-hashing/suites.js";
import { equalBytes } from "../../../spec/primitives/bits.js";
import { Damaged } from "../../base/damaged.js";
import type { Store, Write } from "./store.js";

const LINK_BYTES = 72;
const NODE_SPACE = 0x6e;

/**
 * A subtree. What it stands for never changes; where its contents are does. Until it is committed they are in
 * `value`, or in `left` and `right`; afterwards they are in `store`, and are read each time they are needed.
 */
export class Node {
  /** 256 for a leaf. */
  readonly depth: number;
  /** Some key below, whose first `depth` bits are the region. */
  readonly key: Uint8Array;
  readonly digest: Uint8Array;
  /** The number of leaves. */
  readonly size: number;
  value: Uint8Array | undefined = undefined;
  left: Node | undefined = undefined;
  right: Node | undefined = undefined;
  store: Store | undefined = undefined;
  /** During a merge: its height among the nodes whose digests are yet to be written. Otherwise 0. */
  level = 0;

  constructor(depth: number, key: Uint8Array, digest: Uint8Array, size: number) {
    this.depth = depth;
    this.key = key;
    this.digest = digest;
    this.size = size;
  }
}

export type LeafNode = Node & { value: Uint8Array };
export type JunctionNode = Node & { left: Node; right: Node };

/** The value of a leaf. */
export function valueIn(leaf: Node): Uint8Array {
  return leaf.value ?? read(leaf);
}

/** The children of a junction. */
export function loadChildren(junction: Node): { left: Node; right: Node } {
  if (junction.store === undefined) return junction as JunctionNode;
  const record = read(junction);
  if (!equalBytes(record.subarray(0, 32), junction.digest)) {
    throw new Damaged(
      "the state is damaged, or this tree is out of date and a later round has been committed",
    );
  }
  return {
    left: readLink(record, 32, junction.store),
    right: readLink(record, 32 + LINK_BYTES, junction.store),
  };
}

function read(node: Node): Uint8Array {
  const record = node.store?.get(addressOf(node));
  if (record === undefined || (node.depth < KEY_BITS && record.length !== 32 + 2 * LINK_BYTES)) {
    throw new Damaged(`the state is damaged: it lacks a node at depth ${node.depth}`);
  }
  return record;
}

export function addressOf({ depth, key }: Pick<Node, "depth" | "key">): Uint8Array {
  const length = (depth + 7) >> 3;
  const address = new Uint8Array(length + 2);
  address[0] = NODE_SPACE;
  for (let i = 0; i < length; i++) address[i + 1] = key[i];
  if (depth & 7) address[length] &= 0xff00 >> (depth & 7);
  address[length + 1] = depth;
  return address;
}

export function noteAddress(key: Uint8Array): Uint8Array {
  const address = new Uint8Array(key.length + 3);
  address.set(addressOf({ depth: KEY_BITS, key }));
  return address;
}

export function readLink(bytes: Uint8Array, at: number, store: Store): Node {
  let size = 0;
  for (let i = 66; i < LINK_BYTES; i++) size = size * 256 + bytes[at + i];
  const depth = (bytes[at + 64] << 8) | bytes[at + 65];
  const node = new Node(depth, bytes.subarray(at + 32, at + 64), bytes.subarray(at, at + 32), size);
  node.store = store;
  return node;
}

export function writeLink(node: Node, bytes: Uint8Array = new Uint8Array(LINK_BYTES), at = 0): Uint8Array {
  bytes.set(node.digest, at);
  bytes.set(node.key, at + 32);
  bytes[at + 64] = node.depth >> 8;
  bytes[at + 65] = node.depth;
  for (let i = LINK_BYTES - 1, rest = node.size; i >= 66; i--, rest = Math.floor(rest / 256))
    bytes[at + i] = rest;
  return bytes;
}

/** Writes every node of a subtree that the store does not hold. */
export function save(top: Node, store: Store, write: Write): void {
  const record = new Uint8Array(32 + 2 * LINK_BYTES);
  function visit(node: Node): void {
    if (node.store === store) return;
    if (node.depth === KEY_BITS) {
      write(addressOf(node), valueIn(node));
      return;
    }
    const { left, right } = loadChildren(node);
    record.set(node.digest);
    writeLink(left, record, 32);
    writeLink(right, record, 32 + LINK_BYTES);
    write(addressOf(node), record);
    visit(left);
    visit(right);
  }
  visit(top);
}

/** Lets go of a saved subtree's contents, also on behalf of the later trees that share its nodes. */
export function release(node: Node | undefined, store: Store): void {
  if (node === undefined || node.store !== undefined) return;
  release(node.left, store);
  release(node.right, store);
  node.store = store;
  node.value = node.left = node.right = undefined;
}
