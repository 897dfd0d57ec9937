/**
 * The soundness of a proof, term by term, from its profile, its AIR and its heights.
 *
 * Each challenge gives a cheating prover one chance to get lucky. A term is −log2 of that chance, plus
 * the bits of work that every try costs. docs/security.md derives the formulas and states the conjecture.
 *
 * @module
 */
import { foldingSchedule } from "../../fri/pcs/config.js";
import { P } from "../../spec/primitives/field.js";
import { DIGEST_WORDS } from "../../spec/primitives/sponge.js";
import { type Air, MAX_DEGREE } from "../engine/table.js";
import type { Profile } from "../profiles.js";
import { constraintCount } from "../stark/constraints.js";
import { shapeOf } from "../stark/shape.js";

/** What every shipped profile keeps, conjectured and in total, at every shape that a verifier admits. */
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

/**
 * The security of one STARK.
 *
 * @example
 * ```ts
 * const { total } = securityOf(PROFILES.default, ROUND_AIR, LARGEST_SHAPE);
 * console.log(total.conjectured, total.proven);
 * ```
 */
export function securityOf(profile: Profile, air: Air, logHeights: readonly number[]): Budget {
  const { grinding, logBlowup } = profile;
  const { fixed, main, lookup, quotient } = shapeOf(air, logHeights);
  const cells = total(
    [...fixed, ...main, ...lookup, ...quotient].map(({ width, logHeight }) => width * 2 ** logHeight),
  );
  const busFields = total(
    air.tables.flatMap(({ interactions }, t) =>
      interactions.map(({ bus }) => bus.width * 2 ** logHeights[t]),
    ),
  );
  const lucky = (challenges: number, work: number): Bits =>
    both(FIELD_BITS - Math.log2(Math.max(challenges, 1)) + work);

  const terms = {
    queries: queryBits(profile),
    folding: lucky(luckyFoldings(logHeights, logBlowup), grinding.folding),
    // Each column is opened at two points, and each opening takes one power of the challenge.
    batching: lucky(2 * cells * 2 ** logBlowup, grinding.batching),
    outOfDomain: lucky((MAX_DEGREE + 1) * 2 ** Math.max(...logHeights), grinding.outOfDomain),
    constraints: lucky(Math.max(...air.tables.map(constraintCount)), 0),
    // A fingerprint's degree is its bus's width. The sum must be neither at a root nor at a pole.
    logUp: lucky(2 * busFields, grinding.lookup),
    // The challenger's capacity is a Poseidon2 digest's size under every profile; 256-bit hashes have more.
    hash: both((DIGEST_WORDS * Math.log2(P)) / 2),
  };
  const sum = (regime: keyof Bits): number =>
    -Math.log2(total(Object.values(terms).map((bits) => 2 ** -bits[regime])));
  return { terms, total: { conjectured: sum("conjectured"), proven: sum("proven") } };
}

/** A function that is far from the code passes a query as often as it agrees with some codeword. */
function queryBits({ logBlowup, queries, grinding }: Profile): Bits {
  const rate = 2 ** -logBlowup;
  const gap = (rate * Math.log2(Math.E / rate)) / FIELD_BITS;
  const bits = (agreement: number): number => -queries * Math.log2(agreement) + grinding.queries;
  return { conjectured: bits(rate + gap), proven: bits((1 + rate) / 2) };
}

/** A step combines `arity` cosets and one rolled-in function: a curve of degree `arity` on the smaller domain. */
function luckyFoldings(logHeights: readonly number[], logBlowup: number): number {
  let logDomain = Math.max(...logHeights) + logBlowup;
  let count = 0;
  for (const logArity of foldingSchedule(logHeights)) {
    logDomain -= logArity;
    count += 2 ** logArity * 2 ** logDomain;
  }
  return count;
}

function both(bits: number): Bits {
  return { conjectured: bits, proven: bits };
}

function total(numbers: readonly number[]): number {
  return numbers.reduce((a, b) => a + b, 0);
}
