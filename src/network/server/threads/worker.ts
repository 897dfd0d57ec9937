/**
 * What a crew's thread runs. It loads only the family that it is asked for.
 *
 * @module
 */
import { constants, getPriority, setPriority } from "node:os";
import { memoize } from "../../../../fri/support/memo.js";
import type { JobFamily, JobOrder, JobOutcome, Jobs } from "./crew.js";
import { packError } from "./errors.js";

/**
 * A proof takes every core for seconds, and all else that a node does is short, with someone waiting for it. On Linux
 * a priority belongs to a thread, and to those that it starts. Elsewhere it is the whole process's, so it is left alone.
 */
function giveWay(): void {
  try {
    if (process.platform === "linux")
      setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
  } catch {
    // A sandbox may forbid it, and then requests only wait longer.
  }
}

const FAMILIES: Record<JobFamily, () => Promise<Jobs>> = {
  keeper: async () => (await import("../shard/keeper.js")).keeperJobs(),
  prover: async () => {
    const { proverJobs } = await import("../shard/updates.js");
    giveWay();
    return proverJobs();
  },
  sealer: async () => (await import("../core/sealer.js")).sealerJobs(),
  verifier: async () => (await import("../core/side-by-side.js")).verifierJobs(),
};

const jobsOf = memoize((family: JobFamily) => FAMILIES[family]());

export async function work({ family, name, input, port }: JobOrder): Promise<JobOutcome> {
  const jobs = await jobsOf(family);
  const controller = new AbortController();
  port?.once("message", () => controller.abort());
  try {
    return { result: name && (await jobs[name](input as never, { signal: controller.signal })) };
  } catch (error) {
    return { error: packError(error) };
  } finally {
    port?.close();
  }
}
