/**
 * A store can be damaged, so what is read from it is hashed again before anyone is told. A junction's record holds
 * its children's digests, so all the nodes of a path, or of a whole tree, can be hashed side by side.
 *
 * @module
 */
import type { Suite } from "../../../spec/1-hashing/suite.js";
import { KEY_BITS } from "../../../spec/1-hashing/suites.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import { equalBytes } from "../../../spec/primitives/bits.js";
import { Damaged } from "../../base/damaged.js";
import { hashLevels } from "./hashing.js";
import { type JunctionNode, type LeafNode, loadChildren, Node, valueIn } from "./node.js";

const CHUNK_NODES = 8192;

/** A copy of a node that has its contents in memory. */
export function loaded(node: Node): Node {
  const copy = new Node(node.depth, node.key, node.digest, node.size);
  if (node.depth === KEY_BITS) copy.value = valueIn(node);
  else ({ left: copy.left, right: copy.right } = loadChildren(node));
  return copy;
}

/** Throws unless each loaded node's contents hash to its digest. With `key`, the regions are those of that key. */
export function checkDigests(suite: Suite, nodes: readonly Node[], key?: Uint8Array): void {
  const digests = new Uint8Array(32 * nodes.length);
  const [leaves, junctions]: Node[][] = [[], []];
  const twins = nodes.map((node, i) => {
    const twin = new Node(node.depth, key ?? node.key, digests.subarray(32 * i, 32 * i + 32), node.size);
    twin.value = node.value;
    twin.left = node.left;
    twin.right = node.right;
    (node.depth === KEY_BITS ? leaves : junctions).push(twin);
    return twin;
  });
  hashLevels(suite, [leaves, junctions]);
  const wrong = nodes.find(({ digest, value }, i) => {
    return !equalBytes(digest, twins[i].digest) || (value !== undefined && !suite.isValue(value));
  });
  if (wrong !== undefined) {
    throw new Damaged(`the state is damaged: a node at depth ${wrong.depth} does not hash to its digest`);
  }
}

/** Every binding below a node, in key order and a few thousand at a time. It checks each node on the way. */
export function* checkedLeaves(suite: Suite, top: Node | undefined): Generator<Binding[]> {
  for (const stack = top === undefined ? [] : [top]; stack.length > 0; ) {
    const nodes: Node[] = [];
    while (stack.length > 0 && nodes.length < CHUNK_NODES) {
      const node = loaded(stack.pop() as Node);
      nodes.push(node);
      const { left, right } = node as JunctionNode;
      if (node.depth < KEY_BITS) stack.push(right, left);
      if (node.size !== (node.depth < KEY_BITS ? left.size + right.size : 1)) {
        throw new Damaged(`the state is damaged: a node at depth ${node.depth} miscounts its leaves`);
      }
    }
    checkDigests(suite, nodes);
    const leaves = nodes.filter(({ depth }) => depth === KEY_BITS) as LeafNode[];
    yield leaves.map(({ key, value }) => ({ key, value }));
  }
}
