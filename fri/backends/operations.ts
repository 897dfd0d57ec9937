/**
 * The instructions of column programs. Most are a small formula of one row's values, written once here and read by
 * each backend in its own arithmetic.
 *
 * @module
 */
import type { Ring } from "../field/algebra.js";

export interface RowArithmetic<T> extends Ring<T> {
  /** The instruction's scalar. */
  scalar(): T;
  /** A product with that scalar. */
  scale(a: T): T;
  /** A square that is fit only to be a factor, and so need not be reduced in full. */
  looseSquare(a: T): T;
}

type RowFormula = <T>(f: RowArithmetic<T>, ...inputs: T[]) => T;

export const ROW_FORMULAS = {
  splat: (f) => f.scalar(),
  copy: (_, a) => a,
  add: (f, a, b) => f.add(a, b),
  sub: (f, a, b) => f.sub(a, b),
  mul: (f, a, b) => f.mul(a, b),
  square: (f, a) => f.mul(a, a),
  offset: (f, a) => f.add(a, f.scalar()),
  scale: (f, a) => f.scale(a),
  addThree: (f, a, b, c) => f.add(f.add(a, b), c),
  addFour: (f, a, b, c, d) => f.add(f.add(a, b), f.add(c, d)),
  addOffset: (f, a, b) => f.add(f.add(a, b), f.scalar()),
  scaleAdd: (f, a, b) => f.add(f.scale(a), b),
  mulAdd: (f, a, b, c) => f.add(f.mul(a, b), c),
  subMul: (f, a, b, c) => f.mul(f.sub(a, b), c),
  squareMul: (f, a, b) => f.mul(f.looseSquare(a), b),
  lessProduct: (f, a, b, c) => f.sub(c, f.mul(a, b)),
  lessSquareMul: (f, a, b, c) => f.sub(c, f.mul(f.looseSquare(a), b)),
} satisfies Record<string, RowFormula>;

export type RowOperation = keyof typeof ROW_FORMULAS;

/**
 * `extensionMul` takes the coordinates of two extension elements, and gives four. So does `combine`: output k is the
 * sum, over i, of input i times the scalar at scalars[i] + k. `invert` expects no zero.
 */
export type Operation = RowOperation | "extensionMul" | "combine" | "invert";

export function rowFormula(op: RowOperation): RowFormula {
  return ROW_FORMULAS[op];
}

/**
 * One instruction does the work of two, if nothing else reads the inner one's result: it saves a trip through memory.
 * Its inputs are the inner one's, then the outer one's other. Under `sub`, the inner one is what is subtracted.
 */
export const FUSIONS: Partial<Record<Operation, Partial<Record<Operation, RowOperation>>>> = {
  add: { add: "addThree", addThree: "addFour", scale: "scaleAdd", mul: "mulAdd" },
  offset: { add: "addOffset" },
  mul: { sub: "subMul", square: "squareMul" },
  sub: { mul: "lessProduct", squareMul: "lessSquareMul" },
};
