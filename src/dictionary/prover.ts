/**
 * From a batch to a proved round, in Node or in a browser. Nothing is stored here.
 *
 * @module
 */

import { PROFILES, type Profile, type ProfileName } from "../../air/profiles.js";
import { proveRound } from "../../air/round/prover.js";
import type { Backend } from "../../fri/backends/backend.js";
import { pause } from "../../fri/support/pause.js";
import type { Root } from "../../spec/1-hashing/suite.js";
import { isSoundSuite, type SoundSuite, SUITES, sha256 } from "../../spec/1-hashing/suites.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import { takeBindings } from "../base/arguments.js";
import { InputError } from "../base/input-error.js";
import { encodeTranscript } from "../formats/transcript.js";
import { type Merge, WorkingTree } from "./tree/tree.js";

/**
 * How to prove a round. Under the suite `sha256` there is no STARK, and only `signal` matters.
 *
 * @example
 * ```ts
 * await prove([{ key: new Uint8Array(32), value: new Uint8Array(32) }], {
 *   profile: "blake3",
 *   onProgress: ({ stage, fraction }) => console.log(stage, fraction),
 *   signal: AbortSignal.timeout(60_000),
 * });
 * ```
 */
export interface ProveOptions {
  /** The STARK's parameters; `default` if none is named. */
  profile?: ProfileName;
  /** WebAssembly SIMD where the host has it, or plain JavaScript. The proof's bytes are the same. */
  backend?: "simd" | "plain";
  /** By default, one for each core. */
  threads?: number;
  /** `fraction` rises from 0 to 1; `stage` is a label for people. */
  onProgress?: (progress: { stage: string; fraction: number }) => void;
  /** Rejects the promise with the signal's reason, and records nothing. */
  signal?: AbortSignal;
}

/**
 * A round and its proof.
 *
 * @example
 * ```ts
 * const binding = { key: new Uint8Array(32), value: new Uint8Array(32) };
 * const round: ProvedRound = await prove([binding, binding]);
 * console.log(round.inserted, round.duplicates); // 1 [1]
 * ```
 */
export interface ProvedRound {
  /** The content of a file for `verify`. */
  proof: Uint8Array;
  oldRoot: Root;
  newRoot: Root;
  /** The number of bindings recorded. */
  inserted: number;
  /** The positions in the batch of keys that came again with the recorded value. */
  duplicates: readonly number[];
  /** The positions of keys that came again with another value: attempted double spends. */
  conflicts: readonly number[];
}

/** Finds the backend that the options ask for. It is called only when there is a STARK to make. */
export type BackendSource = (options: ProveOptions) => Backend;

export function profileNamed(name: ProfileName = "default"): Profile {
  if (Object.hasOwn(PROFILES, name)) return PROFILES[name];
  throw new InputError(`a profile is one of ${Object.keys(PROFILES).join(", ")}`);
}

export async function proveBatch(
  tree: WorkingTree,
  batch: readonly Binding[],
  options: ProveOptions,
  backendFor: BackendSource,
): Promise<{ merge: Merge; proved: ProvedRound }> {
  const { onProgress, signal } = options;
  const profile = profileNamed(options.profile).name;
  signal?.throwIfAborted();
  onProgress?.({ stage: "merge", fraction: 0 });
  const merge = tree.merge(batch);
  const { round, duplicates, conflicts } = merge;

  let proof: Uint8Array;
  if (tree.suite === sha256) {
    proof = encodeTranscript(round);
    onProgress?.({ stage: "done", fraction: 1 });
  } else if (round.newRoot === null) {
    // The identity transition needs a present root.
    throw new InputError("there is nothing to prove: the batch is empty, and so is the tree");
  } else {
    proof = await proveRound(round, { profile, backend: backendFor(options), onProgress, signal });
  }
  await pause();
  signal?.throwIfAborted();
  const { oldRoot, newRoot } = round;
  return { merge, proved: { proof, oldRoot, newRoot, inserted: round.batch.length, duplicates, conflicts } };
}

/** Proves a batch into the empty tree, and keeps nothing. */
export async function proveFirstRound(
  batch: readonly Binding[],
  options: ProveOptions & { suite?: SoundSuite },
  backendFor: BackendSource,
): Promise<ProvedRound> {
  const { suite = "poseidon2" } = options;
  if (!isSoundSuite(suite)) throw new InputError("the suite is poseidon2 or sha256");
  return (await proveBatch(WorkingTree.empty(SUITES[suite]), takeBindings(batch), options, backendFor))
    .proved;
}
