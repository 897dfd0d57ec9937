/**
 * BabyBear, the prime field of order p = 2^31 − 2^27 + 1. An element is a number in [0, p).
 *
 * @module
 */

/**
 * The order of the field.
 *
 * @example
 * ```ts
 * const minusOne = P - 1;
 * ```
 */
export const P = 2013265921;

/** Generates the whole multiplicative group. */
export const GENERATOR = 31;

/** p − 1 = 15 · 2^27, so there are subgroups of every order 2^k up to this k. */
export const TWO_ADICITY = 27;

export function isElement(word: number): boolean {
  // Harmless in `Number.isInteger(word) && word >= 0`, `word >= 0`: the words of a file are unsigned.
  return Number.isInteger(word) && word >= 0 && word < P;
}

/** The element that a safe integer of either sign stands for. */
export function reduce(integer: number): number {
  return lift((integer % P) | 0);
}

/** Moves an integer in [−p, p) into [0, p): its sign bit decides whether p is added. */
function lift(signed: number): number {
  return signed + ((signed >> 31) & P);
}

export function add(a: number, b: number): number {
  return lift((a - P + b) | 0);
}

export function sub(a: number, b: number): number {
  return lift((a - b) | 0);
}

export function neg(a: number): number {
  return sub(0, a);
}

/**
 * The product has up to 62 bits, too many for a double, but a double does find the nearest multiple
 * of p to within a hair. What is left lies in (−p, p), so its low 32 bits determine it.
 */
export function mul(a: number, b: number): number {
  const multiple = ((a * b) / P + 0.5) | 0;
  return lift((Math.imul(a, b) - Math.imul(multiple, P)) | 0);
}

export function pow(base: number, exponent: number): number {
  let result = 1;
  for (let square = base, rest = exponent; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) result = mul(result, square);
    square = mul(square, square);
  }
  return result;
}

export function inverse(a: number): number {
  if (a === 0) throw new RangeError("zero has no inverse");
  return pow(a, P - 2);
}

/** The generator 31^((p − 1) / 2^k) of the subgroup of order 2^k. */
export function rootOfUnity(logOrder: number): number {
  if (logOrder > TWO_ADICITY) throw new RangeError(`BabyBear has no subgroup of order 2^${logOrder}`);
  return pow(GENERATOR, (P - 1) / 2 ** logOrder);
}
