/**
 * BabyBear on four lanes. WebAssembly has no cheap high half of a product, so each kind of product takes
 * the shortest way that measurement found:
 *
 * - a product with a constant uses Shoup's precomputed quotient;
 * - any other product, or a sum of many, finds its quotient in doubles and its remainder in wrapping integers.
 *
 * @module
 */
import * as wasm from "wasmati";
import { W } from "../../../spec/primitives/extension.js";
import { mul, P } from "../../../spec/primitives/field.js";
import { hold, type Int, load, loadPair, shuffle, splat, Vec } from "./emit.js";

/** 2^32 modulo p. */
const R = 2 ** 32 % P;

/** p^−1 modulo 2^32. */
const MU = 2 ** 31 + 2 ** 27 + 1;

/** Adding this to a double of magnitude below 2^51 leaves the nearest integer in its low bits. */
const ROUNDER = 2 ** 52 + 2 ** 51;

/** ⌊w · 2^32 / p⌋. The division of w · 2^32 − (w · R mod p) by p is exact, so it can be done modulo 2^32. */
export function shoupQuotient(w: number): number {
  return Math.imul(-mul(w, R), MU) >>> 0;
}

/** Lanes 0 and 1, and lanes 2 and 3, as doubles. */
export type Doubles = readonly [Vec, Vec];

const double = (x: number): Vec => new Vec(() => wasm.v128.const("f64x2", [x, x]));
const times = (a: Vec, b: Vec): Vec => new Vec(wasm.f64x2.mul, a, b);
const plus = (a: Vec, b: Vec): Vec => new Vec(wasm.f64x2.add, a, b);

const lowAsDoubles = (a: Vec): Vec => hold(new Vec(wasm.f64x2.convert_low_i32x4_s, a));

export function toDoubles(a: Vec): Doubles {
  return [lowAsDoubles(a), lowAsDoubles(shuffle(a, a, [2, 3, 2, 3]))];
}

/** A vector in memory, and its doubles. Loading the high lanes again leaves the vector units a shuffle less to do. */
export function loadWithDoubles(address: Int, offset: number): [Vec, Doubles] {
  const a = load(address, offset);
  return [a, [lowAsDoubles(a), lowAsDoubles(loadPair(address, offset + 8))]];
}

/** The low 32 bits of the nearest integers. */
function nearest(x: Doubles): Vec {
  return hold(shuffle(plus(x[0], double(ROUNDER)), plus(x[1], double(ROUNDER)), [0, 2, 4, 6]));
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

  /** a + b and a − b in [0, 2p), which `mulShoup` takes as they are. */
  looseSumAndDifference(a: Vec, b: Vec): [Vec, Vec] {
    return [hold(a.add(b)), hold(a.sub(b).add(this.#p))];
  }

  /** From [−p, p). A negative lane is huge when read unsigned, so the minimum picks the right one. */
  fromSigned(a: Vec): Vec {
    return hold(a.min(a.add(this.#p)));
  }

  #fromTwoP(a: Vec): Vec {
    return hold(a.min(a.sub(this.#p)));
  }

  /** a / 2^k for k ≤ 27: the least multiple of 2^k from a on, shifted, less the excess times 2^−k = −(p − 1) / 2^k. */
  halve(a: Vec, k: number): Vec {
    const mask = splat(2 ** k - 1);
    const raised = hold(a.add(mask));
    return hold(raised.shr(k).add(mask.andNot(raised).mul(splat((P - 1) / 2 ** k))));
  }

  /** a · w for any unsigned a, given `shoupQuotient` of w. */
  mulShoup(a: Vec, w: Vec, quotient: Vec): Vec {
    const low = new Vec(wasm.i64x2.extmul_low_i32x4_u, a, quotient);
    const high = new Vec(wasm.i64x2.extmul_high_i32x4_u, a, quotient);
    return this.#fromTwoP(hold(a.mul(w).sub(shuffle(low, high, [1, 3, 5, 7]).mul(this.#p))));
  }

  /** What `centeredProduct` needs of its second operand; it can be shared between products. */
  overP(b: Doubles): Doubles {
    return [hold(times(b[0], double(1 / P))), hold(times(b[1], double(1 / P)))];
  }

  /** a · b for any signed operands, between about −p / 2 and p / 2. */
  centeredProduct(a: Vec, b: Vec, bOverP?: Doubles, x = toDoubles(a)): Vec {
    const y = bOverP ?? this.overP(a === b ? x : toDoubles(b));
    return hold(a.mul(b).sub(nearest([times(x[0], y[0]), times(x[1], y[1])]).mul(this.#p)));
  }

  /** The operands may be any signed words. */
  mul = (a: Vec, b: Vec): Vec => this.fromSigned(this.centeredProduct(a, b));

  /** The product of two extension elements. Each coordinate is reduced once, and handed to `take`. */
  extensionMul(a: readonly Vec[], b: readonly Vec[], take: (k: number, coordinate: Vec) => void): void {
    const [x, y] = [a.map(toDoubles), b.map((coordinate) => this.overP(toDoubles(coordinate)))];
    for (const k of a.keys()) {
      // x⁴ = W, so the terms from k + 1 on wrap around.
      const total = (
        term: (i: number, j: number) => Vec,
        add: (s: Vec, t: Vec) => Vec,
        wrap: (s: Vec) => Vec,
      ): Vec => {
        const terms = a.map((_, i) => term(i, (4 + k - i) % 4));
        const [direct, wrapped] = [terms.slice(0, k + 1), terms.slice(k + 1)];
        return (wrapped.length > 0 ? [...direct, wrap(wrapped.reduce(add))] : direct).reduce(add);
      };
      const [low, high] = [0, 1].map((h) =>
        total(
          (i, j) => times(x[i][h], y[j][h]),
          plus,
          (s) => times(s, double(W)),
        ),
      );
      const exact = total(
        (i, j) => a[i].mul(b[j]),
        (s, t) => s.add(t),
        (s) => s.mul(splat(W)),
      );
      take(k, this.#remainder(exact, nearest([low, high])));
    }
  }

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
    return nearest(this.overP(x));
  }

  #remainder(wrapped: Vec, quotient: Vec): Vec {
    return this.fromSigned(hold(wrapped.sub(quotient.mul(this.#p))));
  }
}
