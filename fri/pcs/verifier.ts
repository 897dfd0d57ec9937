/**
 * Checks that committed polynomials take the claimed values at a point, by FRI on their DEEP quotients.
 *
 * If f(ζ) = v, then (f(x) − v) / (x − ζ) is a polynomial of lower degree than f. If not, it is far from every such
 * polynomial. So the claims are joined into one such quotient, which is folded until it is small enough to read, and
 * the folds are spot-checked. Each challenge is drawn only after the prover is bound to what it is meant to test.
 *
 * @module
 */
import { embed, ONE, ZERO } from "../../spec/primitives/extension.js";
import { GENERATOR, inverse, sub } from "../../spec/primitives/field.js";
import { algebraOf, type Field, horner, squared } from "../field/algebra.js";
import { omega } from "../field/domain.js";
import { type ProofReader, type StarkRule, select } from "../transcript/reader.js";
import { type Dimensions, FINAL_LOG_HEIGHT, logHeightsOf, openedValueCount, widthBelow } from "./config.js";
import {
  batchingChallenges,
  claimAt,
  deepQuotient,
  fold,
  foldingChallenges,
  layersOf,
  type Opened,
} from "./formulas.js";

interface Commitment<X> {
  readonly root: readonly X[];
  readonly matrices: readonly Dimensions[];
}

const INSIDE: StarkRule = { rule: "out-of-domain", detail: "the opening point lies in a committed domain" };
const FOLDING: StarkRule = { rule: "fri-folding", detail: "a layer is not the fold of the one before it" };
const FINAL: StarkRule = { rule: "fri-final", detail: "the last fold is not the final polynomial" };

/** Returns the opened values by commitment and matrix, having checked them. */
export function verifyOpening<X, Row>(
  reader: ProofReader<X, Row>,
  commitments: readonly Commitment<X>[],
  zeta: X,
): Opened<X>[][] {
  const { machine, challenger } = reader;
  const { logBlowup, queries, grinding } = machine.config;
  const matrices = commitments.flatMap((commitment) => commitment.matrices);
  const [logHeights, layers] = [logHeightsOf(matrices), layersOf(matrices)];
  const logSize = logHeights[0] + logBlowup;
  const scalar = (value: number): X => machine.constant(embed(value));

  // At a committed point the quotient is 0 / 0, and says nothing of the claimed value. Each smaller domain is a
  // part of the largest, so one check covers them all.
  const unshifted = machine.mul(zeta, scalar(inverse(GENERATOR)));
  machine.invert(machine.sub(squared(machine, unshifted, logSize), machine.constant(ONE)), INSIDE);

  // The opened values enter the transcript before λ is drawn. Otherwise a prover could pick false values whose
  // errors cancel.
  const values = reader.receive(openedValueCount(matrices));
  const opened = commitments.map((commitment) =>
    commitment.matrices.map(
      (matrix): Opened<X> => [values.splice(0, matrix.width), values.splice(0, widthBelow([matrix]))],
    ),
  );
  // A few values of λ hide a false value all the same. The work makes each try at one cost 2^bits hashes.
  reader.checkWork(grinding.batching);
  const batching = batchingChallenges(machine.config, () => challenger.sample());
  const claims = logHeights.map((logHeight) =>
    claimAt(machine, logHeight, matrices, opened.flat(), zeta, batching),
  );

  const steps = layers.map((layer) => {
    // A layer is committed before its μ is drawn. Knowing μ, a prover could commit to a layer that is far from low
    // degree and yet folds to zero.
    const root = reader.receiveDigest();
    reader.checkWork(grinding.folding);
    return { layer, root, mus: foldingChallenges(machine, challenger.sample(), layer.logArity) };
  });
  // Only this many coefficients are read, and that alone bounds the degree. They come before the indices, or a
  // prover would interpolate them through the queried points.
  const finalPolynomial = reader.receive(2 ** FINAL_LOG_HEIGHT).toReversed();
  // A false layer is wrong on a large share of its rows. The work prices each try for indices that miss them all.
  reader.checkWork(grinding.queries);
  const indices = reader.sampleIndices(queries, logSize);

  // Every row is checked against its root. Otherwise a prover could make up rows that fit, once the indices are
  // known.
  const rows = commitments.map(({ root, matrices }) => machine.open(root, matrices, indices));
  const layerRows = steps.map(({ root, layer }) => machine.open(root, [layer], indices));
  // For each height: where its rows are in the openings, and how many of their cells are opened at both points.
  const places = logHeights.map((logHeight) =>
    commitments.flatMap(({ matrices }, c) => {
      const at = logHeightsOf(matrices).indexOf(logHeight);
      const twice = widthBelow(matrices.filter((matrix) => matrix.logHeight === logHeight));
      return at < 0 ? [] : [{ rows: rows[c], at, twice }];
    }),
  );
  const algebra = algebraOf(machine);

  indices.forEach((bits, q) => {
    const quotient = (logHeight: number, x: X): X => {
      const h = logHeights.indexOf(logHeight);
      const parts = places[h].map(({ rows, at, twice }) => machine.split(rows[q][at], twice));
      const join = (start: X, part: number): X =>
        parts.reduce((sum, row) => machine.horner(sum, row[part], batching.lambda), start);
      const below = join(machine.constant(ZERO), 0);
      const joined = [join(below, 1), below];
      const point = machine.mul(x, scalar(GENERATOR));
      return deepQuotient(machine, (a) => machine.invert(a, INSIDE), claims[h], point, joined);
    };

    let x = pointOf(machine, bits);
    // The first value is computed from the committed rows, and not read. Otherwise FRI could be run on any low-
    // degree polynomial, with no tie to the commitments.
    let value = quotient(logHeights[0], x);
    steps.forEach(({ layer: { logHeight, logArity }, mus }, i) => {
      const group = machine.elementsOf(layerRows[i][q][0]);
      const place = bits.slice(logHeight + logBlowup, logHeight + logBlowup + logArity);
      // Without this, a prover could switch at any layer to a polynomial that has nothing to do with the last.
      machine.assertEqual(pick(machine, group, place), value, FOLDING);
      // x is the group's first point, turned by `place` steps.
      const firstInverse = machine.mul(pointOf(machine, place), machine.invert(x, INSIDE));
      value = fold(algebra, group, firstInverse, mus);
      x = squared(machine, x, logArity);
      // A lower matrix joins at its own height, so that it is held to its own degree. Its weight is a power of μ
      // that the fold has not used, so that its error cannot cancel that of a taller one.
      if (logHeights.includes(logHeight))
        value = machine.mulAdd(mus[logArity], quotient(logHeight, x), value);
    });
    // Without this, a word of any degree could be folded honestly to the end, and pass.
    machine.assertEqual(horner(machine, finalPolynomial, x), value, FINAL);
  });
  return opened;
}

/** ω^index, where ω has the order 2^(number of bits). */
function pointOf<X>(field: Field<X>, bits: readonly X[]): X {
  const step = (i: number): X => field.constant(embed(sub(omega(bits.length - i), 1)));
  return bits.map((bit, i) => field.mulAdd(bit, step(i), field.constant(ONE))).reduce(field.mul);
}

/** values[index] */
function pick<X>(field: Field<X>, values: readonly X[], bits: readonly X[]): X {
  const halve = (rest: readonly X[], bit: X): X[] =>
    Array.from({ length: rest.length / 2 }, (_, i) => select(field, bit, rest[2 * i], rest[2 * i + 1]));
  return bits.reduce<readonly X[]>(halve, values)[0];
}
