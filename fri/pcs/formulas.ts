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
import { byOpening, type Dimensions, type FriConfig, foldingSchedule, logHeightsOf } from "./config.js";

/** The values of a matrix at the point ζ, one for each column, and at ζ one row down, for those opened there. */
export type Opened<X> = readonly [here: readonly X[], below: readonly X[]];

/** The challenges that join all claims into one. */
export interface BatchingChallenges<X> {
  readonly lambda: X;
  /** Keeps the terms of a DEEP quotient apart. Version 1 draws none, and takes a power of λ. */
  readonly kappa?: X;
}

export function batchingChallenges<X>({ version }: FriConfig, sample: () => X): BatchingChallenges<X> {
  return version === 1 ? { lambda: sample() } : { lambda: sample(), kappa: sample() };
}

/**
 * All columns of one height are joined into one polynomial by Horner's rule at λ, and opened at ζ. Those that are
 * opened one row down too come first, so that they are joined on the way.
 */
export interface Claim<X> {
  /** ζ, and ζ one row down unless no column is opened there. */
  readonly points: readonly X[];
  /** What the joined columns are said to be at each point. */
  readonly values: readonly X[];
  readonly separator: X;
  /** Whether the joined columns are a term of the quotient themselves. */
  readonly boundsDegree: boolean;
}

export function claimAt<X>(
  field: Field<X>,
  logHeight: number,
  matrices: readonly Dimensions[],
  opened: readonly Opened<X>[],
  zeta: X,
  { lambda, kappa }: BatchingChallenges<X>,
): Claim<X> {
  const ofHeight = [...matrices.keys()].filter((m) => matrices[m].logHeight === logHeight);
  const here = [0, 1].flatMap((part) => ofHeight.flatMap((m) => byOpening(matrices[m], opened[m][0])[part]));
  const below = ofHeight.flatMap((m) => opened[m][1]);
  const columns = below.length > 0 ? [here, below] : [here];
  return {
    points: columns.map((_, i) =>
      i === 0 ? zeta : field.mul(zeta, field.constant(embed(omega(logHeight)))),
    ),
    values: columns.map((values) => horner(field, values, lambda)),
    separator: kappa ?? power(field, lambda, here.length),
    boundsDegree: kappa !== undefined,
  };
}

/** The DEEP quotient at x, given the joined columns of each point there. It has low degree only if the claim is true. */
export function deepQuotient<X>(
  ring: Ring<X>,
  invert: (a: X) => X,
  claim: Claim<X>,
  x: X,
  joined: readonly X[],
): X {
  const terms = claim.points.map((point, i) =>
    ring.mul(ring.sub(joined[i], claim.values[i]), invert(ring.sub(x, point))),
  );
  // Division lowers the degree by one. Without this term a column could have one coefficient more than its table has
  // rows, and with that coefficient a cheat can put 2^24 polynomials near one function, and not 2^10.
  if (claim.boundsDegree) terms.push(joined[0]);
  return terms.reduce((sum, term) => ring.add(ring.mul(sum, claim.separator), term));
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
  // Harmless in `half > 1`: the last call does not read its x.
  return fold(algebra, halved, half > 1 ? base.mul(xInverse, xInverse) : xInverse, mus.slice(1));
}

/** μ, μ², μ⁴, …: one for each halving, and a last, fresh one that weighs a lower matrix as it joins. */
export function foldingChallenges<X>(ring: Ring<X>, mu: X, logArity: number): X[] {
  const mus = [mu];
  // Harmless in `i < logArity → i <= logArity`: no further power is read.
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
