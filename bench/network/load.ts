/** Runs a service, and measures it from a user's request to the verified proof. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { median, randomBatch } from "../../src/base/measure.js";
import { NetworkClient } from "../../src/network/client/client.js";
import { readGenesis } from "../../src/network/server/folder.js";

/** Each user sends so many requests at once, and awaits the proof of the last. Together they half fill the queue. */
const [USERS, REQUESTS] = [16, 2048];
const IDLE_REQUESTS = 7;

export interface Measured {
  readonly idleMs: number;
  readonly keysPerSecond: number;
  /** The median, from a user's requests to the proof. */
  readonly latencyMs: number;
  /** The 99th percentile of /health and of a proof, under the load. */
  readonly answerMs: number;
  /** The processor time of the service and the client, for each key. Other work on the machine changes it least. */
  readonly cpuMs: number;
  readonly anonymous: number;
  readonly resident: number;
}

/** The processor time of this process, and on Linux that of another too. */
export function cpuMsOf(pid?: number): number {
  const { user, system } = process.cpuUsage();
  const stat = `/proc/${pid}/stat`;
  // Its user and system times, in hundredths of a second.
  const ticks = existsSync(stat) ? readFileSync(stat, "utf8").split(") ")[1].split(" ").slice(11, 13) : [];
  return ticks.reduce((sum, each) => sum + 10 * Number(each), (user + system) / 1000);
}

async function record(client: NetworkClient, keys: number): Promise<number> {
  const [requests, sent] = [randomBatch(keys), performance.now()];
  const outcomes = await client.submitAll(requests, { timeoutMs: 600_000 });
  if (outcomes.some(({ result }) => result !== "queued")) throw new Error("a request was turned away");
  // A shard certifies its requests in order.
  const { relation } = await client.prove(requests[keys - 1].key, { waitMs: 900_000 });
  if (relation !== "inclusion") throw new Error("a request was not recorded in time");
  return performance.now() - sent;
}

/** Times `keys` requests, from the first one's sending to the last one's proof. */
export async function measure(
  command: string,
  folder: string,
  keys: number,
  flags: string[] = [],
): Promise<Measured> {
  const args = [command, "serve", folder, "--port", "0", "--json", ...flags];
  const service = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "ignore"] });
  const ended = once(service, "close");
  try {
    const [line] = await once(createInterface(service.stdout), "line");
    const { url, error } = JSON.parse(line);
    if (url === undefined) throw new Error(error);
    const client = new NetworkClient(readGenesis(folder), url);
    // The first proofs compile the kernels.
    for (const size of [1, 256]) await record(client, size);
    const idle: number[] = [];
    while (idle.length < IDLE_REQUESTS) idle.push(await sleep(100).then(() => record(client, 1)));

    const probe = new Worker(new URL("probe.mjs", import.meta.url), {
      workerData: { url, pid: service.pid },
      execArgv: [],
    });
    await once(probe, "online");
    const latencies: number[] = [];
    const [start, cpuBefore] = [performance.now(), cpuMsOf(service.pid)];
    let left = keys;
    async function user(): Promise<void> {
      while (left > 0) {
        const size = Math.min(left, REQUESTS);
        left -= size;
        latencies.push(await record(client, size));
      }
    }
    await Promise.all(Array.from({ length: USERS }, user));
    const keysPerSecond = (1000 * keys) / (performance.now() - start);
    const cpuMs = (cpuMsOf(service.pid) - cpuBefore) / keys;
    probe.postMessage("report");
    const [{ delays, anonymous, resident }] = await once(probe, "message");
    await probe.terminate();
    const answerMs = (delays as number[]).sort((a, b) => a - b)[Math.ceil(0.99 * delays.length) - 1];
    return {
      idleMs: median(idle),
      keysPerSecond,
      latencyMs: median(latencies),
      answerMs,
      cpuMs,
      anonymous,
      resident,
    };
  } finally {
    service.kill();
    await ended;
  }
}
