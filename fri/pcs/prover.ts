/**
 * Opens committed polynomials at a point, in the order in which the verifier reads.
 *
 * @module
 */
import { type Ext, extension, ONE, scale } from "../../spec/primitives/extension.js";
import { GENERATOR, inverse, pow } from "../../spec/primitives/field.js";
import { type Column, type Job, slices, upload } from "../backends/backend.js";
import { interpolate } from "../backends/plain/ntt.js";
import { powers } from "../field/algebra.js";
import { cosetShifts, omega, subgroup } from "../field/domain.js";
import { NUMBERS } from "../field/numbers.js";
import { type Cosets, MerkleTree } from "../merkle/prover.js";
import { pack } from "../transcript/words.js";
import type { ProofWriter } from "../transcript/writer.js";
import type { Committed, Extended } from "./commit.js";
import { byOpening, FINAL_LOG_HEIGHT, logHeightsOf, widthBelow } from "./config.js";
import {
  type BatchingChallenges,
  batchingChallenges,
  claimAt,
  foldingChallenges,
  layersOf,
  type Opened,
} from "./formulas.js";
import { deepProgram, foldProgram, weightsProgram } from "./programs.js";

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
  for (const tree of [...commitments.map(({ tree }) => tree), ...layers])
    writer.sendOpening(tree.open(indices));
}

/** On the coset 31 · H of n points, f(ζ) = ((ζ / 31)^n − 1) / n · Σ f(x) · x / (ζ − x). */
async function evaluateAt(
  writer: ProofWriter,
  matrices: readonly Extended[],
  zeta: Ext,
): Promise<Opened<Ext>[]> {
  const { backend } = writer;
  const [weighing, summing]: Job[][] = [[], []];
  const weightsByHeight = new Map<number, Column[][]>();
  for (const logHeight of logHeightsOf(matrices)) {
    const domain = { subgroup: upload(backend, subgroup(logHeight)), shift: GENERATOR };
    const weights = [zeta, scale(zeta, omega(logHeight))].map((point) => {
      const output = backend.allocate(4, 2 ** logHeight);
      weighing.push(weightsProgram({ ...domain, zeta: point, output }));
      return output;
    });
    weightsByHeight.set(logHeight, weights);
  }
  const sums = matrices.map((matrix) =>
    [matrix.cosets[0], byOpening(matrix, matrix.cosets[0])[0]].map((columns, point) => {
      const [output] = backend.allocate(1, 4 * columns.length);
      const weights = weightsByHeight.get(matrix.logHeight)?.[point] ?? [];
      if (columns.length > 0) summing.push({ kind: "inner-product", columns, weights, output });
      return output;
    }),
  );
  await writer.run(weighing, summing);
  return matrices.map(({ logHeight }, m) => {
    const vanishing = extension.sub(extension.pow(scale(zeta, inverse(GENERATOR)), 2 ** logHeight), ONE);
    const factor = scale(vanishing, inverse(2 ** logHeight));
    const [here, below] = sums[m].map((words) => pack(words).map((sum) => extension.mul(sum, factor)));
    return [here, below];
  });
}

/** One extension-valued function for each height. */
async function deepQuotients(
  writer: ProofWriter,
  matrices: readonly Extended[],
  opened: readonly Opened<Ext>[],
  zeta: Ext,
  batching: BatchingChallenges<Ext>,
): Promise<Map<number, Cosets>> {
  const { backend, config } = writer;
  const jobs: Job[] = [];
  const quotients = logHeightsOf(matrices).map((logHeight) => {
    const ofHeight = matrices.filter((matrix) => matrix.logHeight === logHeight);
    const width = ofHeight.reduce((sum, matrix) => sum + matrix.width, 0);
    const shared = {
      subgroup: upload(backend, subgroup(logHeight)),
      lambdas: powers(NUMBERS, batching.lambda, width),
      claim: claimAt(NUMBERS, logHeight, matrices, opened, zeta, batching),
    };
    const program = deepProgram(width, widthBelow(ofHeight), shared.claim.boundsDegree);
    const cosets = cosetShifts(logHeight, config.logBlowup).map((shift, c) => {
      const columns = [0, 1].flatMap((part) =>
        ofHeight.flatMap((matrix) => byOpening(matrix, matrix.cosets[c])[part]),
      );
      const output = backend.allocate(4, 2 ** logHeight);
      jobs.push(program({ ...shared, shift, columns, output }));
      return output;
    });
    return [logHeight, cosets] as const;
  });
  await writer.run(jobs);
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
    const firstPoints = upload(backend, subgroup(logTall).subarray(0, rows));
    const zeros = Array<Column>(4).fill(upload(backend, new Uint32Array(rows)));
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
