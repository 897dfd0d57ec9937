/**
 * Backends for Node, where the workers are tinypool's threads.
 *
 * @module
 */
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { Tinypool } from "tinypool";
import type { Backend } from "./backend.js";
import { plainBackend } from "./plain/backend.js";
import { simdBackend, simdIsAvailable } from "./simd/backend.js";
import type { Workers } from "./simd/tasks.js";

interface BackendOptions {
  /** By default `simd`, where the host has WebAssembly. */
  readonly kind?: "simd" | "plain";
  /** Counts the calling thread. By default, one for each core. The plain backend uses one. */
  readonly threads?: number;
}

const MAX_THREADS = 64;

function threadPool(count: number): Workers {
  const pool = new Tinypool({
    filename: createRequire(import.meta.url).resolve("#worker"),
    name: "assist",
    minThreads: count,
    maxThreads: count,
    // Flags such as --input-type or a loader are the main program's business.
    execArgv: [],
  });
  return { count, assist: (batch) => pool.run(batch), close: () => pool.destroy() };
}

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
  const { threads = Math.min(availableParallelism(), MAX_THREADS) } = options;
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new RangeError(`threads must be a whole number from 1 to ${MAX_THREADS}, not ${threads}`);
  }
  if (options.kind === "plain" || (options.kind === undefined && !simdIsAvailable())) return plainBackend();
  return simdBackend(threads > 1 ? threadPool(threads - 1) : undefined);
}
