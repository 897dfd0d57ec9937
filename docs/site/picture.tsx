/**
 * The README's picture: a small tree before and after a round that uses all five opcodes, in the
 * playground's own drawing.
 *
 * @module
 */
import { renderToString } from "preact-render-to-string";
import { before, figureOfScene, nodesOf } from "../playground/model/figure.js";
import { named, roundOf, type Scene } from "../playground/model/scene.js";
import { MEANINGS, Shapes, sizeOf } from "../playground/view/drawing.js";
import { read } from "./checkout.js";

const SCENE: Scene = {
  recorded: [named("a", "0000"), named("b", "0001"), named("c", "1000"), named("d", "1100")],
  batch: [named("x", "0110"), named("y", "1110")],
};

const [PADDING, GAP, TOP] = [14, 36, 44];

export function picture(): string {
  const grown = figureOfScene(SCENE, roundOf(SCENE).transcript);
  const [left, right] = [sizeOf(before(grown)), sizeOf(grown)];
  const split = PADDING + left.width + GAP;
  const [width, height] = [split + right.width + PADDING, TOP + right.height + 50];
  const added = nodesOf(grown).flatMap(({ op, label }) => (op === "L" ? label : []));
  const svg = (
    <svg
      xmlns="http://www.w3.org/2000/svg"
      class="tree"
      viewBox={`0 0 ${width} ${height}`}
      width={width}
      height={height}
    >
      <title>A tree before and after a round, coloured by the opcodes of the round's transcript</title>
      <style>
        {read("docs/playground/tree.css")
          .replace(/\/\*.*?\*\//g, "")
          .replace(/\s+/g, " ")}
      </style>
      <rect width={width} height={height} rx={12} style="fill: var(--card); stroke: var(--line)" />
      <text class="opcode" x={PADDING + left.width / 2} y={30}>
        Before the round
      </text>
      <text
        class="opcode"
        x={split + right.width / 2}
        y={30}
      >{`After inserting ${added.join(" and ")}`}</text>
      <g transform={`translate(${PADDING} ${TOP})`}>
        <Shapes figure={before(grown)} />
      </g>
      <g transform={`translate(${split} ${TOP})`}>
        <Shapes figure={grown} />
      </g>
      {Object.entries(MEANINGS).map(([op, meaning], i) => (
        <g class={`op-${op}`} transform={`translate(${width / 2 - 390 + 165 * i} ${height - 36})`}>
          <rect width={30} height={20} rx={5} />
          <text class="opcode" x={15} y={15}>
            {op}
          </text>
          <text x={37} y={15} style="text-anchor: start">
            {meaning}
          </text>
        </g>
      ))}
    </svg>
  );
  return `${renderToString(svg)}\n`;
}
