/**
 * The network's speed: how a large shard reopens and serves proofs, and what `rsmt serve` sustains from a request
 * to its verified proof. Run with `npm run build && npx tsx bench/network.ts [stored keys] [seconds of load]`;
 * the defaults are a million and 16. It measures the built package, under `poseidon2` and the profile `small`.
 */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { median, randomBatch } from "../src/base/measure.js";
import { count, duration, size, table } from "../src/cli/text.js";
import { lmdbStore } from "../src/dictionary/tree/lmdb-store.js";
import { StoredState } from "../src/dictionary/tree/state.js";
import { NetworkClient } from "../src/network/client/client.js";
import { signTransaction } from "../src/network/protocol/transactions.js";
import { EmbeddedCore } from "../src/network/server/core/embedded.js";
import { initNetwork, readGenesis, readSecrets, shardFolder } from "../src/network/server/folder.js";
import { batchingOf } from "../src/network/server/options.js";
import { certifiedRecord as certified } from "../src/network/server/shard/records.js";

const storedKeys = Number(process.argv[2] ?? 1_000_000);
const loadMs = 1000 * Number(process.argv[3] ?? 16);
const { batchSize } = batchingOf({});
const FILL = 450_000;
const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const rate = (items: number, ms: number): string =>
  `${Math.round((1000 * items) / ms).toLocaleString("en-US")}/s`;

/** Setup only: proving a million keys takes many minutes, so they go to a core that takes the shard's word. */
async function fill(folder: string, keys: number): Promise<void> {
  const [genesis, shard] = [readGenesis(folder), shardFolder(folder, "")];
  const state = new StoredState(lmdbStore(shard));
  const oldRoot = state.tree().root;
  while (state.tree().size < keys) {
    state.commit({ merge: state.tree().merge(randomBatch(Math.min(FILL, keys - state.tree().size))) });
  }
  const roots = { oldRoot, newRoot: state.tree().root as Uint8Array };
  const update = {
    kind: "update",
    prefix: "",
    ...roots,
    opening: state.tree().top(),
    proof: new Uint8Array(),
  } as const;
  const core = new EmbeddedCore(folder, genesis, () => roots);
  state.commit(certified("", await core.submit(signTransaction(genesis, update, readSecrets(shard)[0]))));
  core.close();
  await state.close();
}

function serving(folder: string, keys: number): string[] {
  const output = execFileSync(process.execPath, ["--expose-gc", path("network-reopen.mjs"), folder], {
    encoding: "utf8",
  });
  const { loadMs, openMs, proofs, proofsMs, heap, anonymous } = JSON.parse(output);
  const memory = [heap, anonymous].map((bytes) => (bytes === null ? "" : size(bytes)));
  return [count(keys, "key"), duration(loadMs), duration(openMs), rate(proofs, proofsMs), ...memory];
}

/** Each user submits a batch over HTTP, awaits the verified proof of its last key, and begins again. */
async function load(client: NetworkClient, users: number, batch: number, ms: number): Promise<string[]> {
  const latencies: number[] = [];
  const start = performance.now();
  async function user(): Promise<void> {
    do {
      const [requests, sent] = [randomBatch(batch), performance.now()];
      const outcomes = await client.submitAll(requests);
      if (outcomes.some(({ result }) => result !== "queued")) throw new Error("a request was turned away");
      while ((await client.prove(requests[batch - 1].key, { waitMs: 60_000 })).relation !== "inclusion") {
        if (performance.now() - sent > 600_000) throw new Error("a request was not recorded in ten minutes");
      }
      latencies.push(performance.now() - sent);
    } while (performance.now() - start < ms);
  }
  await Promise.all(Array.from({ length: users }, user));
  const [keys, elapsed] = [latencies.length * batch, performance.now() - start];
  const latency = [median(latencies), Math.max(...latencies)].map(duration);
  return [count(keys, "key"), duration(elapsed), batch === 1 ? "" : rate(keys, elapsed), ...latency];
}

async function endToEnd(folder: string, label: string, users: number, ms: number): Promise<string[][]> {
  const args = [path("../dist/src/cli/rsmt.cjs"), "serve", folder, "--port", "0", "--json"];
  const service = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "ignore"] });
  const ended = once(service, "close");
  try {
    const [line] = await once(createInterface(service.stdout), "line");
    const client = new NetworkClient(readGenesis(folder), JSON.parse(line).url);
    // The first proof compiles the kernels.
    await load(client, 1, 1, 0);
    return [
      [`${label}, one request at a time`, ...(await load(client, 1, 1, loadMs / 8))],
      [
        `${label}, ${count(users * batchSize, "request")} at a time`,
        ...(await load(client, users, batchSize, ms)),
      ],
    ];
  } finally {
    service.kill();
    await ended;
  }
}

const scratch = mkdtempSync(join(tmpdir(), "rsmt-bench-"));
try {
  const [fresh, large] = [join(scratch, "fresh"), join(scratch, "large")];
  for (const folder of [fresh, large]) initNetwork(folder);
  const reopened = [
    ["a shard of", "load modules", "reopen", "proofs in process", "heap", "anonymous memory"],
  ];
  for (const keys of [Math.ceil(storedKeys / 10), storedKeys]) {
    await fill(large, keys);
    reopened.push(serving(large, keys));
  }
  console.log(`${table(reopened).join("\n")}\n`);

  const sustained = [
    ["one shard and the core, over HTTP", "recorded", "in", "throughput", "median latency", "longest"],
    ...(await endToEnd(fresh, "from empty", 2, loadMs)),
    ...(await endToEnd(large, `from ${count(storedKeys, "key")}`, 1, loadMs / 2)),
  ];
  console.log(table(sustained).join("\n"));
} finally {
  rmSync(scratch, { recursive: true });
}
