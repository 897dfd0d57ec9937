/**
 * A small AIR with all that the round's has: fixed and derived columns, rules of every scope, public values,
 * and buses with each role. A proof of it takes a few kilobytes, so the suite can afford many false ones.
 *
 * One table runs a Fibonacci sequence and sends its first 32 terms. A second copies them, and looks up each
 * index twice in a third.
 *
 * @module
 */
import type { Expr } from "../../air/engine/expression.js";
import type { Instance, Witness } from "../../air/engine/instance.js";
import { publicValue, TableBuilder } from "../../air/engine/table.js";
import { columnOf, type Trace, zeroTrace } from "../../air/engine/trace.js";
import { add } from "../../spec/primitives/field.js";

const SHOWN = 32;
const [TERM, INDEX] = [
  { name: "term", width: 2 },
  { name: "index", width: 1 },
];

const sequence = new TableBuilder("sequence");
const [index, a, b, shown] = ["index", "a", "b", "shown"].map((name) => sequence.column(name));
sequence.derive("cube", a.mul(a).mul(a), "cube", "");
sequence.rule("start", "", [index, a, b.sub(publicValue(0, "first"))], "first");
sequence.rule(
  "step",
  "",
  [index.next().sub(index).sub(1), a.next().sub(b), b.next().sub(a.add(b))],
  "transition",
);
sequence.rule("end", "", b.sub(publicValue(1, "last")), "last");
sequence.rule("shown-is-a-bit", "", shown.mul(shown.not()));
sequence.send("term", TERM, [index, a], shown);

const copies = new TableBuilder("copies");
const [place, copy, real] = ["place", "copy", "real"].map((name) => copies.column(name));
copies.rule("real-is-a-bit", "", real.mul(real.not()));
copies.receive("term", TERM, [place, copy], real);
copies.receive("place", INDEX, [place], real);
copies.receive("mirror", INDEX, [place.mul(-1).add(SHOWN - 1)], real);

const indices = new TableBuilder("indices");
const [value, uses] = [indices.fixed("value"), indices.column("uses")];
indices.provide("value", INDEX, [value], uses);

function traceOf(height: number, ...columns: [Expr, (row: number) => number][]): Trace {
  const trace = zeroTrace(columns.length, height);
  for (const [cell, at] of columns)
    columnOf(trace, cell).set(Array.from({ length: height }, (_, row) => at(row)));
  return trace;
}

export const EXAMPLE: Instance = {
  air: {
    name: "example",
    publicValues: 2,
    tables: [sequence, copies, indices].map((table) => table.build()),
  },
  fixed: [null, null, traceOf(SHOWN, [value, (row) => row])],
};

/** The last table always has 2^5 rows. */
export function exampleWitness(logHeights: readonly number[], first: number): Witness {
  const [long, short] = logHeights.map((logHeight) => 2 ** logHeight);
  const terms = [0, first];
  while (terms.length <= long) terms.push(add(terms[terms.length - 1], terms[terms.length - 2]));
  const [same, term, isShown] = [
    (row: number): number => row,
    (row: number): number => terms[row],
    (row: number): number => Number(row < SHOWN),
  ];
  return {
    traces: [
      traceOf(long, [index, same], [a, term], [b, (row) => terms[row + 1]], [shown, isShown]),
      traceOf(short, [place, same], [copy, term], [real, isShown]),
      traceOf(SHOWN, [uses, () => 2]),
    ],
    publicValues: [first, terms[long]],
  };
}
