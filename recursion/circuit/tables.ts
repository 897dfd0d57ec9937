/**
 * The tables of the circuit machine. A wire holds one extension element. A row is a gate, whose ports are
 * witness columns; which wire each port is on is fixed. So a program is a set of fixed columns, and all
 * programs share one AIR and one shape.
 *
 * Wires are joined by a write-once memory bus: the first port on a wire sends (address, value) as many times
 * as there are other ports on it, and each of those receives it once.
 *
 * @module
 */
import { type Expr, expr, sum } from "../../air/engine/expression.js";
import { permutationOf } from "../../air/engine/permutation.js";
import { type Air, type Bus, publicValue, type Table, TableBuilder } from "../../air/engine/table.js";
import { W } from "../../spec/primitives/extension.js";
import { DIGEST_WORDS } from "../../spec/primitives/sponge.js";

const SOURCE = "Proof Aggregation";
const MEMORY: Bus = { name: "memory", width: 5 };
const LISTS: Bus = { name: "lists", width: 2 + DIGEST_WORDS };

/** An extension element, by its four coordinates. */
type Word = readonly Expr[];

/**
 * A table's witness columns are the coordinates of its first ports, in order; its other ports are derived.
 * Its fixed columns are the gate's settings, then the address and the count of each port.
 */
function connect(table: TableBuilder, ports: Record<string, Word>): void {
  for (const [name, value] of Object.entries(ports)) {
    table.provide(name, MEMORY, [table.fixed(`${name}.address`), ...value], table.fixed(`${name}.count`));
  }
}

function times(a: Word, b: Word): Word {
  return a.map((_, k) => {
    const wrapped = a.slice(k + 1).map((x, i) => x.mul(b[3 - i]));
    return sum(a.slice(0, k + 1).map((x, i) => x.mul(b[k - i]))).add(sum(wrapped).mul(W));
  });
}

/** d = a · b + c + constant. With the setting `isBase`, a lies in the base field. */
function arithmeticTable(): Table {
  const table = new TableBuilder("arithmetic");
  const [a, b, c, d] = ["a", "b", "c", "d"].map((name) => table.columns(name, 4));
  const constant = a.map((_, k) => table.fixed(`constant[${k}]`));
  const isBase = table.fixed("isBase");
  table.rule(
    "multiply-add",
    SOURCE,
    times(a, b).map((product, k) => product.add(c[k]).add(constant[k]).sub(d[k])),
  );
  table.rule(
    "base-field",
    SOURCE,
    a.slice(1).map((coordinate) => isBase.mul(coordinate)),
  );
  connect(table, { a, b, c, d });
  return table.build();
}

/** Horner's rule at x, over the coordinates of some words of an opened row. Two steps have degree 3. */
function hornerGate(table: TableBuilder, names: readonly string[]): Record<string, Word> {
  const ports = Object.fromEntries(["before", "x", ...names].map((name) => [name, table.columns(name, 4)]));
  const step = (from: Word, coefficient: Expr): Word =>
    times(from, ports.x).map((y, k) => (k === 0 ? y.add(coefficient) : y));
  const coefficients = names.flatMap((name) => ports[name]);
  let after: Word = ports.before;
  for (let done = 0; done < coefficients.length; done += 2) {
    after = step(step(after, coefficients[done]), coefficients[done + 1]).map((formula, k) =>
      table.derive(`after${done + 2}[${k}]`, formula, "horner", SOURCE),
    );
  }
  connect(table, { ...ports, after });
  return ports;
}

/**
 * Horner's rule over two words. A row whose setting `list` is not zero also says that they are the digest at place
 * `before` of that list. The row that defines an entry has in x how often it is asked for, and a row that asks has
 * the constant −1. So the bus balances only if each digest that is asked for is the one defined.
 */
function hornerTable(): Table {
  const table = new TableBuilder("horner");
  const list = table.fixed("list");
  const { before, x, first, second } = hornerGate(table, ["first", "second"]);
  table.provide("entry", LISTS, [list, before[0], ...first, ...second], list.mul(x[0]));
  return table.build();
}

function releasedHornerTable(): Table {
  const table = new TableBuilder("horner");
  hornerGate(table, ["word"]);
  return table.build();
}

/**
 * Poseidon2 on four words, whose halves change places if `swap` is 1. With the setting `compresses`, the left
 * half is added to the output, as in a Merkle node. The first row's left half is the public values.
 */
function permutationTable(): Table {
  const table = new TableBuilder("permutation");
  const [left, right] = ["left", "right"].map((name) => table.columns(name, DIGEST_WORDS));
  const swap = table.column("swap");
  table.rule("swap-is-a-bit", SOURCE, swap.mul(swap.not()));
  table.rule(
    "public-values",
    SOURCE,
    left.map((x, i) => x.sub(publicValue(i, `statement[${i}]`))),
    "first",
  );

  const first = left.map((x, i) =>
    table.derive(`first[${i}]`, x.add(swap.mul(right[i].sub(x))), "swap", SOURCE),
  );
  const second = left.map((x, i) => x.add(right[i]).sub(first[i]));
  const permuted = permutationOf(table, [...first, ...second], SOURCE);
  const compresses = table.fixed("compresses");
  const digest = first.map((x, i) =>
    table.derive(`digest[${i}]`, permuted[i].add(compresses.mul(x)), "feed-forward", SOURCE),
  );

  const words = (name: string, cells: Word): Record<string, Word> => ({
    [`${name}0`]: cells.slice(0, 4),
    [`${name}1`]: cells.slice(4, 8),
  });
  connect(table, {
    ...words("left", left),
    ...words("right", right),
    swap: [swap, expr(0), expr(0), expr(0)],
    ...words("digest", digest),
    ...words("capacity", permuted.slice(DIGEST_WORDS)),
  });
  return table.build();
}

const GATE_TABLES = {
  permutation: permutationTable(),
  arithmetic: arithmeticTable(),
  horner: hornerTable(),
};

export type GateKind = keyof typeof GATE_TABLES;

/** A kind of gate that is listed more than once fills its tables in turn. */
export const LISTINGS: readonly GateKind[] = [
  "permutation",
  "arithmetic",
  "arithmetic",
  "arithmetic",
  "horner",
];

export const CIRCUIT_AIR: Air = {
  name: "rsmt circuit 2",
  publicValues: DIGEST_WORDS,
  tables: LISTINGS.map((kind) => GATE_TABLES[kind]),
};

/** The AIR of checkpoints of version 1: Horner's rule takes one word a row, and there are no lists. */
export const RELEASED_CIRCUIT_AIR: Air = {
  ...CIRCUIT_AIR,
  name: "rsmt circuit 1",
  tables: [GATE_TABLES.permutation, GATE_TABLES.arithmetic, GATE_TABLES.arithmetic, releasedHornerTable()],
};
