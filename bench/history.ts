/**
 * What a fold costs for each size class of shard proof, and that a checkpoint's size and verification time do
 * not grow. Run with `npm run build && npx tsx bench/history.ts [rounds]`.
 *
 * Each round is folded by `rsmt fold` in a process of its own, so that its peak memory is its own, and its time
 * includes starting, replaying the round and verifying the checkpoints.
 */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { verifyRound } from "../air/round/verifier.js";
import { verifyHistoryProof } from "../recursion/history/verifier.js";
import { withBit } from "../spec/primitives/bits.js";
import { median, randomBatch } from "../src/base/measure.js";
import { duration, size, table } from "../src/cli/text.js";
import { initNetwork, openArchive } from "../src/network/server/folder.js";
import { openNode } from "../src/network/server/node.js";

const RSMT = fileURLToPath(new URL("../dist/src/cli/rsmt.cjs", import.meta.url));
const REPORT_USAGE = `data:text/javascript,import { isMainThread } from "node:worker_threads";
  import { writeSync } from "node:fs";
  if (isMainThread) process.on("exit", () => writeSync(1, "\\0" + JSON.stringify(process.resourceUsage())));`;

/** Each batch goes to one shard. Those into an empty shard are sized to meet each class in turn. */
const PLAN: readonly ([shard: number, insertions: number] | "split" | "idle")[] = [
  [0, 16],
  [1, 300],
  [2, 1200],
  [3, 4096],
  [4, 6000],
  [5, 12_000],
  [6, 30_000],
  [6, 4096],
  "split",
  "idle",
  [0, 16],
  [0, 16],
];

const rounds = Math.min(Number(process.argv[2] ?? PLAN.length), PLAN.length);
const scratch = mkdtempSync(join(tmpdir(), "rsmt-bench-"));
const folder = join(scratch, "net");
const checkpointOf = (round: number): string => join(scratch, `${round}.checkpoint`);

async function certifyRounds(): Promise<string[]> {
  const node = await openNode(folder);
  const held = Array(8).fill(0);
  const labels: string[] = [];
  for (const step of PLAN.slice(0, rounds)) {
    if (step === "split") await node.split("001");
    else if (step === "idle") await node.changeEpoch();
    else {
      const [shard, insertions] = step;
      const place = (key: Uint8Array): Uint8Array =>
        [0, 1, 2].reduce((bits, at) => withBit(bits, at, (shard >> (2 - at)) & 1 ? 1 : 0), key);
      await node.record(randomBatch(insertions).map(({ key, value }) => ({ key: place(key), value })));
      labels.push(`${insertions} into ${held[shard]}`);
      held[shard] += insertions;
    }
    if (typeof step === "string") labels.push(step);
  }
  await node.close();
  return labels;
}

function fold(round: number): string[] {
  const start = performance.now();
  const args = [
    "--import",
    REPORT_USAGE,
    RSMT,
    "fold",
    folder,
    "--to",
    `${round}`,
    "--out",
    checkpointOf(round),
  ];
  const usage = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }).split("\0")[1]);
  return [
    duration(performance.now() - start),
    duration((usage.userCPUTime + usage.systemCPUTime) / 1000),
    `${Math.round(usage.maxRSS / 1024)} MiB`,
  ];
}

try {
  const genesis = initNetwork(folder, { shards: 8 });
  const labels = await certifyRounds();
  const archive = openArchive(folder);
  const classesOf = (round: number): string =>
    archive
      .changes(round)
      .updates.flatMap(({ proof }) => verifyRound(proof).segments.map(({ sizeClass }) => sizeClass))
      .join(" ");
  const folds = [
    ["round", "insertions", "size classes", "wall", "processor", "peak memory"],
    [0, "genesis", "", ...fold(0)],
    ...labels.map((label, i) => [i + 1, label, classesOf(i + 1), ...fold(i + 1)]),
  ];
  console.log(table(folds).join("\n"));

  // In turns, so that neither checkpoint has the warmer code.
  const samples = [1, rounds].map((round) => ({
    round,
    bytes: readFileSync(checkpointOf(round)),
    times: [] as number[],
  }));
  for (let run = 0; run < 41; run++) {
    for (const { bytes, times } of samples) {
      const start = performance.now();
      verifyHistoryProof(bytes, genesis);
      times.push(performance.now() - start);
    }
  }
  const checks = samples.map(({ round, bytes, times }) => [
    round,
    bytes.length,
    size(bytes.length),
    duration(median(times)),
  ]);
  console.log(`\n${table([["rounds", "bytes", "size", "verification, warm median"], ...checks]).join("\n")}`);
  console.log(`The first verification of all took ${duration(samples[0].times[0])}.`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
