/**
 * How many threads are worth starting. In a container Node counts the host's cores, though the container's quota may
 * let it use only a few of them.
 *
 * @module
 */
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { posix } from "node:path";
import { MAX_THREADS } from "./pool.js";

function numbersIn(path: string): number[] {
  return textIn(path).trim().split(" ").map(Number);
}

function textIn(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

/** The cores that Linux's control groups allow this process, in either version of them. `root` is for tests. */
export function cpuQuota(root = ""): number {
  let least = Number.POSITIVE_INFINITY;
  for (const [, controllers, group] of textIn(`${root}/proc/self/cgroup`).matchAll(
    /^\d+:([^:]*):(\/.*)$/gm,
  )) {
    if (controllers !== "" && !controllers.split(",").includes("cpu")) continue;
    // A group is held to the quota of each one above it. A container often sees its own group as the top one.
    for (let above = posix.normalize(group); ; above = posix.dirname(above)) {
      const folder = posix.join(`${root}/sys/fs/cgroup`, controllers === "" ? "" : "cpu", above);
      const files = controllers === "" ? ["cpu.max"] : ["cpu.cfs_quota_us", "cpu.cfs_period_us"];
      const [quota, period] = files.flatMap((file) => numbersIn(`${folder}/${file}`));
      // No quota is spelt `max`, or −1.
      if (quota > 0 && period > 0) least = Math.min(least, quota / period);
      if (above === "/") break;
    }
  }
  return least;
}

export function defaultThreads(): number {
  return Math.min(availableParallelism(), Math.ceil(cpuQuota()), MAX_THREADS);
}
