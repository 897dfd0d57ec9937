/**
 * A fold worker: takes jobs from the database, one at a time, for any network that is folded through it.
 *
 * @module
 */
import { once } from "node:events";
import { openBackend } from "../../fri/backends/node.js";
import { messageOf } from "../network/protocol/errors.js";
import type { ProverOptions } from "../network/server/prover.js";
import { fromText, openBull, toText, withoutRepeats } from "./bull.js";
import { runJob } from "./jobs.js";

/** The job of a worker that has died is taken again after about this long. A live one renews its lock. */
const LOCK_MS = 20_000;
const STALLED_CHECK_MS = 2000;

/** A fold removes each job that it has read. This is for the jobs of a fold that never comes back. */
const KEPT = { age: 24 * 3600 };

export interface FoldWorkerOptions extends ProverOptions {
  /** The URL of a PostgreSQL. */
  database: string;
  /** Ends the worker. The job in hand goes to another. */
  signal?: AbortSignal;
  /** Called once, when it begins to take jobs. */
  onReady?(): void;
  onProved?(milliseconds: number): void;
  /** Told of trouble that the worker outlives. */
  log?(line: string): void;
}

/**
 * Proves jobs until the signal aborts, and returns how many. It needs no archive, key or disk.
 *
 * @example
 * ```ts
 * const database = process.env.DATABASE_URL;
 * if (database) await runFoldWorker({ database, threads: 1, signal: AbortSignal.timeout(60_000) });
 * ```
 */
export async function runFoldWorker(options: FoldWorkerOptions): Promise<number> {
  const { signal = new AbortController().signal, onReady, onProved } = options;
  const { Worker, name, connection, failure } = await openBull(options.database);
  const backend = openBackend({ kind: options.backend, threads: options.threads });
  const log = withoutRepeats(options.log);
  let proved = 0;
  let inHand: Promise<unknown> = Promise.resolve();

  async function prove(data: unknown): Promise<string> {
    const start = performance.now();
    try {
      const result = await runJob(fromText(data), { backend, signal });
      proved++;
      onProved?.(performance.now() - start);
      return toText(result);
    } catch (error) {
      if (signal.aborted) throw new Error("it was told to stop");
      log(`a job failed: ${messageOf(error)}`);
      throw error;
    }
  }

  const worker = new Worker<unknown, string>(
    name,
    ({ data }) => {
      const proving = prove(data);
      inHand = proving.catch(() => {});
      return proving;
    },
    {
      connection,
      lockDuration: LOCK_MS,
      stalledInterval: STALLED_CHECK_MS,
      removeOnComplete: KEPT,
      removeOnFail: KEPT,
    },
  );
  worker.on("error", (error) => log(failure(error).message));
  try {
    await worker.waitUntilReady().catch((error) => Promise.reject(failure(error)));
    onReady?.();
    if (!signal.aborted) await once(signal, "abort");
    return proved;
  } finally {
    await worker.close().catch((error) => log(failure(error).message));
    await inHand;
    await backend.close();
  }
}
