/**
 * What a fold costs, and a checkpoint. After `npm run build`:
 *
 *     npx tsx bench/history.ts [RELEASE]    the same keys, folded by this build and by a built checkout of 0.1, in turn
 *     npx tsx bench/history.ts --workers    16 rounds, by one worker of one thread and by two; it starts a PostgreSQL
 *
 * Each fold is a whole `rsmt fold` process, so its time includes starting, replaying and verifying.
 */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { bytesToHex } from "@noble/hashes/utils.js";
import { decodeCheckpoint } from "../recursion/history/checkpoint.js";
import { checkpointSecurity } from "../recursion/history/security.js";
import { verifyHistoryProof } from "../recursion/history/verifier.js";
import { median, randomBatch } from "../src/base/measure.js";
import { duration, table } from "../src/cli/text.js";
import { startPostgres } from "../test/database/postgres.js";

const COMMAND = "dist/src/cli/rsmt.cjs";
const OURS = fileURLToPath(new URL(`../${COMMAND}`, import.meta.url));
const REPORT_USAGE = `data:text/javascript,import { isMainThread } from "node:worker_threads";
  import { writeSync } from "node:fs";
  if (isMainThread) process.on("exit", () => writeSync(1, "\\0" + JSON.stringify(process.resourceUsage())));`;

const scratch = mkdtempSync(join(tmpdir(), "rsmt-bench-"));

function run(build: string, ...args: string[]): { wall: number; processor: number; peakMiB: number } {
  const start = performance.now();
  const output = execFileSync(process.execPath, ["--import", REPORT_USAGE, build, ...args], {
    cwd: scratch,
    encoding: "utf8",
    stdio: "pipe",
  });
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(output.split("\0")[1]);
  const processor = (userCPUTime + systemCPUTime) / 1000;
  return { wall: performance.now() - start, processor, peakMiB: Math.round(maxRSS / 1024) };
}

/** Makes each build's default network, and records the same batches in all. */
function record(builds: readonly string[], batches: readonly number[]): void {
  for (const [b, build] of builds.entries()) run(build, "net", "init", `net-${b}`);
  for (const keys of batches) {
    const rows = randomBatch(keys).map(({ key, value }) => `${bytesToHex(key)},${bytesToHex(value)}`);
    writeFileSync(join(scratch, "batch.csv"), rows.join("\n"));
    for (const [b, build] of builds.entries()) run(build, "net", "round", `net-${b}`, "batch.csv");
  }
}

function describeCheckpoint(name: string): string {
  const bytes = readFileSync(join(scratch, name));
  const times = Array.from({ length: 41 }, () => {
    const start = performance.now();
    verifyHistoryProof(bytes);
    return performance.now() - start;
  });
  const bits = checkpointSecurity(decodeCheckpoint(bytes)).total.conjectured.toFixed(1);
  return `${bytes.length} bytes, ${bits} bits, verifies warm in ${duration(median(times))}`;
}

function compareBuilds(builds: readonly string[]): void {
  record(builds, [16, 4096, 4096, 4096]);
  const rows = [["build", "rounds", "wall", "processor", "peak MiB", "checkpoint"]];
  const totals = builds.map(() => ({ wall: 0, processor: 0 }));
  for (const [rounds, to] of [
    ["1", "1"],
    ["2 to 4", "4"],
  ]) {
    for (const [b, build] of builds.entries()) {
      const { wall, processor, peakMiB } = run(build, "fold", `net-${b}`, "--to", to, "--out", "out");
      const figures = [duration(wall), duration(processor), `${peakMiB}`, describeCheckpoint("out")];
      rows.push([b === 0 ? "this" : "release", rounds, ...figures]);
      // The release's first fold also proves its genesis, which a long history would not show.
      totals[b] = { wall, processor };
    }
  }
  console.log(table(rows).join("\n"));
  if (builds.length === 1) return;
  const ratio = (of: "wall" | "processor"): string => (totals[0][of] / totals[1][of]).toFixed(2);
  console.log(
    `Rounds 2 to 4 take ${ratio("wall")} times the release's time, and ${ratio("processor")} times its processor time.`,
  );
}

async function compareWorkers(): Promise<void> {
  record([OURS], Array(16).fill(16));
  const postgres = await startPostgres();
  const flags = ["--database", postgres.url];
  const workers: ReturnType<typeof spawn>[] = [];
  try {
    const times: number[] = [];
    for (const count of [1, 2]) {
      const worker = spawn(process.execPath, [OURS, "worker", ...flags, "--threads", "1"]);
      workers.push(worker);
      await once(worker.stderr, "data");
      cpSync(join(scratch, "net-0", "archive"), join(scratch, `archive-${count}`), { recursive: true });
      times.push(run(OURS, "fold", `archive-${count}`, ...flags, "--out", "out").wall);
      console.log(`${count} of one thread: ${duration(times[count - 1])}`);
    }
    console.log(`Two workers fold 16 rounds ${(times[0] / times[1]).toFixed(2)} times as fast as one.`);
  } finally {
    for (const worker of workers) worker.kill("SIGKILL");
    await postgres.close();
  }
}

try {
  const [argument] = process.argv.slice(2);
  if (argument === "--workers") await compareWorkers();
  else compareBuilds(argument === undefined ? [OURS] : [OURS, resolve(argument, COMMAND)]);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
