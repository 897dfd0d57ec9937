/**
 * Opens committed polynomials at a point, in the order in which the verifier reads.
 *
 * @module
 */
import { type Ext, ONE, scale } from "../../spec/primitives/extension.js";
import { GENERATOR, inverse, mul, pow } from "../../spec/primitives/field.js";
import { type Column, type Job, rotated, slices } from "../backends/backend.js";
import { interpolate } from "../backends/plain/ntt.js";
import { powers, squared } from "../field/algebra.js";
import { cosetShifts, omega, subgroup } from "../field/domain.js";
import { NUMBERS } from "../field/numbers.js";
import { type Cosets, MerkleTree } from "../merkle/prover.js";
import { pack } from "../transcript/words.js";
import type { ProofWriter } from "../transcript/writer.js";
import type { Committed, Extended } from "./commit.js";
import { byOpening, FINAL_LOG_HEIGHT, logHeightsOf } from "./config.js";
import {
  type BatchingChallenges,
  batchingChallenges,
  claimAt,
  foldingChallenges,
  layersOf,
  type Opened,
} from "./formulas.js";
import { deepProgram, foldProgram, joinProgram, weightsProgram } from "./programs.js";

export async function proveOpening(
  writer: ProofWriter,
  commitments: readonly Committed[],
  zeta: Ext,
): Promise<void> {
  const { config, challenger } = writer;
  const matrices = commitments.flatMap((commitment) => commitment.matrices);
  const opened = await evaluateAt(writer, matrices, zeta);
  writer.send(opened.flat(2));
  await writer.grind(config.grinding.batching);
  const batching = batchingChallenges(config, () => challenger.sample());
  const quotients = await deepQuotients(writer, matrices, opened, zeta, batching);
  const layers = await foldAll(writer, matrices, quotients);
  await writer.grind(config.grinding.queries);
  const indices = writer.sampleIndices(config.queries, logHeightsOf(matrices)[0] + config.logBlowup);
  const openings = [...commitments.map(({ tree }) => tree), ...layers].map((tree) => tree.opening(indices));
  await writer.run(openings.flatMap(({ jobs }) => jobs));
  for (const { words } of openings) writer.sendOpening(words.slice());
}

/** On the coset 31 · H of n points, f(ζ) = ((ζ / 31)^n − 1) / n · Σ f(x) · x / (ζ − x). */
async function evaluateAt(
  writer: ProofWriter,
  matrices: readonly Extended[],
  zeta: Ext,
): Promise<Opened<Ext>[]> {
  const { backend } = writer;
  const [weighing, summing]: Job[][] = [[], []];
  const byHeight = new Map(
    logHeightsOf(matrices).map((logHeight) => {
      const weights = backend.allocate(4, 2 ** logHeight);
      weighing.push(
        weightsProgram({
          subgroup: backend.resident(subgroup(logHeight)),
          shift: GENERATOR,
          zeta,
          output: weights,
        }),
      );
      const vanishing = NUMBERS.sub(squared(NUMBERS, scale(zeta, inverse(GENERATOR)), logHeight), ONE);
      return [logHeight, { weights, factor: scale(vanishing, inverse(2 ** logHeight)) }];
    }),
  );
  const readers = matrices.map((matrix) => {
    const [[here], { weights = [], factor = ONE } = {}] = [matrix.cosets, byHeight.get(matrix.logHeight)];
    // A column's value one row down from ζ is the value at ζ of that column, moved up a row.
    return [here, byOpening(matrix, here)[0].map(rotated)].map((columns) => {
      const [output] = backend.allocate(1, 4 * columns.length);
      if (columns.length > 0) summing.push({ kind: "inner-product", columns, weights, output });
      return () => pack(output).map((sum) => NUMBERS.mul(sum, factor));
    });
  });
  await writer.run(weighing, summing);
  return readers.map(([here, below]) => [here(), below()]);
}

/**
 * One extension-valued function for each height. Joined columns are a polynomial too, so they are joined on the
 * first coset alone, and extended to the others.
 */
