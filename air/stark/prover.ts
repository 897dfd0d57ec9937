/**
 * The batch STARK's prover. It proves whatever it is given: on a false witness it makes a proof that the
 * verifier rejects. Use the checker to learn why.
 *
 * @module
 */

import type { Backend, Column, Job } from "../../fri/backends/backend.js";
import { cosetShifts, omega, subgroup } from "../../fri/field/domain.js";
import { NUMBERS } from "../../fri/field/numbers.js";
import { allocateCommitment, type Committed, extending, inPlace } from "../../fri/pcs/commit.js";
import { proveOpening } from "../../fri/pcs/prover.js";
import { pack, packDigest } from "../../fri/transcript/words.js";
import { ProofWriter } from "../../fri/transcript/writer.js";
import { type Ext, embed, scale, ZERO } from "../../spec/primitives/extension.js";
import { inverse, mul, P, pow, sub } from "../../spec/primitives/field.js";
import { checkDimensions, type Instance, type Witness } from "../engine/instance.js";
import type { Profile } from "../profiles.js";
import { alphaPowers, type LookupChallenges, lookupChallenges, lookupWork } from "./constraints.js";
import { commitFixed, type FixedCache } from "./key.js";
import { programsOf } from "./programs.js";
import { checkShape, hasColumns, QUOTIENT_CHUNKS, shapeOf } from "./shape.js";
import { bindStatement } from "./statement.js";
import { copyTrace, sourceOf, type WitnessSource } from "./witness.js";

export interface Progress {
  /** What the prover is about to do. */
  readonly stage: string;
  /** Roughly how much of the work is done, from 0 to 1. */
  readonly fraction: number;
}

export interface ProveInput {
  readonly profile: Profile;
  readonly instance: Instance;
  readonly witness: Witness | WitnessSource;
  /** Keeps the commitment to this instance's fixed columns from one proof to the next. */
  readonly fixedCache?: FixedCache;
  /** More field elements to bind the proof to, which no rule reads. */
  readonly context?: readonly number[];
  readonly backend: Backend;
  readonly onProgress?: (progress: Progress) => void;
  readonly signal?: AbortSignal;
}

export function logHeightsOfWitness(witness: Witness | WitnessSource): readonly number[] {
  return sourceOf(witness).logHeights;
}

export async function proveStark(input: ProveInput): Promise<Uint32Array> {
  const { profile, instance, witness, backend, signal } = input;
  if ("traces" in witness) checkDimensions(instance, witness);
  checkShape(instance.air, logHeightsOfWitness(witness));
  return backend.exclusive(async () => {
    const writer = new ProofWriter(backend, profile, signal);
    await proveOn(writer, input);
    return writer.finish();
  });
}

/** The commitments to the tables. One with no columns is no part of the protocol. */
interface Tables {
  readonly fixed: Committed | undefined;
  readonly main: Committed;
  readonly lookup: Committed | undefined;
}

/** What the constraints read besides cells. */
interface Settled extends LookupChallenges<Ext> {
  readonly publicValues: readonly number[];
  readonly sums: readonly Ext[];
}

/** The protocol itself, in the order in which the verifier reads. */
export async function proveOn(writer: ProofWriter, input: ProveInput): Promise<void> {
  const { profile, instance, backend, onProgress } = input;
  const shape = shapeOf(profile, instance.air, logHeightsOfWitness(input.witness));

  onProgress?.({ stage: "trace", fraction: 0 });
  const tables = {
    fixed: await writer.follow(commitFixed(backend, profile, instance, input.fixedCache)),
    main: allocateCommitment(backend, profile, shape.main),
    lookup: hasColumns(shape.lookup) ? allocateCommitment(backend, profile, shape.lookup) : undefined,
  };
  // The traces are needed only until they are committed. What follows takes their memory.
  const settled = await backend.nested(() => commitTraces(writer, input, tables));

  onProgress?.({ stage: "quotient", fraction: 0.72 });
  const quotient = allocateCommitment(backend, profile, shape.quotient);
  await commitQuotient(writer, input, tables, settled, quotient);

  onProgress?.({ stage: "openings", fraction: 0.86 });
  await writer.grind(profile.grinding.outOfDomain);
  const commitments = [tables.fixed, tables.main, tables.lookup, quotient].filter((one) => one !== undefined);
  await proveOpening(writer, commitments, writer.challenger.sample());
  onProgress?.({ stage: "done", fraction: 1 });
}

async function sendCommitment(
  writer: ProofWriter,
  { tree }: Committed,
  extensions: readonly Job[],
): Promise<void> {
  await writer.run(extensions, ...tree.phases);
  writer.sendDigest(tree.root());
}

