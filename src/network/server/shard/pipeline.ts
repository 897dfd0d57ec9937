/**
 * Keeps a shard at work: while one round awaits its certificate, the next is merged and proved on top of it.
 * If the core refuses the first, the second is rolled back; its requests never left the queue.
 *
 * @module
 */
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { nameOf } from "../../../../spec/9-network/scheme.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { messageOf } from "../../protocol/errors.js";
import { type Draft, Oversized, type Shard } from "./shard.js";

const RETRY_MS = { first: 50, longest: 5000 };

export class Pipeline {
  /** What has gone wrong since the last success. */
  trouble: string | undefined;
  readonly #shard: Shard;
  readonly #log: (line: string) => void;
  readonly #stop = new AbortController();
  readonly #done: Promise<void>;
  #batchSize: number;
  #drafting = new AbortController();
  #retryMs = RETRY_MS.first;

  constructor(shard: Shard, batchSize: number, log: (line: string) => void) {
    this.#shard = shard;
    this.#batchSize = batchSize;
    this.#log = log;
    this.#done = this.#run();
  }

  /** Abandons the work in hand. All that matters of it is on the disk. */
  stop(): Promise<void> {
    this.#stop.abort();
    this.#drafting.abort();
    return this.#done;
  }

  async #run(): Promise<void> {
    // A split starts its children's pipelines from within a commit of the host; let that finish.
    await nextTurn();
    while (!this.#stop.signal.aborted && this.#shard.fault === undefined) {
      this.#drafting = new AbortController();
      const certified = this.#awaitCertificate();
      const next = this.#draftNext(this.#drafting.signal);
      // It is awaited below, but may fail before that.
      next.catch(() => {});
      try {
        await certified;
        const draft = await next;
        this.#stop.signal.throwIfAborted();
        if (draft !== undefined) this.#shard.propose(draft);
      } catch (error) {
        this.#drafting.abort();
        await next.catch(() => {});
        if (error instanceof Oversized) this.#batchSize = Math.ceil(this.#batchSize / 2);
        await this.#backOff(error);
      }
    }
  }

  /** Sends the same request until the core answers. Throws if the answer is a refusal. */
  async #awaitCertificate(): Promise<void> {
    if (this.#shard.proposed.length === 0) return;
    for (;;) {
      try {
        await this.#shard.certify(this.#stop.signal);
        break;
      } catch (error) {
        if (error instanceof Rejection || this.#stop.signal.aborted) throw error;
        await this.#backOff(error);
      }
    }
    this.trouble = undefined;
    this.#retryMs = RETRY_MS.first;
  }

  async #draftNext(signal: AbortSignal): Promise<Draft | undefined> {
    const shard = this.#shard;
    // Merging holds the thread, so let the request for the certificate leave first.
    await nextTurn();
    await shard.queue.due(() => shard.proposed, signal);
    signal.throwIfAborted();
    return shard.draftOf(shard.queue.oldest(this.#batchSize, shard.proposed), { signal });
  }

  async #backOff(error: unknown): Promise<void> {
    const { signal } = this.#stop;
    if (signal.aborted) return;
    const trouble = `shard ${nameOf(this.#shard.prefix)}: ${messageOf(error)}`;
    if (trouble !== this.trouble) this.#log(`${trouble}; trying again`);
    this.trouble = trouble;
    await sleep(this.#retryMs, undefined, { signal }).catch(() => {});
    this.#retryMs = Math.min(2 * this.#retryMs, RETRY_MS.longest);
  }
}
