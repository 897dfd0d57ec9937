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
const PATIENCE_MS = 120_000;

const LONGEST_BACKOFF_MS = 5000;

/** How a try at a job stands. With none of these, it is waiting, or the database is down. */
interface Sighting {
  readonly isHeld?: boolean;
  readonly answer?: Uint8Array;
  readonly fault?: string;
}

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
  let workers = 0;

  /** Looks at one try at a job, and queues it if the database does not have it. */
  async function lookAt(jobId: string, job: Uint8Array): Promise<Sighting> {
    try {
      const state = await queue.getJobState(jobId);
      if (state === "unknown") await queue.add("prove", toText(job), { jobId });
      if (state !== "completed" && state !== "failed") return { isHeld: state === "active" };
      const ended = await queue.getJob(jobId);
      await queue.remove(jobId);
      return state === "completed"
        ? { answer: fromText(ended?.returnvalue) }
        : { fault: `a worker failed: ${ended?.failedReason?.slice(0, 200)}` };
    } catch (error) {
      outage(error);
      return {};
    }
  }

  async function run<Result>(job: Uint8Array, { accept, signal }: JobOptions<Result>): Promise<Result> {
    const hash = shortHash(job);
    /** The tries that are still open, and for how long a worker has held each. */
    const tries = new Map<string, number>();
    for (let made = 0, pause = 0; ; await sleep(POLL_MS + pause, undefined, { signal })) {
      pause = 0;
      // A slow worker may still answer, so its try stays open beside the new one.
      if ([...tries.values()].every((held) => held > PATIENCE_MS)) {
        if (tries.size > 0)
          tell?.(`a worker has not answered in ${PATIENCE_MS / 1000} s; the job is queued again`);
        tries.set(`${own}${hash}-${made++}`, 0);
      }
      for (const [jobId, held] of tries) {
        let { isHeld, answer, fault } = await lookAt(jobId, job);
        tries.set(jobId, isHeld ? held + POLL_MS : 0);
        try {
          if (answer !== undefined) {
            const result = accept(answer);
            // One that a worker holds cannot be removed yet, and is left to `tidy`.
            for (const other of tries.keys()) if (other !== jobId) await queue.remove(other).catch(outage);
            return result;
          }
        } catch (error) {
          if (!(error instanceof Rejection)) throw error;
          fault = `a worker's result was rejected (${error.message})`;
        }
        if (fault === undefined) continue;
        tell?.(`${fault}; the job is queued again`);
        tries.delete(jobId);
        pause = Math.min(POLL_MS * 2 ** made, LONGEST_BACKOFF_MS);
      }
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
        for (const id of ids) if (id.startsWith(own)) await queue.remove(id);
      } catch (error) {
        outage(error);
      }
    },
    close: () => queue.close().catch(outage),
  };
}
