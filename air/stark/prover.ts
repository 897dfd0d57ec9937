/**
 * The batch STARK's prover. It proves whatever it is given: on a false witness it makes a proof that the
 * verifier rejects. Use the checker to learn why.
 *
 * @module
 */

import { type Backend, type Column, type Job, upload } from "../../fri/backends/backend.js";
import { cosetShifts, omega, subgroup } from "../../fri/field/domain.js";
import { NUMBERS } from "../../fri/field/numbers.js";
import { type Committed, type Polynomials, planCommitment } from "../../fri/pcs/commit.js";
import { proveOpening } from "../../fri/pcs/prover.js";
import { pack, packDigest } from "../../fri/transcript/words.js";
import { ProofWriter } from "../../fri/transcript/writer.js";
import { type Ext, embed, scale, ZERO } from "../../spec/primitives/extension.js";
import { add, inverse, mul, pow, sub } from "../../spec/primitives/field.js";
import { checkDimensions, type Instance, type Witness } from "../engine/instance.js";
import { mainWidth } from "../engine/table.js";
import type { Profile } from "../profiles.js";
import { alphaPowers, lookupChallenges, lookupColumns, lookupWork } from "./constraints.js";
import { planFixed, uploadTrace } from "./key.js";
import { programsOf } from "./programs.js";
import { checkShape, QUOTIENT_CHUNKS, shapeOf } from "./shape.js";
import { bindStatement } from "./statement.js";

export interface Progress {
  /** What the prover is about to do. */
  readonly stage: string;
  /** Roughly how much of the work is done, from 0 to 1. */
  readonly fraction: number;
}

export interface ProveInput {
  readonly profile: Profile;
  readonly instance: Instance;
  readonly witness: Witness;
  /** More field elements to bind the proof to, which no rule reads. */
  readonly context?: readonly number[];
  readonly backend: Backend;
  readonly onProgress?: (progress: Progress) => void;
  readonly signal?: AbortSignal;
}

export function logHeightsOfWitness({ traces }: Witness): number[] {
  return traces.map(({ height }) => Math.log2(height));
}

export async function proveStark(input: ProveInput): Promise<Uint32Array> {
  const { profile, instance, witness, backend, signal } = input;
  checkDimensions(instance, witness);
  checkShape(instance.air, logHeightsOfWitness(witness));
  return backend.exclusive(async () => {
    const writer = new ProofWriter(backend, profile, signal);
    await proveOn(writer, input);
    return writer.finish();
  });
}

/** The protocol itself, in the order in which the verifier reads. */
export async function proveOn(writer: ProofWriter, input: ProveInput): Promise<void> {
  const { profile, instance, witness, context = [], backend, onProgress } = input;
  const { air } = instance;
  const [programs, logHeights] = [programsOf(air), logHeightsOfWitness(witness)];
  const shape = shapeOf(profile, air, logHeights);
  const sample = (): Ext => writer.challenger.sample();
  const stage = (stage: string, fraction: number): void => onProgress?.({ stage, fraction });
  const commit = async (groups: readonly Polynomials[]): Promise<Committed> => {
    const committed = planCommitment(backend, profile, groups);
    await writer.run(...committed.phases);
    writer.sendDigest(committed.tree.root());
    return committed;
  };

  stage("trace", 0);
  const { publicValues } = witness;
  const tables = air.tables.map((table, t) => ({
    publicValues,
    logHeight: logHeights[t],
    fixed: instance.fixed[t] ? uploadTrace(backend, instance.fixed[t]) : [],
    main: uploadTrace(backend, witness.traces[t], mainWidth(table)),
    lookup: backend.allocate(4 * lookupColumns(table), 2 ** logHeights[t]),
  }));
  const fixed = planFixed(
    backend,
    profile,
    air,
    tables.map((table) => table.fixed),
  );
  const deriving = tables.flatMap((table, t) =>
    witness.traces[t].width < table.main.length ? [programs[t].derive(table)] : [],
  );
  await writer.run(deriving, ...(fixed?.phases ?? []));
  bindStatement(NUMBERS, writer.challenger, {
    profile,
    air,
    logHeights,
    key: packDigest(profile.hash, fixed?.tree.root() ?? []),
    publicValues: publicValues.map(embed),
    context: context.map(embed),
  });

  stage("commit", 0.05);
  const main = await commit(tables.map(({ main }, t) => ({ ...shape.main[t], columns: main })));

  stage("lookups", 0.6);
  const hasBuses = tables.some(({ lookup }) => lookup.length > 0);
  if (hasBuses) await writer.grind(lookupWork(profile, air, logHeights));
  const challenges = lookupChallenges(NUMBERS, profile, air, sample);
  await writer.run(
    tables.flatMap((table, t) =>
      table.lookup.length > 0 ? [programs[t].lookup({ ...table, ...challenges })] : [],
    ),
  );
  const sums = tables.map(({ lookup }) =>
    lookup.length > 0 ? pack(lookup.slice(-4).map(accumulate))[0] : undefined,
  );
  const lookup = hasBuses
    ? await commit(tables.map(({ lookup }, t) => ({ ...shape.lookup[t], columns: lookup })))
    : undefined;
  for (const sum of sums) if (sum !== undefined) writer.send([sum]);

  stage("quotient", 0.72);
  if (profile.version > 1) await writer.grind(profile.grinding.constraints ?? 0);
  const alphas = alphaPowers(NUMBERS, air, sample());
  const dividing: Job[] = [];
  const chunks = logHeights.flatMap((logHeight, t) => {
    const shared = {
      ...challenges,
      alphas,
      publicValues,
      mean: scale(sums[t] ?? ZERO, inverse(2 ** logHeight)),
      subgroup: upload(backend, subgroup(logHeight)),
      lastRow: inverse(omega(logHeight)),
    };
    return Array.from({ length: QUOTIENT_CHUNKS }, (_, chunk) => {
      const c = (chunk * 2 ** profile.logBlowup) / QUOTIENT_CHUNKS;
      const on = (committed?: Committed): readonly Column[] => committed?.matrices[t].cosets[c] ?? [];
      const [shift, output] = [
        cosetShifts(logHeight, profile.logBlowup)[c],
        backend.allocate(4, 2 ** logHeight),
      ];
      const vanishing = sub(pow(shift, 2 ** logHeight), 1);
      dividing.push(
        programs[t].quotient({
          ...shared,
          fixed: on(fixed),
          main: on(main),
          lookup: on(lookup),
          shift,
          vanishing,
          output,
        }),
      );
      return { ...shape.quotient[QUOTIENT_CHUNKS * t + chunk], columns: output, shift };
    });
  });
  await writer.run(dividing);
  const quotient = await commit(chunks);

  stage("openings", 0.86);
  await writer.grind(profile.grinding.outOfDomain);
  const commitments = [fixed, main, lookup, quotient].filter((committed) => committed !== undefined);
  await proveOpening(writer, commitments, sample());
  stage("done", 1);
}

/** Replaces each row's sum by the sum of the rows above it, each less the mean. Returns the total. */
function accumulate(column: Column): number {
  let total = 0;
  for (let row = 0; row < column.length; row++) total = add(total, column[row]);
  const mean = mul(total, inverse(column.length));
  for (let row = 0, running = 0; row < column.length; row++) {
    const step = sub(column[row], mean);
    column[row] = running;
    running = add(running, step);
  }
  return total;
}
