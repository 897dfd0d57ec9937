/**
 * Polynomials in the cells of a table, as a graph. A constraint is written once, in this form, and then
 * checked on a trace, evaluated by the verifier, compiled for the prover and rendered in the docs.
 *
 * @module
 */
import { add, mul, reduce, sub } from "../../spec/primitives/field.js";

export interface TableColumn {
  readonly name: string;
  /**
   * A fixed column is part of the AIR. The prover chooses a witness column. A derived column is committed
   * like a witness column, but a formula gives its value, so the engine fills it in.
   */
  readonly kind: "fixed" | "witness" | "derived";
  /** Its place among the table's columns of that kind. */
  readonly index: number;
}

type Node =
  | { readonly op: "constant"; readonly value: number }
  | { readonly op: "public"; readonly index: number; readonly name: string }
  | { readonly op: "cell"; readonly column: TableColumn; readonly next: boolean }
  | { readonly op: "add" | "sub" | "mul"; readonly left: Expr; readonly right: Expr };

/** An expression, or an integer of either sign. */
export type Operand = Expr | number;

export class Expr {
  readonly node: Node;
  readonly degree: number;

  constructor(node: Node) {
    this.node = node;
    if ("left" in node) {
      const { left, right } = node;
      this.degree = node.op === "mul" ? left.degree + right.degree : Math.max(left.degree, right.degree);
    } else {
      this.degree = node.op === "cell" ? 1 : 0;
    }
  }

  add(other: Operand): Expr {
    return combine("add", this, expr(other));
  }

  sub(other: Operand): Expr {
    return combine("sub", this, expr(other));
  }

  mul(other: Operand): Expr {
    return combine("mul", this, expr(other));
  }

  /** 1 − this: the negation of a bit. */
  not(): Expr {
    return expr(1).sub(this);
  }

  /** The same expression one row down. The row after the last is the first. */
  next(): Expr {
    const { node } = this;
    if ("left" in node) return combine(node.op, node.left.next(), node.right.next());
    if (node.op !== "cell") return this;
    if (node.next) throw new Error(`a rule sees two rows only, but ${node.column.name} is asked for a third`);
    return new Expr({ ...node, next: true });
  }
}

export function expr(operand: Operand): Expr {
  return typeof operand === "number" ? new Expr({ op: "constant", value: reduce(operand) }) : operand;
}

export function sum(terms: readonly Operand[]): Expr {
  return terms.reduce<Expr>((total, term) => total.add(term), expr(0));
}

function combine(op: "add" | "sub" | "mul", left: Expr, right: Expr): Expr {
  const [a, b] = [left, right].map(({ node }) => (node.op === "constant" ? node.value : undefined));
  if (a !== undefined && b !== undefined) return expr({ add, sub, mul }[op](a, b));
  if (op === "mul" && (a === 0 || b === 0)) return expr(0);
  const neutral = op === "mul" ? 1 : 0;
  if (b === neutral) return left;
  if (a === neutral && op !== "sub") return right;
  return new Expr({ op, left, right });
}

/** A meaning for each kind of node. */
interface Interpretation<T> {
  constant(value: number): T;
  publicValue(index: number, name: string): T;
  cell(column: TableColumn, next: boolean): T;
  add(a: T, b: T): T;
  sub(a: T, b: T): T;
  mul(a: T, b: T): T;
}

/** The cells that some expressions read. */
export function cellsIn(expressions: readonly Expr[]): { column: TableColumn; next: boolean }[] {
  const cells: { column: TableColumn; next: boolean }[] = [];
  const skip = (): number => 0;
  const meaning = { constant: skip, publicValue: skip, add: skip, sub: skip, mul: skip };
  expressions.forEach(interpreter({ ...meaning, cell: (column, next) => cells.push({ column, next }) }));
  return cells;
}

/** Returns an evaluator that visits each node once, however many expressions share it. */
export function interpreter<T>(meaning: Interpretation<T>): (expression: Expr) => T {
  const known = new Map<Expr, T>();
  const compute = (node: Node): T => {
    if (node.op === "constant") return meaning.constant(node.value);
    if (node.op === "public") return meaning.publicValue(node.index, node.name);
    if (node.op === "cell") return meaning.cell(node.column, node.next);
    return meaning[node.op](evaluate(node.left), evaluate(node.right));
  };
  const evaluate = (expression: Expr): T => {
    let value = known.get(expression);
    if (value === undefined) {
      value = compute(expression.node);
      known.set(expression, value);
    }
    return value;
  };
  return evaluate;
}
