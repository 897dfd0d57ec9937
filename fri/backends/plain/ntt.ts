/**
 * The number-theoretic transform as the textbook has it: a polynomial is even(x²) + x · odd(x²).
 *
 * @module
 */
import { add, inverse, mul, sub } from "../../../spec/primitives/field.js";
import { omega } from "../../field/domain.js";

/** The values at shift, shift · root, shift · root², …, where the root's order is the number of coefficients. */
function transform(coefficients: readonly number[], shift: number, root: number): number[] {
  const half = coefficients.length / 2;
  if (half < 1) return [...coefficients];
  const [even, odd] = [0, 1].map((parity) =>
    transform(
      coefficients.filter((_, i) => i % 2 === parity),
      mul(shift, shift),
      mul(root, root),
    ),
  );
  const values = Array<number>(2 * half).fill(0);
  for (let i = 0, x = shift; i < half; i++, x = mul(x, root)) {
    const term = mul(x, odd[i]);
    values[i] = add(even[i], term);
    values[i + half] = sub(even[i], term);
  }
  return values;
}

/** The values of a polynomial, lowest coefficient first, on the coset shift · H. */
export function evaluatePolynomial(coefficients: readonly number[], shift: number): number[] {
  return transform(coefficients, shift, omega(Math.log2(coefficients.length)));
}

/** The coefficients of the polynomial that has these values on H. */
export function interpolate(values: readonly number[]): number[] {
  const scale = inverse(values.length);
  return transform(values, 1, inverse(omega(Math.log2(values.length)))).map((sum) => mul(sum, scale));
}
