/**
 * Where polynomials are evaluated. A column of height n holds values on the subgroup H of order n, and is
 * committed on 31 · K, where K has order n · blowup. Point i of that domain is 31 · ω_K^i. In memory it is
 * kept as `blowup` cosets of H: point i is row ⌊i / blowup⌋ of coset i mod blowup.
 *
 * @module
 */
import { GENERATOR, mul, pow, rootOfUnity } from "../../spec/primitives/field.js";
import { memoize } from "../support/memo.js";

/** The generator of the subgroup of order 2^k. */
export const omega: (logOrder: number) => number = memoize(rootOfUnity);

/** The elements of the subgroup of order 2^k, in order. */
export const subgroup: (logOrder: number) => Uint32Array = memoize((logOrder: number) => {
  const elements = new Uint32Array(2 ** logOrder).fill(1);
  const generator = omega(logOrder);
  for (let i = 1; i < elements.length; i++) elements[i] = mul(elements[i - 1], generator);
  return elements;
});

/** The first point of each coset. */
export function cosetShifts(logHeight: number, logBlowup: number): number[] {
  return Array.from({ length: 2 ** logBlowup }, (_, c) =>
    mul(GENERATOR, pow(omega(logHeight + logBlowup), c)),
  );
}
