/**
 * The protocol's formulas are written once, over these interfaces. The prover reads them as code for
 * whole columns, the verifier as numbers, and the recursion as gates.
 *
 * @module
 */
import * as E from "../../spec/primitives/extension.js";

export interface Ring<T> {
  add(a: T, b: T): T;
  sub(a: T, b: T): T;
  mul(a: T, b: T): T;
}

/** Cells, of type B, and elements of the extension, of type X. */
export interface Algebra<B, X> {
  readonly base: Ring<B> & { constant(value: number): B };
  readonly ext: Ring<X>;
  scale(x: X, factor: B): X;
  /** Σ weights[i] · cells[i], over the cells. The weights are challenges: the same on every row. */
  combine(weights: readonly X[], cells: readonly B[]): X;
}

/** The extension field, in which a verifier does all its arithmetic. */
export interface Field<X> extends Ring<X> {
  constant(value: E.Ext): X;
  /** a · b + c */
  mulAdd(a: X, b: X, c: X): X;
}

/** Away from the trace domain, cells too are in the extension. */
export function algebraOf<X>(field: Field<X>): Algebra<X, X> {
  const { add, sub, mul, mulAdd, constant } = field;
  return {
    base: { add, sub, mul, constant: (value) => constant(E.embed(value)) },
    ext: field,
    scale: mul,
    combine: (weights, cells) =>
      cells.reduce((sum, cell, i) => mulAdd(weights[i], cell, sum), constant(E.ZERO)),
  };
}

/** 1, x, …, x^(count − 1) */
export function powers<X>(field: Field<X>, x: X, count: number): X[] {
  const list = [field.constant(E.ONE)];
  while (list.length < count) list.push(field.mul(list[list.length - 1], x));
  return list;
}

/** x^(2^times) */
export function squared<T>(ring: Ring<T>, x: T, times: number): T {
  return times === 0 ? x : squared(ring, ring.mul(x, x), times - 1);
}

/** x^exponent, for an exponent of at least 1. */
export function power<T>(ring: Ring<T>, x: T, exponent: number): T {
  if (exponent === 1) return x;
  const even = squared(ring, power(ring, x, exponent >> 1), 1);
  return exponent % 2 === 0 ? even : ring.mul(even, x);
}

/** The polynomial with these coefficients, highest first, at x. */
export function horner<X>(field: Field<X>, coefficients: readonly X[], x: X): X {
  return coefficients.reduce((sum, coefficient) => field.mulAdd(sum, x, coefficient));
}

/** Σ coordinates[k] · x^k, where x generates the extension: four columns read as one. */
export function fromCoordinates<X>(field: Field<X>, coordinates: readonly X[]): X {
  return horner(field, coordinates.toReversed(), field.constant([0, 1, 0, 0]));
}
