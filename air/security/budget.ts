/**
 * The soundness of a proof, term by term, from its profile, its AIR and its heights.
 *
 * Each challenge gives a cheating prover one chance to get lucky. A term is −log2 of that chance, plus
 * the bits of work that every try costs. docs/security.md derives the formulas and states the conjecture.
 *
 * @module
 */
import { FINAL_LOG_HEIGHT, MAX_LOG_ARITY } from "../../fri/pcs/config.js";
import { P } from "../../spec/primitives/field.js";
import { DIGEST_WORDS } from "../../spec/primitives/sponge.js";
import { type Air, MAX_DEGREE } from "../engine/table.js";
import type { Profile } from "../profiles.js";
import { COVERED_FRACTIONS, constraintCount, fractionCount } from "../stark/constraints.js";
import { shapeOf } from "../stark/shape.js";
import { listSize } from "./lists.js";

/** The least conjectured bits at which an AIR of the user's own gets a verifier. */
export const REQUIRED_BITS = 100;

const EXTENSION_DEGREE = 4;

/** Challenges come from the quartic extension, of about 2^123.6 elements. */
const FIELD_BITS = EXTENSION_DEGREE * Math.log2(P);

export interface Bits {
  readonly conjectured: number;
  /** Within the unique decoding radius, where the proximity gap of Reed–Solomon codes is a theorem. */
  readonly proven: number;
}

export type TermName = "queries" | "folding" | "batching" | "outOfDomain" | "constraints" | "logUp" | "hash";

export interface Budget {
  readonly terms: Readonly<Record<TermName, Bits>>;
  /** From the sum of all terms' errors. */
  readonly total: Bits;
}

/** What the analysis takes to be near the code, and what a cheat gains by it. */
interface Regime {
  /** A function is near a polynomial if they agree on more than this share of the domain. */
  readonly agreement: number;
  /** How many polynomials can be near one committed function. Each has its own lucky challenges. */
  readonly list: number;
  /** How many points of a line through far functions can be near the code, beyond one for each point of the domain. */
  readonly strays: number;
}

/** The agreements that are tried are multiples of one over this. */
const STEPS = 1024;

/**
 * The security of a verifier that admits these heights. No term is lower at lower heights.
 *
 * @example
 * ```ts
 * const { total } = securityOf(PROFILES.default, ROUND_AIR, LARGEST_SHAPE);
 * console.log(total.conjectured, total.proven);
 * ```
 */
export function securityOf(profile: Profile, air: Air, logHeights: readonly number[]): Budget {
  const { logBlowup, version } = profile;
  const [rate, tallest] = [2 ** -logBlowup, Math.max(...logHeights)];
  const termsIn = termsOf(profile, air, logHeights);
  const proven = termsIn({ agreement: (1 + rate) / 2, list: 1, strays: 0 });

  // A lower agreement makes each query worth more, and the lists longer. The bound holds for any, so take the best.
  let conjectured = proven;
  for (let agreement = rate; agreement < (1 + rate) / 2; agreement += 1 / STEPS) {
    const terms = termsIn({
      agreement,
      // Version 1 lets a column have one coefficient too many. A challenge can stand in for one in any version.
      list: listSize(tallest, logBlowup, version === 1 ? 1 : 0, agreement),
      strays: listSize(tallest, logBlowup, 1, agreement),
    });
    if (inAll(terms) > inAll(conjectured)) conjectured = terms;
  }
  const names = Object.keys(proven) as TermName[];
  const terms = names.map((name) => [name, { conjectured: conjectured[name], proven: proven[name] }]);
  return {
    terms: Object.fromEntries(terms),
    total: { conjectured: inAll(conjectured), proven: inAll(proven) },
  };
}

type Terms = Record<TermName, number>;

function termsOf(profile: Profile, air: Air, logHeights: readonly number[]): (regime: Regime) => Terms {
  const { grinding, logBlowup, queries, version } = profile;
  const tallest = Math.max(...logHeights);
  const matrices = Object.values({ ...shapeOf(profile, air, logHeights) }).flat();
  // The degree that each matrix adds to the batching. Version 1 takes a power of λ for each column at each point.
  // Version 2 takes one for each column, and κ², which is counted with every matrix.
  const degrees = matrices.map(({ width }) => (version === 1 ? 2 * width : width + 2));
  // A fold's degree is its arity. The layers' domains add up to less than twice the first.
  const arities = 2 ** MAX_LOG_ARITY * ((tallest - FINAL_LOG_HEIGHT) / MAX_LOG_ARITY);
  const mostConstraints = Math.max(...air.tables.map(constraintCount));
  const busFields = total(
    air.tables.flatMap(({ interactions }, t) =>
      interactions.map(({ bus }) => bus.width * 2 ** logHeights[t]),
    ),
  );
  // In version 1 a fingerprint's degree is its bus's width. In version 2 it is 1, and more fractions take more work.
  const busDegree = version === 1 ? busFields : Math.min(fractionCount(air, logHeights), COVERED_FRACTIONS);
  const lucky = (challenges: number, work: number): number =>
    FIELD_BITS - Math.log2(Math.max(challenges, 1)) + work;

  return ({ agreement, list, strays }) => ({
    // A function that is far from the code passes a query at most as often as it agrees with a codeword.
    queries: -queries * Math.log2(agreement) + grinding.queries,
    folding: lucky(2 * 2 ** (tallest + logBlowup) + arities * strays, grinding.folding),
    batching: lucky(
      total(matrices.map(({ logHeight }, m) => degrees[m] * (2 ** (logHeight + logBlowup) + strays))),
      grinding.batching,
    ),
    outOfDomain: lucky(list * (MAX_DEGREE + 1) * 2 ** tallest, grinding.outOfDomain),
    constraints: lucky(list * mostConstraints, grinding.constraints ?? 0),
    // The sum must be neither at a root nor at a pole.
    logUp: lucky(list * 2 * busDegree, grinding.lookup),
    // The challenger's capacity is a Poseidon2 digest's size under every profile; 256-bit hashes have more.
    hash: (DIGEST_WORDS * Math.log2(P)) / 2,
  });
}

/** From the sum of all terms' errors. */
function inAll(terms: Terms): number {
  return -Math.log2(total(Object.values(terms).map((bits) => 2 ** -bits)));
}

function total(numbers: readonly number[]): number {
  return numbers.reduce((a, b) => a + b, 0);
}
