/**
 * The figures of single rounds in docs/performance.md, each from a fresh `rsmt` process. Run with
 * `npm run build && npx tsx bench/targets.ts` on an idle machine; it takes a few minutes.
 */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { bytesToHex } from "@noble/hashes/utils.js";
import { median, randomBatch } from "../src/base/measure.js";

const MAIN = fileURLToPath(new URL("../dist/src/cli/rsmt.cjs", import.meta.url));

const rsmt = (...args: string[]): Record<string, number> =>
  JSON.parse(execFileSync(process.execPath, [MAIN, ...args, "--json"], { encoding: "utf8" }));

const BENCHES = [
  ...["default", "small", "sha256", "blake3", "proven"].map((profile) => `--profile ${profile} --runs 9`),
  "--profile grind",
  ...["default", "blake3"].flatMap((profile) =>
    ["--threads 1", "--batch 1024", "--batch 8192", "--batch 16384 --runs 3", "--batch 40960 --runs 3"].map(
      (flags) => `--profile ${profile} ${flags}`,
    ),
  ),
  ...["default", "blake3"].map((profile) => `--profile ${profile} --prefill 1000000 --runs 3`),
  "--profile blake3 --batch 100000 --runs 1",
];

console.log(
  "| `rsmt bench` | prove, ms | insertions/s | verify, ms | proof, KB | peak, MB |\n| --- | --- | --- | --- | --- | --- |",
);
for (const flags of BENCHES) {
  const { proveMs, insertionsPerSecond, verifyMs, proofBytes, peakMemoryBytes } = rsmt(
    "bench",
    ...flags.split(" "),
  );
  const figures = [proveMs, insertionsPerSecond, verifyMs, proofBytes / 1e3, peakMemoryBytes / 1e6];
  console.log(`| \`${flags}\` | ${figures.map(Math.round).join(" | ")} |`);
}

const folder = mkdtempSync(join(tmpdir(), "rsmt-bench-"));
const [batch, proof] = [join(folder, "batch.csv"), join(folder, "round.proof")];
writeFileSync(
  batch,
  randomBatch(4096)
    .map(({ key, value }) => `${bytesToHex(key)},${bytesToHex(value)}\n`)
    .join(""),
);
for (const command of [
  ["prove", batch, "--out", proof],
  ["verify", proof],
]) {
  const times = Array.from({ length: 7 }, () => {
    const start = performance.now();
    rsmt(...command);
    return performance.now() - start;
  });
  console.log(`a whole \`rsmt ${command[0]}\` process: ${median(times).toFixed(0)} ms`);
}
rmSync(folder, { recursive: true });
