/**
 * Where a round's proof spends its time: each kind of job, and the JavaScript between the jobs. Run with
 * `npm run build && npx tsx bench/round.ts [profile] [threads] [batch]`.
 */
import type { ProfileName } from "../dist/air/profiles.js";
import { planRound } from "../dist/air/round/plan.js";
import { proveRound } from "../dist/air/round/prover.js";
import type { Backend } from "../dist/fri/backends/backend.js";
import { openBackend } from "../dist/fri/backends/node.js";
import { poseidon2 } from "../dist/spec/1-hashing/suites.js";
import { median, randomBatch } from "../dist/src/base/measure.js";
import { table } from "../dist/src/cli/text.js";
import { WorkingTree } from "../dist/src/dictionary/tree/tree.js";

const [WARM_UPS, RUNS] = [3, 9];
const profile = (process.argv[2] ?? "default") as ProfileName;
const [threads = 2, batch = 4096] = process.argv.slice(3).map(Number);

const inner = openBackend({ threads });
const samples: Map<string, number>[] = [];
for (let run = -WARM_UPS; run < RUNS; run++) {
  const { round } = WorkingTree.empty(poseidon2).merge(randomBatch(batch));
  const spent = new Map<string, number>();
  const time = async (name: string, work: () => unknown): Promise<void> => {
    const start = performance.now();
    await work();
    spent.set(name, (spent.get(name) ?? 0) + performance.now() - start);
  };
  let stage = "";
  const backend: Backend = {
    ...inner,
    run: (jobs) =>
      time(jobs[0]?.kind === "program" ? `program: ${stage}` : (jobs[0]?.kind ?? "none"), () =>
        inner.run(jobs),
      ),
  };
  await time("total", () =>
    proveRound(round, { profile, backend, onProgress: (progress) => (stage = progress.stage) }),
  );
  const inJobs = [...spent].reduce((sum, [name, ms]) => sum + (name === "total" ? 0 : ms), 0);
  spent.set("serial, in all", (spent.get("total") ?? 0) - inJobs);
  await time("of which the witness", () => planRound(round).segments.map((segment) => segment.build()));
  if (run >= 0) samples.push(spent);
}
await inner.close();

const medianOf = (name: string): string => median(samples.map((spent) => spent.get(name) ?? 0)).toFixed(0);
console.log(table([...samples[0].keys()].map((name) => [name, `${medianOf(name)} ms`])).join("\n"));
