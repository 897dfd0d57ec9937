/**
 * Proving in a browser: Web Workers, and dictionaries in memory.
 *
 * @module
 */

import type { Backend } from "../../fri/backends/backend.js";
import { plainBackend } from "../../fri/backends/plain/backend.js";
import { MAX_THREADS } from "../../fri/backends/pool.js";
import { openWebBackend } from "../../fri/backends/web.js";
import { memoize } from "../../fri/support/memo.js";
import type { SoundSuite } from "../../spec/1-hashing/suites.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import { InputError } from "../base/input-error.js";
import { Dictionary } from "./dictionary.js";
import { type ProvedRound, type ProveOptions, proveFirstRound } from "./prover.js";
import { StoredState } from "./tree/state.js";
import { memoryStore } from "./tree/store.js";

/** Bundlers find a worker's script only in this very form. */
const spawn = (): Worker =>
  new Worker(new URL("../../fri/backends/web-assistant.js", import.meta.url), { type: "module" });

const backendWith = memoize((threads: number) => openWebBackend(threads, spawn));

function webBackendFor({ backend = "simd", threads }: ProveOptions): Backend {
  threads ??= Math.min(globalThis.navigator?.hardwareConcurrency ?? 1, MAX_THREADS);
  if (backend !== "simd" && backend !== "plain") throw new InputError("a backend is simd or plain");
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new InputError(`threads must be a whole number from 1 to ${MAX_THREADS}, not ${threads}`);
  }
  return backend === "plain" ? plainBackend() : backendWith(threads);
}

/**
 * Proves the round that records a batch in an empty tree, with the same bytes as under Node. It uses all cores in a
 * cross-origin isolated page, and one elsewhere.
 *
 * @example
 * ```ts
 * const { proof, newRoot } = await prove([{ key: new Uint8Array(32), value: new Uint8Array(32) }]);
 * ```
 */
export function proveInBrowser(
  batch: readonly Binding[],
  options: ProveOptions & { suite?: SoundSuite } = {},
): Promise<ProvedRound> {
  return proveFirstRound(batch, options, webBackendFor);
}

/**
 * Opens an empty dictionary in memory, for a chain of rounds.
 *
 * @example
 * ```ts
 * const dictionary = await openDictionary();
 * await dictionary.prove([{ key: new Uint8Array(32), value: new Uint8Array(32) }]);
 * ```
 */
export async function openDictionaryInBrowser(options: { suite?: SoundSuite } = {}): Promise<Dictionary> {
  if (typeof options !== "object" || "folder" in options) {
    throw new InputError("a browser has no folders: its dictionary is kept in memory");
  }
  return new Dictionary(new StoredState(memoryStore(), options.suite), webBackendFor);
}
