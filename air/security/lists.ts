/**
 * How many polynomials can lie near one committed function. Beyond the unique decoding radius there may be many, and
 * a cheat need not choose among them until it has seen a challenge. Nobody knows the true number; these are the
 * sizes of the longest lists that anyone knows how to build.
 *
 * @module
 */
import { P } from "../../spec/primitives/field.js";

/** An upper bound, by Stirling's formula. */
function logBinomial(n: number, k: number): number {
  if (k === n) return 0;
  const entropy = -k * Math.log2(k / n) - (n - k) * Math.log2(1 - k / n);
  return entropy - Math.log2((2 * Math.PI * k * (n - k)) / n) / 2;
}

/**
 * A function of y = x^(n / m) takes m values on a domain of n points. A polynomial in y with k coefficients meets it
 * on any k of them. It meets a well chosen function on one more if the product of those points is right, which is
 * one set in m, since they lie in a subgroup. Each further point fixes a coefficient, and so keeps one set in p.
 */
function logListOn(points: number, coefficients: number, agreement: number): number {
  const met = Math.max(Math.floor(agreement * points) + 1, coefficients);
  if (met > points) return 0;
  const beyond = met - coefficients;
  return logBinomial(points, met) - (beyond > 0 ? Math.log2(points) + (beyond - 1) * Math.log2(P) : 0);
}

/**
 * The most polynomials known to agree with one function on more than the share `agreement` of a table's domain.
 * They have as many coefficients as the table has rows, and `spare` more.
 */
export function listSize(logHeight: number, logBlowup: number, spare: number, agreement: number): number {
  let logMost = 0;
  for (let logRows = 0; logRows <= logHeight; logRows++) {
    logMost = Math.max(logMost, logListOn(2 ** (logRows + logBlowup), 2 ** logRows + spare, agreement));
  }
  // There are no more challenges than this, and a longer list would overflow.
  return 2 ** Math.min(logMost, 128);
}
