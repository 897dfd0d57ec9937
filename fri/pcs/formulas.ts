/**
 * The formulas that prover and verifier must agree on, and the shape that follows from them.
 *
 * FRI runs on the subgroup K rather than on the committed coset 31 · K: it tests f(31 · x), which has the
 * degree of f.
 *
 * @module
 */

import { embed } from "../../spec/primitives/extension.js";
import { type Algebra, type Field, horner, power, type Ring } from "../field/algebra.js";
import { omega, subgroup } from "../field/domain.js";
import { type Dimensions, foldingSchedule, logHeightsOf } from "./config.js";

/** The value of each column of a matrix at the point ζ, and at ζ one row down. */
export type Opened<X> = readonly [here: readonly X[], below: readonly X[]];

/**
 * All columns of one height, joined into one polynomial S by Horner's rule at the batching challenge, are
 * opened at two points: ζ, and ζ one row down.
 */
export interface Claim<X> {
  readonly points: readonly X[];
  /** What S is said to be at each point. */
  readonly values: readonly X[];
  /** The batching challenge to the number of columns: it keeps the two points' terms apart. */
  readonly separator: X;
}

export function claimAt<X>(
  field: Field<X>,
  logHeight: number,
  matrices: readonly Dimensions[],
  opened: readonly Opened<X>[],
  zeta: X,
  lambda: X,
): Claim<X> {
  const ofHeight = opened.filter((_, m) => matrices[m].logHeight === logHeight);
  const columns = [0, 1].map((point) => ofHeight.flatMap((matrix) => matrix[point]));
  return {
    points: [zeta, field.mul(zeta, field.constant(embed(omega(logHeight))))],
    values: columns.map((values) => horner(field, values, lambda)),
    separator: power(field, lambda, columns[0].length),
  };
}

/** The DEEP quotient at x, given S(x). It has low degree only if the claim is true. */
export function deepQuotient<X>(ring: Ring<X>, invert: (a: X) => X, claim: Claim<X>, x: X, joined: X): X {
  const [here, below] = claim.points.map((point, i) =>
    ring.mul(ring.sub(joined, claim.values[i]), invert(ring.sub(x, point))),
  );
  return ring.add(ring.mul(here, claim.separator), below);
}

/**
 * Folds the values at x, x · ω, …, where ω has the order of their number, into one value at x to that
 * number. Each halving makes f(x) + f(−x) + μ · (f(x) − f(−x)) / x, and squares x and μ.
 */
export function fold<B, X>(algebra: Algebra<B, X>, values: readonly X[], xInverse: B, mus: readonly X[]): X {
  if (values.length === 1) return values[0];
  const { base, ext } = algebra;
  const half = values.length / 2;
  const [weight, roots] = [algebra.scale(mus[0], xInverse), subgroup(Math.log2(values.length))];
  const halved = values.slice(0, half).map((low, t) => {
    const odd = ext.sub(low, values[t + half]);
    const turned = t === 0 ? odd : algebra.scale(odd, base.constant(roots[values.length - t]));
    return ext.add(ext.add(low, values[t + half]), ext.mul(turned, weight));
  });
  return fold(algebra, halved, half > 1 ? base.mul(xInverse, xInverse) : xInverse, mus.slice(1));
}

/** μ, μ², μ⁴, …: one for each halving, and a last, fresh one that weighs a lower matrix as it joins. */
export function foldingChallenges<X>(ring: Ring<X>, mu: X, logArity: number): X[] {
  const mus = [mu];
  for (let i = 0; i < logArity; i++) mus.push(ring.mul(mus[i], mus[i]));
  return mus;
}

/** A committed FRI layer: each row holds the extension elements that fold into one. */
interface Layer extends Dimensions {
  readonly logArity: number;
}

export function layersOf(matrices: readonly Dimensions[]): Layer[] {
  const logHeights = logHeightsOf(matrices);
  let logHeight = logHeights[0];
  return foldingSchedule(logHeights).map((logArity) => {
    logHeight -= logArity;
    return { logHeight, width: 4 * 2 ** logArity, logArity };
  });
}
