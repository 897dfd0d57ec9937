/**
 * Tables R and P: the two fixed relations, small numbers and powers of two. The prover supplies only how
 * often each row is asked for. Each relation fills all rows but the last, which is padding.
 *
 * @module
 */
import type { Expr } from "../../engine/expression.js";
import { type Bus, type Table, TableBuilder } from "../../engine/table.js";
import { type Trace, zeroTrace } from "../../engine/trace.js";
import { POW2, RANGE } from "../buses.js";
import { DIGIT_BITS, LIMB_BITS } from "./digits.js";
import { ARITHMETIZATION } from "./rows.js";

interface Lookup {
  readonly table: Table;
  readonly fixed: Trace;
  readonly multiplicity: Expr;
}

function lookup(name: string, bus: Bus, columns: string[], rows: number[][]): Lookup {
  const table = new TableBuilder(name);
  const tuple = columns.map((column) => table.fixed(column));
  const multiplicity = table.column("multiplicity");
  table.provide(bus.name, bus, tuple, multiplicity);
  table.rule("zero-padding", ARITHMETIZATION, multiplicity, "last");

  const fixed = zeroTrace(columns.length, rows.length + 1);
  for (const [row, values] of rows.entries()) {
    for (const [column, value] of values.entries()) fixed.cells[column * fixed.height + row] = value;
  }
  return { table: table.build(), fixed, multiplicity };
}

const below = (limit: number): number[] => Array.from({ length: limit }, (_, i) => i);

/** Row 2^b − 1 + x holds (b, x). */
export const RANGES = lookup(
  "R",
  RANGE,
  ["bits", "value"],
  below(DIGIT_BITS + 1).flatMap((bits) => below(2 ** bits).map((value) => [bits, value])),
);

/** Row e holds (e, 2^e). */
export const POWERS = lookup(
  "P",
  POW2,
  ["exponent", "power"],
  below(LIMB_BITS + 1).map((exponent) => [exponent, 2 ** exponent]),
);
