/**
 * The quartic extension of BabyBear, F[x] / (x^4 − 11). Every challenge of the proof system lives here.
 *
 * @module
 */
import * as F from "./field.js";

/** The coefficients of 1, x, x² and x³. */
export type Ext = readonly [number, number, number, number];

/** The value of x⁴. */
export const W = 11;

export const ZERO: Ext = [0, 0, 0, 0];
export const ONE: Ext = [1, 0, 0, 0];

export function embed(a: number): Ext {
  return [a, 0, 0, 0];
}

export function equal(a: Ext, b: Ext): boolean {
  return a[0] === b[0] && a[1] === b[1] && a[2] === b[2] && a[3] === b[3];
}

function add(a: Ext, b: Ext): Ext {
  return [F.add(a[0], b[0]), F.add(a[1], b[1]), F.add(a[2], b[2]), F.add(a[3], b[3])];
}

function sub(a: Ext, b: Ext): Ext {
  return [F.sub(a[0], b[0]), F.sub(a[1], b[1]), F.sub(a[2], b[2]), F.sub(a[3], b[3])];
}

export function scale(a: Ext, k: number): Ext {
  return [F.mul(a[0], k), F.mul(a[1], k), F.mul(a[2], k), F.mul(a[3], k)];
}

/** The schoolbook product, in which the terms of degree 4, 5 and 6 wrap around with a factor of 11. */
function mul(a: Ext, b: Ext): Ext {
  const [w1, w2, w3] = [F.mul(W, b[1]), F.mul(W, b[2]), F.mul(W, b[3])];
  return [
    dot(a, b[0], w3, w2, w1),
    dot(a, b[1], b[0], w3, w2),
    dot(a, b[2], b[1], b[0], w3),
    dot(a, b[3], b[2], b[1], b[0]),
  ];
}

function dot(a: Ext, k0: number, k1: number, k2: number, k3: number): number {
  return F.add(F.add(F.mul(a[0], k0), F.mul(a[1], k1)), F.add(F.mul(a[2], k2), F.mul(a[3], k3)));
}

function pow(base: Ext, exponent: number): Ext {
  let result = ONE;
  for (let square = base, rest = exponent; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) result = mul(result, square);
    square = mul(square, square);
  }
  return result;
}

/** Multiplying by the conjugate in x leaves only even powers; the conjugate in x² then leaves a scalar. */
function inverse(a: Ext): Ext {
  const conjugate: Ext = [a[0], F.neg(a[1]), a[2], F.neg(a[3])];
  const even = mul(a, conjugate);
  const evenConjugate: Ext = [even[0], 0, F.neg(even[2]), 0];
  const norm = mul(even, evenConjugate)[0];
  return scale(mul(conjugate, evenConjugate), F.inverse(norm));
}

/** The operations whose names the base field has too. */
export const extension = { add, sub, mul, pow, inverse };
