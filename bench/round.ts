/**
 * Where a round's proof spends its time, and how much memory it takes. Run with
 * `npm run build && npx tsx bench/round.ts [batch] [keys already in the tree] [profile] [runs]`.
 */
import type { ProfileName } from "../air/profiles.js";
import { planRound } from "../air/round/plan.js";
import { proveRound } from "../air/round/prover.js";
import { classOf } from "../air/round/shape.js";
import { verifyRound } from "../air/round/verifier.js";
import { openBackend } from "../fri/node.js";
import { poseidon2 } from "../spec/2-hashing/suites.js";
import { duration, size, table } from "../src/cli/text.js";
import { median, randomBatch } from "../src/measure.js";
import { Tree } from "../src/tree/tree.js";

const [batch = 4096, held = 0] = process.argv.slice(2, 4).map(Number);
const profile = (process.argv[4] ?? "default") as ProfileName;
const runs = Number(process.argv[5] ?? 7);

/** The medians of wall time and of processor time, which a busy machine disturbs less. */
async function timed(label: string, run: () => unknown): Promise<string[]> {
  const [walls, cpus]: number[][] = [[], []];
  for (let i = 0; i < runs; i++) {
    const [start, before] = [performance.now(), process.cpuUsage()];
    await run();
    const { user, system } = process.cpuUsage(before);
    walls.push(performance.now() - start);
    cpus.push((user + system) / 1000);
  }
  return [label, duration(median(walls)), duration(median(cpus))];
}

const { round } = Tree.empty(poseidon2).merge(randomBatch(held)).tree.merge(randomBatch(batch));
const backend = openBackend();
let proof: Uint8Array = new Uint8Array();
const rows = [
  ["", "wall", "processor"],
  await timed("witness", () => {
    for (const segment of planRound(round).segments) segment.build();
  }),
  await timed("witness and proof", async () => {
    proof = await proveRound(round, { profile, backend });
  }),
  await timed("verification", () => verifyRound(proof)),
];
const classes = planRound(round, { foldable: true }).segments.map(({ shape }) => classOf(shape));
console.log(table(rows).join("\n"));
console.log(
  `shapes: ${verifyRound(proof)
    .segments.map(({ shape }) => shape.join(" "))
    .join("; ")}`,
);
console.log(`size classes, if foldable: ${classes.join(", ")}`);
console.log(`proof: ${size(proof.length)}; peak memory: ${size(1024 * process.resourceUsage().maxRSS)}`);
await backend.close();
