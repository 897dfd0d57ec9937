/**
 * Where jobs run. This file has the interface, and the runner that is this process.
 *
 * @module
 */
import type { Backend } from "../../fri/backends/backend.js";
import { openBackend } from "../../fri/backends/node.js";
import type { ProverOptions } from "../network/server/prover.js";
import { runJob } from "./jobs.js";

export interface JobOptions<Result> {
  /** Verifies what came back, and throws a `Rejection` if it is not the job's result. */
  accept(bytes: Uint8Array): Result;
  readonly signal: AbortSignal;
  /** From 0 to 1. */
  onProgress(fraction: number): void;
}

export interface JobRunner {
  /** How many jobs could run at once now. */
  workers(): number | Promise<number>;
  run<Result>(job: Uint8Array, options: JobOptions<Result>): Promise<Result>;
  /** Forgets the jobs of earlier runs. It is called when none is in hand. */
  tidy?(): Promise<void>;
  close(): Promise<void>;
}

/** One job at a time, on all its threads. They start with the first job. */
export function localRunner({ backend: kind, threads }: ProverOptions): JobRunner {
  let backend: Backend | undefined;
  return {
    workers: () => 1,
    async run(job, { accept, signal, onProgress }) {
      backend ??= openBackend({ kind, threads });
      return accept(
        await runJob(job, { backend, signal, onProgress: ({ fraction }) => onProgress(fraction) }),
      );
    },
    close: async () => backend?.close(),
  };
}
