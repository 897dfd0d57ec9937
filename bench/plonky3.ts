/**
 * Our engine against Plonky3 on the native CPU, one after the other, on a table with one Poseidon2 permutation
 * in each row. Run with `npm run build && npx tsx bench/plonky3.ts [--log-height 15] [--threads 2] [--runs 7]
 * [--only WORD] [--json]`. It needs Cargo, and builds the crate in bench/plonky3 first.
 *
 * Both sides have 298 columns of degree 3, the FRI parameters and grinding of our profile, a sponge of width 16,
 * and the same number of threads. A proof's time runs from the permutations' inputs, so it includes the trace.
 * Each figure is the median of warm runs on different inputs, and Plonky3's is that of its fastest DFT.
 * One difference remains: under BLAKE3 its challenges and its grinding use BLAKE3, and ours Poseidon2.
 */
import { execFileSync } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { permutationOf } from "../dist/air/engine/permutation.js";
import { mainWidth, TableBuilder } from "../dist/air/engine/table.js";
import { PROFILES, type Profile } from "../dist/air/profiles.js";
import { keyOf } from "../dist/air/stark/key.js";
import { proveStark } from "../dist/air/stark/prover.js";
import { verifyStark } from "../dist/air/stark/verifier.js";
import { type Column, upload } from "../dist/fri/backends/backend.js";
import { openBackend } from "../dist/fri/backends/node.js";
import { MerkleTree } from "../dist/fri/merkle/prover.js";
import { planCommitment } from "../dist/fri/pcs/commit.js";
import { FINAL_LOG_HEIGHT, MAX_LOG_ARITY } from "../dist/fri/pcs/config.js";
import { P } from "../dist/spec/primitives/field.js";
import { WIDTH } from "../dist/spec/primitives/poseidon2.js";
import { median } from "../dist/src/base/measure.js";
import { integerArgument } from "../dist/src/cli/options.js";
import { size, table } from "../dist/src/cli/text.js";
import { CRATE, type Timing, time } from "./plonky3/crate.js";

const { values: flags } = parseArgs({
  options: {
    "log-height": { type: "string", default: "15" },
    threads: { type: "string", default: String(availableParallelism()) },
    runs: { type: "string", default: "7" },
    only: { type: "string", default: "" },
    json: { type: "boolean", default: false },
  },
});
const logHeight = integerArgument(8, 18)(flags["log-height"]);
const threads = integerArgument(1, 64)(flags.threads);
const runs = integerArgument(1, 1000)(flags.runs);
const height = 2 ** logHeight;

/** V8 compiles a kernel well only after it has run for a while. */
const WARM_UP_RUNS = 3;

const builder = new TableBuilder("poseidon2");
permutationOf(builder, builder.columns("input", WIDTH), "");
const air = { name: "yardstick", publicValues: 0, tables: [builder.build()] };
const instance = { air, fixed: [null] };
const width = mainWidth(air.tables[0]);
const backend = openBackend({ kind: "simd", threads });

const randomWords = (count: number): Uint32Array => new Uint32Array(count).map(() => Math.random() * P);

function randomColumns(count: number): Column[] {
  return Array.from({ length: count }, () => upload(backend, randomWords(height)));
}

/** `prepare` is not timed; the work that it returns is. */
async function ours(prepare: () => () => unknown): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < WARM_UP_RUNS + runs; run++) {
    const work = prepare();
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return median(times.slice(WARM_UP_RUNS));
}

type Result = { ms: number; proofBytes?: number };

function permuting(): Promise<Result> {
  return backend.exclusive(async () => {
    const states = upload(backend, randomWords(WIDTH * height));
    return { ms: await ours(() => () => backend.runNow([{ kind: "permute", states }])) };
  });
}

function extending(profile: Profile): Promise<Result> {
  return backend.exclusive(async () => {
    const [extensions] = planCommitment(backend, profile, [
      { logHeight, columns: randomColumns(width) },
    ]).phases;
    return { ms: await ours(() => () => backend.run(extensions)) };
  });
}

function committing(profile: Profile): Promise<Result> {
  return backend.exclusive(async () => {
    const cosets = Array.from({ length: 2 ** profile.logBlowup }, () => randomColumns(width));
    const tree = new MerkleTree(backend, profile, [cosets]);
    const work = async (): Promise<number[]> => {
      for (const jobs of tree.phases) await backend.run(jobs);
      return tree.root();
    };
    return { ms: await ours(() => work) };
  });
}

async function proving(profile: Profile): Promise<Result> {
  let proof: Uint32Array = new Uint32Array();
  const ms = await ours(() => {
    const witness = {
      traces: [{ width: WIDTH, height, cells: randomWords(WIDTH * height) }],
      publicValues: [],
    };
    return async () => {
      proof = await proveStark({ profile, instance, witness, backend });
    };
  });
  verifyStark({
    profile,
    air,
    key: keyOf(profile, instance),
    logHeights: [logHeight],
    publicValues: [],
    proof,
  });
  return { ms, proofBytes: proof.byteLength };
}

const { logBlowup } = PROFILES.default;
const measures: [label: string, theirs: object, ours: () => Promise<Result>][] = [
  ["permutations, one thread", { op: "permute" }, permuting],
  ["coset extension", { op: "extend", width, logBlowup }, () => extending(PROFILES.default)],
];
for (const profile of [PROFILES.default, PROFILES.blake3]) {
  const { hash, queries, grinding } = profile;
  const fri = { logBlowup, logArity: MAX_LOG_ARITY, logFinalLength: FINAL_LOG_HEIGHT, queries, grinding };
  const commit = { op: "commit", logHeight: logHeight + logBlowup, width, hash };
  measures.push([`Merkle commitment, ${hash}`, commit, () => committing(profile)]);
  measures.push([`proof, ${hash}`, { op: "prove", hash, fri }, () => proving(profile)]);
}

execFileSync("cargo", ["build", "--release", "--quiet"], { cwd: CRATE, stdio: ["ignore", 2, 2] });
const results: { measure: string; ours: Result; plonky3: Timing; ratio: number }[] = [];
for (const [measure, job, run] of measures.filter(([label]) => label.includes(flags.only))) {
  const plonky3 = time({ runs, logHeight, ...job }, threads);
  const own = await run();
  results.push({ measure, ours: own, plonky3, ratio: own.ms / plonky3.ms });
}
await backend.close();

const cpu = cpus()[0].model.trim();
if (flags.json) console.log(JSON.stringify({ logHeight, width, threads, runs, cpu, results }, null, 2));
else {
  const rows = results.map(({ measure, ours, plonky3, ratio }) => [
    measure,
    ...[ours, plonky3].map(({ ms }) => `${ms.toFixed(1)} ms`),
    `${ratio.toFixed(2)}×`,
    [ours, plonky3].flatMap(({ proofBytes }) => (proofBytes ? size(proofBytes) : [])).join(" / "),
    plonky3.dft ?? "",
  ]);
  console.log(`2^${logHeight} rows of ${width} columns, ${threads} threads of ${cpu}, medians of ${runs}`);
  console.log(table([["", "ours", "Plonky3", "ratio", "proof sizes", "its DFT"], ...rows]).join("\n"));
}
