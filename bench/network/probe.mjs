/**
 * A thread that watches a service under load, so that the load's own work does not count as the service's delay. It
 * asks for /health and for a proof in turn, and reads the service's memory, until it is told to report.
 */
import { randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { get } from "node:http";
import { parentPort, workerData } from "node:worker_threads";

const { url, pid } = workerData;
const status = `/proc/${pid}/status`;
const seen = { delays: [], anonymous: 0, resident: 0 };

// On a timer, and not after each answer: a stall must count once for every request that it would have met.
const timer = setInterval(() => {
  const [start, turn] = [performance.now(), seen.delays.push(undefined) - 1];
  const path = turn % 2 === 0 ? "/health" : `/v1/proofs/${randomBytes(32).toString("hex")}`;
  const answered = () => {
    seen.delays[turn] = performance.now() - start;
  };
  get(url + path, (answer) => answer.resume().on("end", answered)).on("error", answered);
  if (turn % 4 !== 0 || !existsSync(status)) return;
  // The store's mapped pages count as resident, but they are the system's cache. Linux tells them apart.
  const text = readFileSync(status, "utf8");
  const bytes = (name) => 1024 * Number(new RegExp(`${name}:\\s*(\\d+)`).exec(text)?.[1] ?? 0);
  seen.anonymous = Math.max(seen.anonymous, bytes("RssAnon") + bytes("RssShmem"));
  seen.resident = bytes("VmHWM");
}, 40);

parentPort.once("message", () => {
  clearInterval(timer);
  parentPort.postMessage({ ...seen, delays: seen.delays.filter((delay) => delay !== undefined) });
});
