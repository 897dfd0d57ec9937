/**
 * Where a round's proof spends its time: each kind of job, and what only one thread can do. Run with
 * `npm run build && npx tsx bench/round.ts [--profile P] [--threads 2] [--batch 4096] [--prefill 0] [--runs 9] [--json]`.
 */
import { parseArgs } from "node:util";
import type { ProfileName } from "../dist/air/profiles.js";
import { proveRound } from "../dist/air/round/prover.js";
import type { Backend } from "../dist/fri/backends/backend.js";
import { openBackend } from "../dist/fri/backends/node.js";
import { WORTH_SHARING } from "../dist/fri/backends/simd/backend.js";
import { poseidon2 } from "../dist/spec/1-hashing/suites.js";
import { median, randomBatch } from "../dist/src/base/measure.js";
import { table } from "../dist/src/cli/text.js";
import { WorkingTree } from "../dist/src/dictionary/tree/tree.js";

const WARM_UPS = 3;
const text = (value: string) => ({ type: "string", default: value }) as const;
const { values: flags } = parseArgs({
  options: {
    ...{
      profile: text("default"),
      threads: text("2"),
      batch: text("4096"),
      prefill: text("0"),
      runs: text("9"),
    },
    json: { type: "boolean", default: false },
  },
});

const inner = openBackend({ threads: Number(flags.threads) });
const { tree } = WorkingTree.empty(poseidon2).merge(randomBatch(Number(flags.prefill)));
const samples: Map<string, number>[] = [];
for (let run = -WARM_UPS; run < Number(flags.runs); run++) {
  const { round } = tree.merge(randomBatch(Number(flags.batch)));
  const spent = new Map<string, number>();
  let stage = "";
  const backend: Backend = {
    ...inner,
    async run(jobs) {
      const start = performance.now();
      await inner.run(jobs);
      const ms = performance.now() - start;
      // Jobs too short to be shared are serial work too.
      if (ms < WORTH_SHARING / 1e6) return;
      const name = jobs[0]?.kind === "program" ? `program: ${stage}` : (jobs[0]?.kind ?? "none");
      spent.set(name, (spent.get(name) ?? 0) + ms);
    },
  };
  const start = performance.now();
  await proveRound(round, {
    profile: flags.profile as ProfileName,
    backend,
    onProgress: (progress) => (stage = progress.stage),
  });
  const total = performance.now() - start;
  spent.set("serial", total - [...spent.values()].reduce((a, b) => a + b)).set("total", total);
  if (run >= 0) samples.push(spent);
}
await inner.close();

const medians = [...samples[0].keys()].map(
  (name) => [name, median(samples.map((spent) => spent.get(name) ?? 0))] as const,
);
if (flags.json) console.log(JSON.stringify(Object.fromEntries(medians)));
else console.log(table(medians.map(([name, ms]) => [name, `${ms.toFixed(0)} ms`])).join("\n"));
