/**
 * Trees in SVG. Leaves stand side by side in key order, and a junction stands midway over its children.
 *
 * @module
 */
import type { JSX } from "preact";
import type { Opcode } from "../../../spec/3-transcripts/round.js";
import { type Figure, nodesOf } from "../model/figure.js";

const BOX = { width: 84, height: 42 };
const PITCH = { x: 96, y: 72 };
const MARGIN = 8;

export const MEANINGS: Record<Opcode["op"], string> = {
  S: "opaque subtree",
  O: "opened junction",
  OL: "opened leaf",
  L: "new leaf",
  N: "junction",
};

export function sizeOf(figure: Figure | null): { width: number; height: number } {
  const levels = (node: Figure): number => 1 + Math.max(0, ...node.children.map(levels));
  const leaves = nodesOf(figure).filter(({ children }) => children.length === 0).length;
  return {
    width: 2 * MARGIN + BOX.width + PITCH.x * Math.max(0, leaves - 1),
    height: 2 * MARGIN + BOX.height + PITCH.y * (figure === null ? 0 : levels(figure) - 1),
  };
}

/** The class of two panels, one of which holds this tree: they stand side by side while it fits in half. */
export function pairFor(figure: Figure | null): string {
  return sizeOf(figure).width > 600 ? "pair stacked" : "pair";
}

function clipped(text: string, length: number): string {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

interface Props {
  readonly figure: Figure | null;
  /** The place of the opcode to point at. Those after it are faded. */
  readonly current?: number;
}

/** The shapes alone, to be put in an `svg` of `sizeOf(figure)`. */
export function Shapes({ figure, current }: Props): JSX.Element {
  const [edges, boxes]: JSX.Element[][] = [[], []];
  let leaves = 0;
  const place = (node: Figure, y: number): number => {
    const below = node.children.map((child) => place(child, y + PITCH.y));
    const x = below.length > 0 ? (below[0] + below[1]) / 2 : MARGIN + BOX.width / 2 + PITCH.x * leaves++;
    for (const [side, childX] of below.entries()) {
      const [from, to, outward] = [y + BOX.height, y + PITCH.y, 2 * side - 1];
      const [start, middle] = [x + 14 * outward, (from + to) / 2];
      edges.push(
        <g class="edge">
          <path d={`M${start} ${from}C${start} ${middle + 6} ${childX} ${middle - 6} ${childX} ${to}`} />
          <text x={childX + 9 * outward} y={to - 5}>
            {side}
          </text>
        </g>,
      );
    }
    const { op, at, isNew, label, bits } = node;
    const state =
      at === null || current === undefined || at < current ? "" : at === current ? "current" : "later";
    boxes.push(
      <g class={`node op-${op ?? "none"} ${isNew ? "new" : ""} ${state}`} transform={`translate(${x} ${y})`}>
        <title>{`${label}: ${op === null ? "not in the transcript" : MEANINGS[op]}`}</title>
        <rect x={-BOX.width / 2} {...BOX} rx={below.length > 0 ? 18 : 5} />
        <text y={18}>
          {op !== null && <tspan class="opcode">{`${op} `}</tspan>}
          {below.length > 0 ? label : clipped(label, op === "OL" ? 5 : 7)}
        </text>
        <text class="bits" y={33}>
          {bits}
        </text>
      </g>,
    );
    return x;
  };
  if (figure === null) {
    return (
      <text class="nothing" x={MARGIN + BOX.width / 2} y={MARGIN + 26}>
        empty tree
      </text>
    );
  }
  place(figure, MARGIN);
  return <g>{[...edges, ...boxes]}</g>;
}

/** A wide tree shrinks to fit, as far as it stays legible, and then scrolls. */
export function Drawing({ title, ...props }: Props & { readonly title: string }): JSX.Element {
  const { width, height } = sizeOf(props.figure);
  const style = { maxWidth: `${1.15 * width}px`, minWidth: `${0.7 * width}px` };
  return (
    <div class="drawing">
      <svg class="tree" role="img" aria-label={title} viewBox={`0 0 ${width} ${height}`} style={style}>
        <Shapes {...props} />
      </svg>
    </div>
  );
}
