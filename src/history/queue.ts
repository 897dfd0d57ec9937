/**
 * The runner whose jobs go through the database to workers on any machine. The queue holds only the jobs in hand: all
 * that must last is in the archive, so the database may be lost at any moment.
 *
 * @module
 */
import { realpathSync } from "node:fs";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { Rejection } from "../../spec/support/rejection.js";
import type { Archive } from "../network/server/archive/archive.js";
import { fromText, openBull, toText, withoutRepeats } from "./bull.js";
import type { JobOptions, JobRunner } from "./runner.js";

const POLL_MS = 100;

/** A worker that keeps its lock and never answers would hold up the fold for good. A proof takes seconds. */
const FIRST_PATIENCE_MS = 120_000;

const LONGEST_BACKOFF_MS = 5000;

const shortHash = (bytes: Uint8Array): string => bytesToHex(sha256(bytes)).slice(0, 24);

export async function queueRunner(
  url: string,
  archive: Archive,
  tell?: (line: string) => void,
): Promise<JobRunner> {
  const { Queue, name, connection, failure } = await openBull(url);
  const log = withoutRepeats(tell);
  const queue = new Queue<string, unknown>(name, { connection });
  const outage = (error: unknown): void => log(`${failure(error).message}; trying again`);
  queue.on("error", outage);
  await queue.waitUntilReady().catch(async (error) => {
    await queue.close().catch(() => {});
    throw failure(error);
  });

  // A job's identifier follows from its bytes and from this archive. So a fold that is restarted finds the jobs that
  // it had in hand, and touches none of another fold.
  const place = utf8ToBytes(`${hostname()}\0${realpathSync(archive.folder)}`);
  const own = `fold-${shortHash(concatBytes(archive.genesis.digest, place))}-`;
  const wanted = new Set<string>();
  let [workers, patienceMs] = [0, FIRST_PATIENCE_MS];

  /** Waits for one run of a job to end. Returns the worker's answer, or why there is none. */
  async function outcomeOf(
    jobId: string,
    job: Uint8Array,
    signal: AbortSignal,
  ): Promise<Uint8Array | string> {
    for (let waited = 0; ; await sleep(POLL_MS, undefined, { signal })) {
      try {
        const state = await queue.getJobState(jobId);
        waited = state === "active" ? waited + POLL_MS : 0;
        if (state === "unknown") await queue.add("prove", toText(job), { jobId });
        else if (state === "completed") return fromText((await queue.getJob(jobId))?.returnvalue);
        else if (state === "failed")
          return `a worker failed: ${(await queue.getJob(jobId))?.failedReason?.slice(0, 200)}`;
        else if (waited > patienceMs) {
          // The workers may only be slow.
          patienceMs *= 2;
          return `a worker has not answered in ${waited / 1000} s`;
        }
      } catch (error) {
        outage(error);
      }
    }
  }

  async function run<Result>(job: Uint8Array, { accept, signal }: JobOptions<Result>): Promise<Result> {
    const hash = shortHash(job);
    for (let attempt = 0; ; attempt++) {
      const jobId = `${own}${hash}-${attempt}`;
      wanted.add(jobId);
      const outcome = await outcomeOf(jobId, job, signal).finally(() => wanted.delete(jobId));
      // What cannot be removed now is left to `tidy`.
      void queue.remove(jobId).catch(outage);
      try {
        if (typeof outcome !== "string") return accept(outcome);
        tell?.(`${outcome}; the job is queued again`);
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        tell?.(`a worker's result was rejected (${error.message}); the job is queued again`);
      }
      await sleep(Math.min(POLL_MS * 2 ** attempt, LONGEST_BACKOFF_MS), undefined, { signal });
    }
  }

  return {
    run,
    async workers() {
      try {
        workers = await queue.getWorkersCount();
        if (workers === 0) log("waiting for a worker: run rsmt worker on the same database");
      } catch (error) {
        outage(error);
      }
      return workers;
    },
    async tidy() {
      try {
        const ids = await queue.getRanges(["waiting", "completed", "failed", "active"], 0, -1);
        for (const id of ids) if (id.startsWith(own) && !wanted.has(id)) await queue.remove(id);
      } catch (error) {
        outage(error);
      }
    },
    close: () => queue.close().catch(outage),
  };
}
