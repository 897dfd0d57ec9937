/**
 * What a crew's thread runs. It loads only the family that it is asked for.
 *
 * @module
 */
import { memoize } from "../../../../fri/support/memo.js";
import type { JobFamily, JobOrder, JobOutcome, Jobs } from "./crew.js";
import { packError } from "./errors.js";

const FAMILIES: Record<JobFamily, () => Promise<Jobs>> = {
  keeper: async () => (await import("../shard/keeper.js")).keeperJobs(),
  prover: async () => (await import("../shard/updates.js")).proverJobs(),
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
