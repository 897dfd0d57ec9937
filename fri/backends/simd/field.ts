/**
 * BabyBear on four lanes. WebAssembly has no cheap high half of a product, so each kind of product takes
 * the shortest way that measurement found:
 *
 * - a chain of products, as in an S-box, stays in Montgomery form, signed and uncorrected;
 * - a product with a constant uses Shoup's precomputed quotient;
 * - a lone product, or a sum of many, finds its quotient in doubles and its remainder in wrapping integers.
 *
 * @module
 */
import * as wasm from "wasmati";
import { mul, P } from "../../../spec/primitives/field.js";
import { hold, shuffle, splat, Vec } from "./emit.js";

/** Montgomery's R = 2^32, modulo p. */
export const R = 2 ** 32 % P;

/** p^−1 modulo 2^32. */
const MU = 2 ** 31 + 2 ** 27 + 1;

/** Adding this to a double of magnitude below 2^51 leaves the nearest integer in its low bits. */
const ROUNDER = 2 ** 52 + 2 ** 51;

/** ⌊w · 2^32 / p⌋. The division of w · 2^32 − (w · R mod p) by p is exact, so it can be done modulo 2^32. */
export function shoupQuotient(w: number): number {
  return Math.imul(-mul(w, R), MU) >>> 0;
}

/** Lanes 0 and 1, and lanes 2 and 3, as doubles. */
type Doubles = readonly [Vec, Vec];

const double = (x: number): Vec => new Vec(() => wasm.v128.const("f64x2", [x, x]));
const times = (a: Vec, b: Vec): Vec => new Vec(wasm.f64x2.mul, a, b);
const plus = (a: Vec, b: Vec): Vec => new Vec(wasm.f64x2.add, a, b);

export function toDoubles(a: Vec): Doubles {
  const convert = (x: Vec): Vec => hold(new Vec(wasm.f64x2.convert_low_i32x4_s, x));
  return [convert(a), convert(shuffle(a, a, [2, 3, 2, 3]))];
}

/** Makes a loop that calls `body` for each term of a sum. It is asked for twice. */
type Terms<T> = (body: (term: T) => void) => void;

interface Factors<T> {
  value(term: T): Vec;
  weight(term: T, k: number): Vec;
  weightAsDoubles(term: T, k: number): Doubles;
}

/** Operands are held values. Unless a method says otherwise, they and its result are in [0, p). */
export class VectorField {
  readonly #p = hold(splat(P));

  add = (a: Vec, b: Vec): Vec => this.#fromTwoP(hold(a.add(b)));

  sub = (a: Vec, b: Vec): Vec => this.fromSigned(hold(a.sub(b)));

  /** From [−p, p). A negative lane is huge when read unsigned, so the minimum picks the right one. */
  fromSigned(a: Vec): Vec {
    return hold(a.min(a.add(this.#p)));
  }

  #fromTwoP(a: Vec): Vec {
    return hold(a.min(a.sub(this.#p)));
  }

  /** a / 2^k for k ≤ 27, which takes no reduction because 2^−k = −(p − 1) / 2^k. */
  halve(a: Vec, k: number): Vec {
    const low = a.and(splat(2 ** k - 1));
    return this.fromSigned(hold(a.shr(k).sub(low.mul(splat((P - 1) / 2 ** k)))));
  }

  /** What `montgomery` needs of its second operand; it can be shared between products. */
  prepare(b: Vec): Vec {
    return hold(b.mul(splat(MU)));
  }

  /** a · b / R, with operands and result in (−p, p). */
  montgomery(a: Vec, b: Vec, prepared: Vec = this.prepare(b)): Vec {
    const q = hold(a.mul(prepared));
    const [low, high] = [wasm.i64x2.extmul_low_i32x4_s, wasm.i64x2.extmul_high_i32x4_s].map(
      (widening) => new Vec(wasm.i64x2.sub, new Vec(widening, a, b), new Vec(widening, q, this.#p)),
    );
    return hold(shuffle(low, high, [1, 3, 5, 7]));
  }

  /** a · w, given `shoupQuotient` of w. */
  mulShoup(a: Vec, w: Vec, quotient: Vec): Vec {
    const low = new Vec(wasm.i64x2.extmul_low_i32x4_u, a, quotient);
    const high = new Vec(wasm.i64x2.extmul_high_i32x4_u, a, quotient);
    return this.#fromTwoP(hold(a.mul(w).sub(shuffle(low, high, [1, 3, 5, 7]).mul(this.#p))));
  }

  mulConstant(a: Vec, w: number): Vec {
    return this.mulShoup(a, hold(splat(w)), hold(splat(shoupQuotient(w))));
  }

  mul = (a: Vec, b: Vec): Vec => {
    const [x, y] = [toDoubles(a), toDoubles(b)];
    return this.#remainder(a.mul(b), this.#quotient([times(x[0], y[0]), times(x[1], y[1])]));
  };

  /** Four sums Σ value · weight k, of at most MAX_TERMS terms, each reduced once. Two loops, since all twelve sums do not fit in registers. */
  sumsOfProducts<T>(terms: Terms<T>, factors: Factors<T>): Vec[] {
    const estimates = [0, 1, 2, 3].map(() => [hold(splat(0)), hold(splat(0))] as const);
    terms((term) => {
      const value = toDoubles(factors.value(term));
      estimates.forEach((halves, k) => {
        const weight = factors.weightAsDoubles(term, k);
        for (const h of [0, 1]) halves[h].set(plus(halves[h], times(value[h], weight[h])));
      });
    });
    const quotients = estimates.map((estimate) => this.#quotient(estimate));
    const wrapped = quotients.map(() => hold(splat(0)));
    terms((term) => {
      const value = factors.value(term);
      for (const [k, sum] of wrapped.entries()) sum.set(sum.add(value.mul(factors.weight(term, k))));
    });
    return wrapped.map((sum, k) => this.#remainder(sum, quotients[k]));
  }

  /** The low 32 bits of the integer nearest to x / p. */
  #quotient(x: Doubles): Vec {
    const [low, high] = x.map((half) => plus(times(half, double(1 / P)), double(ROUNDER)));
    return hold(shuffle(low, high, [0, 2, 4, 6]));
  }

  #remainder(wrapped: Vec, quotient: Vec): Vec {
    return this.fromSigned(hold(wrapped.sub(quotient.mul(this.#p))));
  }
}
