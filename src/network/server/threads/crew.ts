/**
 * A family of jobs, and the threads that do them. A node that serves gives each family threads of its own, so that
 * merging, proving, verifying and storing overlap, and none keeps a request waiting. A command that runs and ends
 * does the same jobs on its own thread.
 *
 * A job may remember things to save work, but its input says all that matters. So threads can be begun, or lost.
 *
 * @module
 */
import { createRequire } from "node:module";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import type { Tinypool } from "tinypool";
import { messageOf } from "../../protocol/errors.js";
import type { ProvingOptions } from "../prover.js";
import { type PackedError, unpackError } from "./errors.js";

export type JobFamily = "keeper" | "prover" | "sealer" | "verifier";

export type Jobs = Record<string, (input: never, options: ProvingOptions) => unknown>;

/** To a thread. Without a name, it only loads the family. A message on the port aborts the job. */
export interface JobOrder {
  readonly family: JobFamily;
  readonly name?: string;
  readonly input?: unknown;
  readonly port?: MessagePort;
}

export type JobOutcome = { readonly result: unknown } | { readonly error: PackedError };

export class Crew<Family extends Jobs> {
  /** The jobs as this thread does them. */
  readonly local: Family;
  readonly #family: JobFamily;
  readonly #size: number;
  #warn: ((line: string) => void) | undefined;
  #pool: Promise<Tinypool | undefined> | undefined;

  constructor(family: JobFamily, local: Family, size = 1) {
    this.#family = family;
    this.local = local;
    this.#size = size;
  }

  get hasThreads(): boolean {
    return this.#pool !== undefined;
  }

  /** Later jobs go to other threads, which start with the first. If they cannot, `warn` hears why. */
  useThreads(warn: (line: string) => void): void {
    this.#warn = warn;
  }

  /** Starts the threads that `useThreads` asked for, ahead of the first job. */
  warmUp(): void {
    if (this.#warn !== undefined) this.#pool ??= this.#start(this.#warn);
  }

  /** Only a job on this thread reports its progress. */
  async run<Name extends keyof Family & string>(
    name: Name,
    input: Parameters<Family[Name]>[0],
    options: ProvingOptions = {},
  ): Promise<Awaited<ReturnType<Family[Name]>>> {
    type Result = Awaited<ReturnType<Family[Name]>>;
    this.warmUp();
    const pool = await this.#pool;
    const { signal } = options;
    signal?.throwIfAborted();
    if (pool === undefined) return this.local[name](input, options) as Result;

    const channel = signal && new MessageChannel();
    const order: JobOrder = { family: this.#family, name, input, port: channel?.port2 };
    const outcome = await new Promise<JobOutcome>((resolve, reject) => {
      // The caller need not wait while the job winds down.
      const abort = (): void => {
        channel?.port1.postMessage("abort");
        reject(signal?.reason);
      };
      signal?.addEventListener("abort", abort);
      pool
        .run(order, { transferList: (channel ? [channel.port2] : []) as never })
        .then(resolve, reject)
        .finally(() => {
          signal?.removeEventListener("abort", abort);
          channel?.port1.close();
        });
    });
    if ("error" in outcome) throw unpackError(outcome.error);
    return outcome.result as Result;
  }

  /** Ends the threads, with whatever they are doing. */
  async close(): Promise<void> {
    this.#warn = undefined;
    await (await this.#pool)?.destroy();
  }

  async #start(warn: (line: string) => void): Promise<Tinypool | undefined> {
    let pool: Tinypool | undefined;
    try {
      const { Tinypool } = await import("tinypool");
      pool = new Tinypool({
        filename: createRequire(import.meta.url).resolve("#server-worker"),
        name: "work",
        minThreads: this.#size,
        maxThreads: this.#size,
        // Flags such as --input-type or a loader are the main program's business.
        execArgv: [],
        // A thread that waits by blocking runs no timers, and LMDB ends a reader's snapshot by one.
        useAtomics: false,
      });
      // The job in hand fails too, and another thread takes the place of the lost one.
      pool.on("error", (error) => warn(`a thread of the ${this.#family} failed: ${messageOf(error)}`));
      await pool.run({ family: this.#family } satisfies JobOrder);
      return pool;
    } catch (error) {
      // As in a bundle, which has no file for a thread to run.
      warn(`the ${this.#family} has no thread of its own, so requests will wait for it: ${messageOf(error)}`);
      await pool?.destroy();
      return undefined;
    }
  }
}
