/**
 * The part of ../network.ts that needs a fresh process: reopens a network's folder, serves encoded proofs of random
 * keys, and prints the times and the memory as JSON.
 */
import { existsSync, readFileSync } from "node:fs";

const PROOFS = 30_000;

const start = performance.now();
const { openNode } = await import("../../dist/src/network/server/node.js");
const loaded = performance.now();
const node = await openNode(process.argv[2]);
const serve = () => node.certify(crypto.getRandomValues(new Uint8Array(32)));
serve();
const opened = performance.now();
for (let i = 0; i < PROOFS; i++) serve();
const proofsMs = performance.now() - opened;

gc();
const { heapUsed, external } = process.memoryUsage();
// The store's mapped pages count as resident, but they are the system's cache. Linux tells them apart.
const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
const anonymous = /RssAnon:\s*(\d+) kB/.exec(status);
console.log(
  JSON.stringify({
    loadMs: loaded - start,
    openMs: opened - loaded,
    proofs: PROOFS,
    proofsMs,
    heap: heapUsed + external,
    anonymous: anonymous && 1024 * Number(anonymous[1]),
  }),
);
await node.close();
