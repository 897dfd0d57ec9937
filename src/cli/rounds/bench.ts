/**
 * `rsmt bench`: warm medians on random keys.
 *
 * @module
 */
import type { ProfileName } from "../../../air/profiles.js";
import { proveRound } from "../../../air/round/prover.js";
import { verifyRound } from "../../../air/round/verifier.js";
import { openBackend } from "../../../fri/backends/node.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import { median, randomBatch } from "../../base/measure.js";
import { WorkingTree } from "../../dictionary/tree/tree.js";
import { showProgress } from "../progress.js";
import type { Report } from "../report.js";
import { count, duration, size, table } from "../text.js";

/** The verifier is quick, and needs several runs to warm up. */
const VERIFICATIONS = 5;

/** V8 optimises in stages, and code that runs once a proof takes a few proofs to get there. */
const WARM_UPS = { simd: 3, plain: 1 };

interface BenchFlags {
  batch: number;
  prefill: number;
  runs?: number;
  profile: ProfileName;
  threads: number;
  backend: "simd" | "plain";
}

export async function bench(flags: BenchFlags): Promise<Report> {
  const { batch, prefill, profile, backend: kind } = flags;
  const threads = kind === "plain" ? 1 : flags.threads;
  const runs = flags.runs ?? (kind === "plain" ? 1 : 5);
  showProgress("filling the tree", 0);
  const { tree } = WorkingTree.empty(poseidon2).merge(randomBatch(prefill));
  const backend = openBackend({ kind, threads });

  const samples: Record<"mergeMs" | "proveMs" | "verifyMs" | "proofBytes", number>[] = [];
  const warmUps = WARM_UPS[kind];
  for (let run = 1 - warmUps; run <= runs; run++) {
    const label = run <= 0 ? "warming up" : `run ${run} of ${runs}`;
    const onProgress = ({ fraction }: { fraction: number }): void =>
      showProgress(label, (warmUps + run - 1 + fraction) / (warmUps + runs));
    const bindings = randomBatch(batch);
    const [{ round }, mergeMs] = await timed(() => tree.merge(bindings));
    const [proof, proveMs] = await timed(() => proveRound(round, { profile, backend, onProgress }));
    const verifications: number[] = [];
    while (verifications.length < VERIFICATIONS)
      verifications.push((await timed(() => verifyRound(proof)))[1]);
    if (run > 0)
      samples.push({ mergeMs, proveMs, verifyMs: median(verifications), proofBytes: proof.length });
  }
  await backend.close();

  const typical = (name: keyof (typeof samples)[0]): number =>
    Math.round(100 * median(samples.map((sample) => sample[name]))) / 100;
  const [mergeMs, proveMs, verifyMs] = [typical("mergeMs"), typical("proveMs"), typical("verifyMs")];
  const proofBytes = Math.round(typical("proofBytes"));
  const insertionsPerSecond = Math.round((1000 * batch) / proveMs);
  const peakMemoryBytes = 1024 * process.resourceUsage().maxRSS;
  const setting = { batch, prefill, profile, backend: kind, threads, runs };
  return {
    json: { ...setting, mergeMs, proveMs, verifyMs, proofBytes, insertionsPerSecond, peakMemoryBytes },
    text: [
      `${count(batch, "key")} into ${prefill === 0 ? "an empty tree" : `a tree of ${count(prefill, "key")}`}; profile ${profile}, ${kind} on ${count(threads, "thread")}; median of ${count(runs, "warm run")}.`,
      ...table([
        ["merge", duration(mergeMs)],
        ["prove", `${duration(proveMs)}, ${count(insertionsPerSecond, "insertion")} a second`],
        ["verify", duration(verifyMs)],
        ["proof", size(proofBytes)],
        ["peak memory", size(peakMemoryBytes)],
      ]),
    ],
  };
}

async function timed<T>(work: () => T | Promise<T>): Promise<[result: T, ms: number]> {
  const start = performance.now();
  return [await work(), performance.now() - start];
}
