/**
 * The prover against release 0.1 and against Plonky3. Timings on one machine drift, so the two sides of each ratio
 * run in turn. Run with `npm run build && npx tsx bench/ratios.ts [--release DIR] [--turns 1] [--only WORD]` on an
 * idle machine; a turn takes about six minutes. Without `--release` it builds the release from git's history. The
 * comparison with Plonky3 needs Cargo.
 */
import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { median } from "../src/base/measure.js";
import { integerArgument } from "../src/cli/options.js";
import { buildRelease, commandIn } from "./release.js";

const { values: flags } = parseArgs({
  options: {
    release: { type: "string" },
    turns: { type: "string", default: "1" },
    only: { type: "string", default: "" },
  },
});
const turns = integerArgument(1, 100)(flags.turns);
const commands = [flags.release ?? buildRelease(), fileURLToPath(new URL("..", import.meta.url))].map(
  commandIn,
);

function jsonOf<Json>(...args: string[]): Json {
  const options = { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] } as const;
  return JSON.parse(
    execFileSync(process.execPath, [...args, "--json"], { ...options, stdio: [...options.stdio] }),
  );
}

function script<Json>(name: string, ...args: string[]): Json {
  return jsonOf(...process.execArgv, fileURLToPath(new URL(name, import.meta.url)), ...args);
}

function row(measure: string, theirs: number, ours: number, unit: string): void {
  const cells = [theirs, ours].map((figure) => `${Math.round(figure).toLocaleString("en")}${unit}`);
  console.log(`| ${measure} | ${cells.join(" | ")} | ${(ours / theirs).toFixed(2)}× |`);
}

type Figures = Record<"insertionsPerSecond" | "verifyMs" | "proofBytes" | "peakMemoryBytes", number>;

/** The medians of `rsmt bench` for the release and for this build. */
function inTurn(args: string): (figure: keyof Figures) => [number, number] {
  const runs = Array.from({ length: turns }, () =>
    commands.map((command) => jsonOf<Figures>(command, "bench", ...args.split(" "))),
  );
  return (figure) => [0, 1].map((side) => median(runs.map((run) => run[side][figure]))) as [number, number];
}

const WORKLOADS = [
  { name: "steady state", prefill: "1000000", runs: "3" },
  { name: "empty tree", prefill: "0", runs: "11" },
].flatMap((workload) => ["blake3", "default"].map((profile) => ({ ...workload, profile })));

const isWanted = (measure: string): boolean => measure.includes(flags.only);

console.log("| measure | the release, or Plonky3 | this build | ratio |\n| --- | --- | --- | --- |");
for (const { name, profile, prefill, runs } of WORKLOADS) {
  const label = `${name}, \`${profile}\``;
  if (!isWanted(label)) continue;
  const both = inTurn(`--profile ${profile} --prefill ${prefill} --runs ${runs}`);
  row(`${label}: insertions`, ...both("insertionsPerSecond"), "/s");
  row(`${label}: verifying`, ...both("verifyMs"), " ms");
  row(`${label}: proof`, ...both("proofBytes"), " bytes");
}
if (isWanted("peak memory")) {
  const [theirs, ours] = inTurn("--profile blake3 --batch 40960 --runs 1")("peakMemoryBytes");
  row("peak memory, 40,960 into an empty tree", theirs / 1e6, ours / 1e6, " MB");
}
for (const { name, profile, prefill } of WORKLOADS) {
  const label = `serial share, ${name}, \`${profile}\``;
  if (profile !== "blake3" || !isWanted(label)) continue;
  const { total, serial } = script<Record<string, number>>(
    "round.ts",
    "--profile",
    profile,
    "--prefill",
    prefill,
    "--threads",
    "1",
    "--runs",
    "3",
  );
  console.log(`| ${label} | | ${((100 * serial) / total).toFixed(1)}% | |`);
}
if (isWanted("Plonky3")) {
  type Comparison = { results: { measure: string; ours: { ms: number }; plonky3: { ms: number } }[] };
  const hasCargo = spawnSync("cargo", ["--version"]).status === 0;
  if (!hasCargo) console.error("Cargo is not installed, so Plonky3 is left out.");
  for (const { measure, ours, plonky3 } of hasCargo
    ? script<Comparison>("plonky3.ts", "--only", "proof").results
    : []) {
    row(`Plonky3's table: ${measure}`, plonky3.ms, ours.ms, " ms");
  }
}
