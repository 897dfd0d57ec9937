/**
 * The network's speed, with one shard, the core and the client on this machine. Run after `npm run build`:
 *
 *   npx tsx bench/network.ts [--release DIR] [--only NAME,...] [--keys 1000000] [--load KEYS] [--store DIR]
 *
 * The names are those of CASES, and `store` for reopening and rebuilding. `--release` is a built checkout of another
 * release, which then runs each default case in turn. `--store` keeps the large tree for the next run. The case
 * `database` starts a PostgreSQL of its own.
 */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { profileWithId } from "../dist/air/profiles.js";
import { proveRound } from "../dist/air/round/prover.js";
import { openBackend } from "../dist/fri/backends/node.js";
import { lmdbStore } from "../dist/src/dictionary/tree/lmdb-store.js";
import { StoredState } from "../dist/src/dictionary/tree/state.js";
import { memoryStore } from "../dist/src/dictionary/tree/store.js";
import { randomBatch } from "../src/base/measure.js";
import { count, duration, size, table } from "../src/cli/text.js";
import { readGenesis, shardFolder } from "../src/network/server/folder.js";
import { decodeEntry } from "../src/network/server/ledger/entries.js";
import { batchesFolder, fileLog } from "../src/network/server/ledger/files.js";
import { startPostgres } from "../test/database/postgres.js";
import { cpuMsOf, type Measured, measure } from "./network/load.js";
import { fillStore, install } from "./network/setup.js";

const CASES = {
  empty: { isLarge: false, load: 49_152, init: [] },
  database: { isLarge: false, load: 49_152, init: [] },
  large: { isLarge: true, load: 24_576, init: [] },
  "blake3-empty": { isLarge: false, load: 98_304, init: ["--profile", "blake3"] },
  "blake3-large": { isLarge: true, load: 49_152, init: ["--profile", "blake3"] },
};

const text = { type: "string" } as const;
const { values: flags } = parseArgs({
  options: { release: text, only: text, keys: text, load: text, store: text },
});
const names = flags.only?.split(",") ?? [...Object.keys(CASES), "store"];
const storedKeys = Number(flags.keys ?? 1_000_000);
const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const commandOf = (checkout: string): string => join(checkout, "dist/src/cli/rsmt.cjs");
const ours = commandOf(path(".."));
const node = (...args: string[]): string =>
  execFileSync(process.execPath, args, { encoding: "utf8", stdio: "pipe" });
const rate = (perSecond: number): string => `${Math.round(perSecond).toLocaleString("en-US")}/s`;

const scratch = mkdtempSync(join(tmpdir(), "rsmt-bench-"));
const store = flags.store ?? join(scratch, "store");

async function network(
  command: string,
  { isLarge, init }: { isLarge: boolean; init: string[] },
): Promise<string> {
  const folder = join(scratch, "net");
  rmSync(folder, { recursive: true, force: true });
  node(command, "net", "init", folder, ...init);
  if (isLarge) await fillStore(store, storedKeys).then(() => install(store, folder));
  return folder;
}

/** The rate of the prover alone, timed as `rsmt bench` does, on the batches that the load made and in trees of their size. */
async function proverAlone(
  folder: string,
  isLarge: boolean,
  keys: number,
): Promise<{ alone: number; cpuMs: number; sizes: number[] }> {
  const logged: number[] = [];
  for await (const bytes of fileLog(batchesFolder(shardFolder(folder, ""))).read(0))
    logged.push(decodeEntry(bytes).leaves.length);
  const sizes: number[] = [];
  for (let left = keys; left > 0; left -= sizes[0]) sizes.unshift(logged.pop() as number);

  const state = new StoredState(isLarge ? lmdbStore(store) : memoryStore());
  const options = { profile: profileWithId(readGenesis(folder).profileId), backend: openBackend() };
  let [tree, ms, cpuMs] = [state.tree(), 0, 0];
  for (const warmUp of [256, Math.max(...sizes)])
    await proveRound(tree.merge(randomBatch(warmUp)).round, options);
  for (const batch of sizes) {
    const merge = tree.merge(randomBatch(batch));
    const [start, cpuBefore] = [performance.now(), cpuMsOf()];
    await proveRound(merge.round, options);
    [tree, ms, cpuMs] = [merge.tree, ms + performance.now() - start, cpuMs + cpuMsOf() - cpuBefore];
  }
  await Promise.all([options.backend.close(), state.close()]);
  return { alone: (1000 * keys) / ms, cpuMs: cpuMs / keys, sizes };
}

const rows = [
  ["", "keys", "compared", "CPU a key", "latency", "one request", "answers, p99", "memory", "with the store"],
];
function note(label: string, measured: Measured, compared = ""): void {
  const { keysPerSecond, latencyMs, idleMs, answerMs, anonymous, resident } = measured;
  const times = [latencyMs, idleMs, answerMs].map(duration);
  rows.push([
    label,
    rate(keysPerSecond),
    compared,
    `${measured.cpuMs.toFixed(3)} ms`,
    ...times,
    size(anonymous),
    size(resident),
  ]);
  console.error(rows[rows.length - 1].join("  "));
}
const share = (part: number, whole: number): string => `${Math.round((100 * part) / whole)}%`;

try {
  let inFiles: Measured | undefined;
  for (const [name, setting] of Object.entries(CASES).filter(([name]) => names.includes(name))) {
    const keys = Number(flags.load ?? setting.load);
    const folder = await network(ours, setting);
    if (name === "database") {
      const postgres = await startPostgres();
      const measured = await measure(ours, folder, keys, ["--database", postgres.url]).finally(
        postgres.close,
      );
      note(name, measured, inFiles && `${share(measured.keysPerSecond, inFiles.keysPerSecond)} of empty`);
      continue;
    }
    const measured = await measure(ours, folder, keys);
    if (name === "empty") inFiles = measured;
    const { alone, cpuMs, sizes } = await proverAlone(folder, setting.isLarge, keys);
    console.error(
      `${name}: batches of ${sizes.join(", ")}; the prover alone takes ${cpuMs.toFixed(3)} ms a key`,
    );
    note(name, measured, `${share(measured.keysPerSecond, alone)} of the prover's ${rate(alone)}`);
    if (flags.release === undefined || setting.init.length > 0) continue;
    const theirs = commandOf(flags.release);
    const released = await measure(theirs, await network(theirs, setting), keys);
    note(
      `${name}, the release`,
      released,
      `we are ${(measured.keysPerSecond / released.keysPerSecond).toFixed(1)}×`,
    );
  }
  if (rows.length > 1) console.log(table(rows).join("\n"));

  if (names.includes("store")) {
    const folder = await network(ours, CASES.large);
    const reopen = () => JSON.parse(node("--expose-gc", path("network/reopen.mjs"), folder));
    const [first, { openMs, proofs, proofsMs, heap }] = [reopen(), reopen()];
    const rebuilt = JSON.parse(node(ours, "net", "rebuild", folder, "all", "--json"));
    const lines = [
      [`a shard of ${count(rebuilt.keys, "key")}`, ""],
      ["gets a log from its leaves in", duration(first.openMs)],
      ["reopens in", duration(openMs)],
      ["gives proofs, in process, at", rate((1000 * proofs) / proofsMs)],
      ["with a heap of", size(heap)],
      ["is rebuilt from its log at", rate((1000 * rebuilt.keys) / rebuilt.ms)],
    ];
    console.log(table(lines).join("\n"));
  }
} finally {
  rmSync(scratch, { recursive: true });
}
