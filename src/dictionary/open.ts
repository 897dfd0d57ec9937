/**
 * Proving in Node: worker threads, and dictionaries in folders.
 *
 * @module
 */
import type { Backend } from "../../fri/backends/backend.js";
import { openBackend } from "../../fri/backends/node.js";
import type { SoundSuite } from "../../spec/1-hashing/suites.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import { InputError } from "../base/input-error.js";
import { Dictionary } from "./dictionary.js";
import { type ProvedRound, type ProveOptions, proveFirstRound } from "./prover.js";
import { StoredState } from "./tree/state.js";
import { memoryStore } from "./tree/store.js";

const backends = new Map<string, Backend>();

/** Backends are kept, since compiled kernels make the next proof faster. Idle ones let the process end. */
export function backendFor({ backend: kind, threads }: ProveOptions): Backend {
  if (kind !== undefined && kind !== "simd" && kind !== "plain")
    throw new InputError("a backend is simd or plain");
  const backend = backends.get(`${kind} ${threads}`) ?? openBackend({ kind, threads });
  backends.set(`${kind} ${threads}`, backend);
  return backend;
}

/**
 * Proves the round that records a batch in an empty tree, and keeps nothing. For later rounds, open a dictionary.
 *
 * @example
 * ```ts
 * const { proof, newRoot } = await prove([{ key: new Uint8Array(32), value: new Uint8Array(32) }]);
 * verify(proof, { oldRoot: null, newRoot });
 * ```
 */
export function prove(
  batch: readonly Binding[],
  options: ProveOptions & { suite?: SoundSuite } = {},
): Promise<ProvedRound> {
  return proveFirstRound(batch, options, backendFor);
}

/**
 * Opens the dictionary in a folder, which is made if it is missing; or, without a folder, an empty one in memory.
 * A dictionary keeps the suite of its first round, `poseidon2` unless another is named.
 *
 * @example
 * ```ts
 * const dictionary = await openDictionary({ suite: "sha256" });
 * await dictionary.prove([{ key: new Uint8Array(32), value: Uint8Array.of(1, 2, 3) }]);
 * await dictionary.close();
 * ```
 */
export async function openDictionary(
  options: { folder?: string; suite?: SoundSuite } = {},
): Promise<Dictionary> {
  if (typeof options !== "object") throw new InputError("name the folder as in openDictionary({ folder })");
  const { folder, suite } = options;
  // LMDB is native code, so only those who ask for a folder load it.
  const store =
    folder === undefined
      ? memoryStore()
      : (await import("./tree/lmdb-store.js").catch(explainLmdb)).lmdbStore(folder);
  try {
    return new Dictionary(new StoredState(store, suite), backendFor);
  } catch (error) {
    await store.close();
    throw error;
  }
}

function explainLmdb(cause: unknown): never {
  const advice = "if this program is bundled, mark lmdb as external and install it beside the bundle";
  throw new Error(`a folder needs the native package lmdb, which did not load; ${advice}`, { cause });
}
