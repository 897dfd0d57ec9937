/**
 * Makes the consistency proofs that a network accepts. The shards of a process share one backend and take
 * turns on it, since each proof uses every thread.
 *
 * @module
 */

import { profileWithId } from "../../../air/profiles.js";
import type { Backend } from "../../../fri/backends/backend.js";
import { Mutex } from "../../../fri/support/mutex.js";
import { isFoldable } from "../../../recursion/history/protocol.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import { encodeTranscript } from "../../formats/transcript.js";

export interface ProverOptions {
  backend?: "simd" | "plain";
  /** One for each core by default. */
  threads?: number;
}

export interface ProvingOptions {
  signal?: AbortSignal;
  /** From 0 to 1. */
  onProgress?(fraction: number): void;
}

export interface Prover {
  prove(round: Round, options?: ProvingOptions): Promise<Uint8Array>;
  close(): Promise<void>;
}

/** Loads and starts nothing until the first proof, so that a process that only serves is quick to open. */
export function openProver(genesis: Genesis, { backend: kind, threads }: ProverOptions = {}): Prover {
  const profile = profileWithId(genesis.profileId);
  let backend: Backend | undefined;
  const turns = new Mutex();
  return {
    async prove(round, { signal, onProgress } = {}) {
      if (profile === undefined) return encodeTranscript(round);
      return turns.run(async () => {
        signal?.throwIfAborted();
        const { proveRound } = await import("../../../air/round/prover.js");
        backend ??= (await import("../../../fri/backends/node.js")).openBackend({ kind, threads });
        return proveRound(round, {
          profile,
          backend,
          foldable: isFoldable(genesis),
          signal,
          onProgress: ({ fraction }) => onProgress?.(fraction),
        });
      });
    },
    async close() {
      await turns.idle();
      await backend?.close();
    },
  };
}
