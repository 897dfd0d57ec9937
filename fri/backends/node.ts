/**
 * Backends for Node, with its worker threads.
 *
 * @module
 */
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import type { Backend } from "./backend.js";
import { fastestBackend } from "./local.js";
import { plainBackend } from "./plain/backend.js";
import { type AssistantSource, MAX_THREADS, workerPool } from "./pool.js";
import { simdBackend } from "./simd/backend.js";
import type { Workers } from "./simd/tasks.js";
import { defaultThreads } from "./threads.js";

interface BackendOptions {
  /** By default `simd`, where the host has WebAssembly. */
  readonly kind?: "simd" | "plain";
  /** Counts the calling thread. By default, one for each core that the process may use. The plain backend uses one. */
  readonly threads?: number;
}

/** A bundler leaves the worker's file behind, and this module outside its package. */
function assistantFile(): string {
  try {
    return createRequire(import.meta.url).resolve("#proving-thread");
  } catch {
    throw new Error(
      "its file is not there. To prove on all cores, leave unicity-aggregation out of the bundle",
    );
  }
}

const startThread: AssistantSource = (replied) => {
  // Flags such as --input-type or a loader are the main program's business.
  const worker = new Worker(assistantFile(), { execArgv: [] });
  worker.on("message", (reply) => {
    worker.unref();
    replied(reply);
  });
  worker.on("error", (error) => replied(error.message));
  worker.on("exit", (status) => replied(`it ended with status ${status}`));
  // Only a worker whose word is awaited keeps the process alive.
  worker.unref();
  return {
    post: (offer) => worker.postMessage(offer),
    awaitReply: () => worker.ref(),
    end() {
      // Otherwise the process could end while its caller still waits.
      worker.removeAllListeners("message").ref();
      return worker.terminate();
    },
  };
};

/**
 * Starts a backend. It serves any number of proofs, one at a time, and keeps the memory of the largest.
 *
 * @example
 * ```ts
 * const backend = openBackend({ threads: 2 });
 * await backend.close();
 * ```
 */
export function openBackend(options: BackendOptions = {}): Backend {
  const { threads = defaultThreads() } = options;
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new RangeError(`threads must be a whole number from 1 to ${MAX_THREADS}, not ${threads}`);
  }
  const startWorkers = (): Workers => workerPool(threads - 1, startThread);
  if (options.kind === "plain") return plainBackend();
  if (options.kind === "simd") return simdBackend(startWorkers);
  return fastestBackend(startWorkers, (why) =>
    console.warn(`unicity-aggregation: proving in plain JavaScript: ${why}`),
  );
}
