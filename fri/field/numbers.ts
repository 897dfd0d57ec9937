/**
 * The extension field on JavaScript numbers, as a verifier needs it: fast. A sum of products is formed twice,
 * roughly in doubles and exactly modulo 2^32, and reduced once. The tests hold it to the specification's field.
 *
 * @module
 */
import { type Ext, extension, W, ZERO } from "../../spec/primitives/extension.js";
import { neg, P } from "../../spec/primitives/field.js";
import { memoize } from "../support/memo.js";
import type { Field } from "./algebra.js";

const { imul } = Math;

/** Up to this many products, a sum in doubles is off by less than 2^26, far less than p / 2. */
export const MAX_TERMS = 256;

/** x mod p, from a close estimate of x and its low 32 bits. */
function remainder(estimate: number, wrapped: number): number {
  const signed = (wrapped - imul((estimate * (1 / P) + 0.5) | 0, P)) | 0;
  return signed + ((signed >> 31) & P);
}

function scaleAdd(a: Ext, k: number, c: Ext): Ext {
  return [
    remainder(c[0] + a[0] * k, (c[0] + imul(a[0], k)) | 0),
    remainder(c[1] + a[1] * k, (c[1] + imul(a[1], k)) | 0),
    remainder(c[2] + a[2] * k, (c[2] + imul(a[2], k)) | 0),
    remainder(c[3] + a[3] * k, (c[3] + imul(a[3], k)) | 0),
  ];
}

function mulAdd(a: Ext, b: Ext, c: Ext): Ext {
  // Points of a domain, and bits, lie in the base field.
  if ((b[1] | b[2] | b[3]) === 0) return scaleAdd(a, b[0], c);
  if ((a[1] | a[2] | a[3]) === 0) return scaleAdd(b, a[0], c);
  const a0 = a[0],
    a1 = a[1],
    a2 = a[2],
    a3 = a[3];
  const b0 = b[0],
    b1 = b[1],
    b2 = b[2],
    b3 = b[3];
  return [
    remainder(
      c[0] + a0 * b0 + W * (a1 * b3 + a2 * b2 + a3 * b1),
      c[0] + imul(a0, b0) + W * (imul(a1, b3) + imul(a2, b2) + imul(a3, b1)),
    ),
    remainder(
      c[1] + a0 * b1 + a1 * b0 + W * (a2 * b3 + a3 * b2),
      c[1] + imul(a0, b1) + imul(a1, b0) + W * (imul(a2, b3) + imul(a3, b2)),
    ),
    remainder(
      c[2] + a0 * b2 + a1 * b1 + a2 * b0 + W * a3 * b3,
      c[2] + imul(a0, b2) + imul(a1, b1) + imul(a2, b0) + W * imul(a3, b3),
    ),
    remainder(
      c[3] + a0 * b3 + a1 * b2 + a2 * b1 + a3 * b0,
      c[3] + imul(a0, b3) + imul(a1, b2) + imul(a2, b1) + imul(a3, b0),
    ),
  ];
}

export const NUMBERS: Field<Ext> = {
  constant: (value) => value,
  add: extension.add,
  sub: extension.sub,
  mul: (a, b) => mulAdd(a, b, ZERO),
  mulAdd,
};

/** The inverse of an element that is not zero: by its norm, which Euclid's algorithm inverts. */
export function reciprocal(a: Ext): Ext {
  const conjugate: Ext = [a[0], neg(a[1]), a[2], neg(a[3])];
  const even = mulAdd(a, conjugate, ZERO);
  const cofactor = mulAdd(conjugate, [even[0], 0, neg(even[2]), 0], ZERO);
  // Throughout, r ≡ t · norm and s ≡ u · norm.
  let r = P;
  let s = mulAdd(a, cofactor, ZERO)[0];
  let t = 0;
  let u = 1;
  while (s > 1) {
    const times = (r / s) | 0;
    const rest = r - imul(times, s);
    const factor = t - imul(times, u);
    r = s;
    t = u;
    s = rest;
    u = factor;
  }
  return scaleAdd(cofactor, u < 0 ? u + P : u, ZERO);
}

/** The powers of x up to x^MAX_TERMS, four coordinates each. */
const powersOf = memoize((x: Ext) => {
  const powers = new Int32Array(4 * (MAX_TERMS + 1));
  for (let at = 0, power: Ext = [1, 0, 0, 0]; at < powers.length; at += 4, power = mulAdd(power, x, ZERO))
    powers.set(power, at);
  return powers;
});

/** Carries on Horner's rule at x, from `sum`, over elements of the base field. */
export function hornerOver(sum: Ext, row: Uint32Array, x: Ext): Ext {
  const powers = powersOf(x);
  let result = sum;
  for (let start = 0; start < row.length; start += MAX_TERMS) {
    const end = Math.min(start + MAX_TERMS, row.length);
    let e0 = 0,
      e1 = 0,
      e2 = 0,
      e3 = 0,
      w0 = 0,
      w1 = 0,
      w2 = 0,
      w3 = 0;
    let at = 0;
    for (let i = end - 1; i >= start; i--, at += 4) {
      const value = row[i] | 0;
      e0 += value * powers[at];
      e1 += value * powers[at + 1];
      e2 += value * powers[at + 2];
      e3 += value * powers[at + 3];
      w0 = (w0 + imul(value, powers[at])) | 0;
      w1 = (w1 + imul(value, powers[at + 1])) | 0;
      w2 = (w2 + imul(value, powers[at + 2])) | 0;
      w3 = (w3 + imul(value, powers[at + 3])) | 0;
    }
    const shift: Ext = [powers[at], powers[at + 1], powers[at + 2], powers[at + 3]];
    result = mulAdd(result, shift, [
      remainder(e0, w0),
      remainder(e1, w1),
      remainder(e2, w2),
      remainder(e3, w3),
    ]);
  }
  return result;
}