async function deepQuotients(
  writer: ProofWriter,
  matrices: readonly Extended[],
  opened: readonly Opened<Ext>[],
  zeta: Ext,
  batching: BatchingChallenges<Ext>,
): Promise<Map<number, Cosets>> {
  const { backend, config } = writer;
  const [joining, extending, dividing]: Job[][] = [[], [], []];
  const quotients = logHeightsOf(matrices).map((logHeight) => {
    const ofHeight = matrices.filter((matrix) => matrix.logHeight === logHeight);
    const [twice, once] = [0, 1].map((part) =>
      ofHeight.flatMap((matrix) => byOpening(matrix, matrix.cosets[0])[part]),
    );
    const claim = claimAt(NUMBERS, logHeight, matrices, opened, zeta, batching);
    const lambdas = powers(NUMBERS, batching.lambda, twice.length + once.length);
    const join = (columns: readonly Column[]): Column[] => {
      const output = backend.allocate(4, 2 ** logHeight);
      joining.push(joinProgram(columns.length)({ columns, lambdas, output }));
      return output;
    };
    const sources = [
      ...join([...twice, ...once]),
      ...(twice.length > 0 && once.length > 0 ? join(twice) : []),
    ];
    const shifts = cosetShifts(logHeight, config.logBlowup);
    const targets = shifts.slice(1).map((shift) => ({
      shift: mul(shift, inverse(shifts[0])),
      columns: backend.allocate(sources.length, 2 ** logHeight),
    }));
    extending.push({ kind: "extend", sources, targets });
    const cosets = [sources, ...targets.map(({ columns }) => columns)].map((columns, c) => {
      const [joined, output] = [
        [...columns.slice(0, 4), ...columns.slice(-4)],
        backend.allocate(4, 2 ** logHeight),
      ];
      dividing.push(
        deepProgram(claim)({
          subgroup: backend.resident(subgroup(logHeight)),
          shift: shifts[c],
          claim,
          joined,
          output,
        }),
      );
      return output;
    });
    return [logHeight, cosets] as const;
  });
  await writer.run(joining, extending, dividing);
  return new Map(quotients);
}

/** FRI's commit phase: sends each layer's root, then the final polynomial, and returns the layers' trees. */
async function foldAll(
  writer: ProofWriter,
  matrices: readonly Extended[],
  quotients: Map<number, Cosets>,
): Promise<MerkleTree[]> {
  const { backend, config, challenger } = writer;
  const trees: MerkleTree[] = [];
  let values = quotients.get(logHeightsOf(matrices)[0]) as Cosets;
  for (const { logHeight, logArity } of layersOf(matrices)) {
    const groups = values.map((coordinates) => slices(coordinates, 2 ** logArity).flat());
    const tree = new MerkleTree(backend, config, [groups]);
    await writer.run(...tree.phases);
    writer.sendDigest(tree.root());
    trees.push(tree);

    await writer.grind(config.grinding.folding);
    const mus = foldingChallenges(NUMBERS, challenger.sample(), logArity);
    const [rows, logTall] = [2 ** logHeight, logHeight + logArity];
    const firstPoints = backend.resident(subgroup(logTall)).subarray(0, rows);
    const zeros = Array<Column>(4).fill(backend.allocate(1, rows)[0].fill(0));
    values = groups.map(() => backend.allocate(4, rows));
    await writer.run(
      values.map((output, c) => {
        const [shift, joining] = [
          pow(omega(logTall + config.logBlowup), c),
          quotients.get(logHeight)?.[c] ?? zeros,
        ];
        return foldProgram(logArity)({
          subgroup: firstPoints,
          shift,
          groups: groups[c],
          mus,
          joining,
          output,
        });
      }),
    );
  }
  const coordinates = values[0].map((column) => interpolate(Array.from(column)));
  writer.send(Array.from({ length: 2 ** FINAL_LOG_HEIGHT }, (_, i) => pack(coordinates.map((c) => c[i]))[0]));
  return trees;
}