async function commitTraces(
  writer: ProofWriter,
  input: ProveInput,
  { fixed, main, lookup }: Tables,
): Promise<Settled> {
  const { profile, instance, context = [], backend, onProgress } = input;
  const [{ air }, witness, programs] = [instance, sourceOf(input.witness), programsOf(instance.air)];
  const { logHeights, widths } = witness;
  const traces = main.matrices.map((matrix, t) => {
    const [height, given] = [2 ** logHeights[t], instance.fixed[t]];
    const fixed = backend.allocate(given?.width ?? 0, height);
    if (given !== null) copyTrace(given, fixed);
    // The buses read their columns once more after the extension, so those need room of their own. The lookup
    // matrix has some to lend, until it is extended in its turn.
    const lent = lookup?.matrices[t].cosets.slice(0, -1).flat() ?? [];
    const main = inPlace(matrix).map((column, i) =>
      programs[t].onBuses.has(i) ? (lent.pop() ?? backend.allocate(1, height)[0]) : column,
    );
    return { fixed, main };
  });
  const publicValues = await writer.follow(
    witness.write(
      backend,
      traces.map(({ main }, t) => main.slice(0, widths[t])),
    ),
  );
  await writer.run(
    traces.flatMap((trace, t) =>
      widths[t] < trace.main.length ? [programs[t].derive({ ...trace, publicValues })] : [],
    ),
  );
  bindStatement(NUMBERS, writer.challenger, {
    profile,
    air,
    logHeights,
    key: packDigest(profile.hash, fixed?.tree.root() ?? []),
    publicValues: publicValues.map(embed),
    context: context.map(embed),
  });

  onProgress?.({ stage: "commit", fraction: 0.05 });
  await sendCommitment(
    writer,
    main,
    main.matrices.flatMap((matrix, t) => extending(matrix, traces[t].main)),
  );

  onProgress?.({ stage: "lookups", fraction: 0.6 });
  if (lookup !== undefined) await writer.grind(lookupWork(profile, air, logHeights));
  const challenges = lookupChallenges(NUMBERS, profile, air, () => writer.challenger.sample());
  if (lookup === undefined) return { ...challenges, publicValues, sums: traces.map(() => ZERO) };
  const columns = lookup.matrices.map(inPlace);
  await writer.run(
    columns.flatMap((lookup, t) =>
      lookup.length > 0 ? [programs[t].lookup({ ...traces[t], ...challenges, publicValues, lookup })] : [],
    ),
  );
  const sums = columns.map((lookup) => pack(lookup.slice(-4).map(accumulate)).at(0) ?? ZERO);
  await sendCommitment(
    writer,
    lookup,
    lookup.matrices.flatMap((matrix, t) => extending(matrix, columns[t])),
  );
  for (const [t, sum] of sums.entries()) if (columns[t].length > 0) writer.send([sum]);
  return { ...challenges, publicValues, sums };
}

async function commitQuotient(
  writer: ProofWriter,
  { profile, instance: { air }, backend }: ProveInput,
  { fixed, main, lookup }: Tables,
  settled: Settled,
  quotient: Committed,
): Promise<void> {
  if (profile.version > 1) await writer.grind(profile.grinding.constraints ?? 0);
  const alphas = alphaPowers(NUMBERS, air, writer.challenger.sample());
  const extensions: Job[] = [];
  const dividing = quotient.matrices.map((matrix, m) => {
    const [{ logHeight, cosets }, t] = [matrix, Math.floor(m / QUOTIENT_CHUNKS)];
    // A chunk is the quotient's values on one of the committed cosets.
    const c = ((m % QUOTIENT_CHUNKS) * cosets.length) / QUOTIENT_CHUNKS;
    const on = (committed?: Committed): readonly Column[] => committed?.matrices[t].cosets[c] ?? [];
    const shift = cosetShifts(logHeight, profile.logBlowup)[c];
    extensions.push(...extending(matrix, cosets[c], shift));
    return programsOf(air)[t].quotient({
      ...settled,
      alphas,
      mean: scale(settled.sums[t], inverse(2 ** logHeight)),
      subgroup: backend.resident(subgroup(logHeight)),
      lastRow: inverse(omega(logHeight)),
      fixed: on(fixed),
      main: on(main),
      lookup: on(lookup),
      shift,
      vanishing: sub(pow(shift, 2 ** logHeight), 1),
      output: cosets[c],
    });
  });
  await writer.run(dividing);
  await sendCommitment(writer, quotient, extensions);
}

/** Replaces each row's sum by the sum of the rows above it, each less the mean. Returns the total. */
function accumulate(column: Column): number {
  // No table is so tall that this sum would be rounded.
  let total = 0;
  for (let row = 0; row < column.length; row++) total += column[row];
  const mean = mul(total % P, inverse(column.length));
  // Unlike a comparison, adding p by the sign bit is never mispredicted.
  const reduced = (x: number): number => (x + ((x >> 31) & P)) | 0;
  for (let row = 0, running = 0; row < column.length; row++) {
    const step = reduced((mean - column[row]) | 0);
    column[row] = running;
    running = reduced((running - step) | 0);
  }
  return total % P;
}
