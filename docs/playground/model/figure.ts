/**
 * A tree as it is drawn: each node with the opcode that stands for it in a transcript.
 *
 * @module
 */
import type { Opcode } from "../../../spec/3-transcripts/round.js";
import { type Subtree, type Tree, treeOf } from "../../../spec/4-trees/tree.js";
import { formatBits } from "../../../spec/primitives/bits.js";
import { bindingsOf, type NamedBinding, nameOf, type Scene } from "./scene.js";

export interface Figure {
  /** `null` below an S or an O, where the transcript does not go. */
  readonly op: Opcode["op"] | null;
  /** The opcode's place in the transcript. */
  readonly at: number | null;
  /** Whether the old tree lacked the node. */
  readonly isNew: boolean;
  /** A leaf's name, or a junction's depth. */
  readonly label: string;
  /** The start of a leaf's key, or a junction's region. */
  readonly bits: string;
  readonly children: readonly Figure[];
}

/** A region, or the start of a key, in at most nine characters. Of a long region, the end tells more. */
export function shortBits(bits: Uint8Array, length: number): string {
  if (length === 8 * bits.length) return `${formatBits(bits, 7)}…`;
  const text = formatBits(bits, length);
  return length > 9 ? `…${text.slice(-8)}` : text || "ε";
}

/** Lays a transcript over the new tree. Backwards, post-order is a junction, its right side, its left side. */
export function figureOf(
  tree: Tree,
  transcript: readonly Opcode[],
  names: readonly NamedBinding[],
): Figure | null {
  let unread = transcript.length;
  const visit = (node: Subtree, shown: boolean): Figure => {
    const at = shown ? --unread : null;
    const op = at === null ? null : transcript[at].op;
    if (node.kind === "leaf") {
      const bits = shortBits(node.key, 8 * node.key.length);
      return { op, at, isNew: op === "L", label: nameOf(names, node), bits, children: [] };
    }
    const children = [node.right, node.left].map((child) => visit(child, op === "N")).reverse();
    const isNew = children.some((child) => before(child) === null);
    return { op, at, isNew, label: `d = ${node.depth}`, bits: shortBits(node.region, node.depth), children };
  };
  return tree && visit(tree, transcript.length > 0);
}

export function figureOfScene(scene: Scene, transcript: readonly Opcode[]): Figure | null {
  return figureOf(treeOf(bindingsOf(scene)), transcript, bindingsOf(scene));
}

/** The old tree, as in Lemma 6: a new leaf vanishes, and a new junction gives way to its old side. */
export function before(figure: Figure | null): Figure | null {
  if (figure === null || figure.op === "L") return null;
  const children = figure.children.flatMap((child) => before(child) ?? []);
  return figure.isNew ? (children[0] ?? null) : { ...figure, children };
}

export function nodesOf(figure: Figure | null): Figure[] {
  return figure === null ? [] : [figure, ...figure.children.flatMap(nodesOf)];
}
