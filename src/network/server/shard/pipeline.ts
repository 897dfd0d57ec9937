/**
 * Keeps the prover at work. While batch n is proved, batch n − 1 is logged, verified by the core and committed; and
 * if the backlog holds a full batch, n + 1 is merged. Each stage has its own thread.
 *
 * ```text
 * backlog ─ merge ─ prove ─▶ drafts ─ log ─ certify ─ commit
 * ```
 *
 * If anything fails, the drafts are rolled back. Their requests never left the inbox.
 *
 * @module
 */
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { nameOf } from "../../../../spec/9-network/scheme.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { messageOf, Unavailable } from "../../protocol/errors.js";
import { type Batching, keysToTake } from "./batching.js";
import { type Draft, Oversized, type Proposer } from "./proposer.js";
import type { Shard } from "./shard.js";
import { TranscriptBudget } from "./transcript-budget.js";

const RETRY_MS = { first: 50, longest: 5000 };

export interface PipelineContext {
  readonly genesis: Genesis;
  readonly batching: Batching;
  log(line: string): void;
}

export class Pipeline {
  /** What has gone wrong since the last success. */
  trouble: string | undefined;
  readonly #shard: Shard;
  readonly #proposer: Proposer;
  readonly #context: PipelineContext;
  readonly #budget: TranscriptBudget;
  readonly #done: Promise<void>;
  #isStopped = false;
  #attempt = new AbortController();
  /** Halves when a proof is too large for the core, and grows back slowly, since the next keys may be cheaper. */
  #mostKeys = Number.POSITIVE_INFINITY;
  #lastFormed = Number.NEGATIVE_INFINITY;
  #retryMs = RETRY_MS.first;

  constructor(shard: Shard, proposer: Proposer, context: PipelineContext) {
    this.#shard = shard;
    this.#proposer = proposer;
    this.#context = context;
    this.#budget = new TranscriptBudget(context.genesis);
    this.#done = this.#run();
  }

  /** Abandons the work in hand. All that matters of it is in the ledger. */
  stop(): Promise<void> {
    this.#isStopped = true;
    this.#attempt.abort();
    return this.#done;
  }

  async #run(): Promise<void> {
    // A split starts its children's pipelines from within a commit; let that finish.
    await nextTurn();
    while (!this.#isStopped) {
      const error = await this.#work(this.#attempt).catch((thrown) => thrown);
      this.#shard.rollBack({ keepsRequests: true });
      if (this.#isStopped) return;
      this.#attempt = new AbortController();
      await this.#backOff(error, this.#attempt.signal);
    }
  }

  /** Ends only by throwing. */
  async #work(attempt: AbortController): Promise<void> {
    const { signal } = attempt;
    const shard = this.#shard;
    await this.#proposer.set.sync();
    if (shard.fault !== undefined) throw new Unavailable(shard.fault);
    if (!this.#proposer.set.isCurrent) throw new Unavailable("the shard has not caught up with its log");
    // Nothing can be merged on top of a batch whose new root this process does not know.
    while (shard.pending.some(({ newRoot }) => newRoot === undefined)) await this.#certify(signal);
    if (shard.queue.size === 0) this.#succeed();

    const drafts: Draft[] = [];
    const halves = [this.#produce(drafts, signal), this.#consume(drafts, signal)];
    try {
      await Promise.all(halves);
    } finally {
      attempt.abort();
      await Promise.allSettled(halves);
    }
  }

  async #produce(drafts: Draft[], signal: AbortSignal): Promise<never> {
    const shard = this.#shard;
    for (;;) {
      const leaves = await this.#proposer.form(shard, await this.#nextBatch(drafts, signal));
      if (leaves.length === 0) continue;
      this.#lastFormed = performance.now();
      drafts.push(await this.#proposer.draft(shard, leaves, drafts, { signal }, this.#budget));
      shard.queue.wake();
    }
  }

  async #consume(drafts: Draft[], signal: AbortSignal): Promise<never> {
    const shard = this.#shard;
    for (;;) {
      while (shard.pending.length > 0) await this.#certify(signal);
      // A write to the log that had seemed to fail can still add a batch, so each wake looks at both.
      if (drafts.length === 0) {
        await shard.queue.woken(signal);
        continue;
      }
      const [draft] = drafts;
      await draft.transaction.catch((error) => {
        if (error instanceof Oversized) this.#mostKeys = Math.ceil(draft.entry.leaves.length / 2);
        throw error;
      });
      signal.throwIfAborted();
      await this.#proposer.set.propose(shard, draft);
      this.#mostKeys = Math.ceil(this.#mostKeys * 1.02);
      drafts.shift();
      shard.queue.wake();
    }
  }

  /** Resolves with the size of the next batch, when it is due. */
  async #nextBatch(drafts: readonly Draft[], signal: AbortSignal): Promise<number> {
    const { genesis, batching } = this.#context;
    const { queue } = this.#shard;
    const sizeFor = (waiting: number): number => {
      const ahead = this.#shard.tree.size + queue.size - queue.waiting;
      const most = Math.min(batching.batchSize, batching.queueLimit, this.#mostKeys, this.#budget.keys);
      return keysToTake(genesis, ahead, Math.min(waiting, most));
    };
    let full: number | undefined;
    for (;;) {
      signal.throwIfAborted();
      let waitMs = Number.POSITIVE_INFINITY;
      if (queue.waiting > 0 && drafts.length < 2) {
        full ??= sizeFor(Number.POSITIVE_INFINITY);
        // More requests could not improve a full batch. Any other grows for as long as the prover is busy.
        if (queue.waiting >= full) return full;
        if (drafts.length === 0) {
          const dueAt = Math.max(queue.waitingSince + batching.batchMs, this.#lastFormed + batching.roundMs);
          waitMs = dueAt - performance.now();
        }
        if (waitMs <= 0) return sizeFor(queue.waiting);
      }
      await queue.woken(signal, waitMs);
    }
  }

  /** Sends the same request until the core answers. Throws if the answer is a refusal. */
  async #certify(signal: AbortSignal): Promise<void> {
    for (;;) {
      signal.throwIfAborted();
      try {
        await this.#proposer.certify(this.#shard, signal);
        this.#succeed();
        return;
      } catch (error) {
        if (error instanceof Rejection || signal.aborted || this.#shard.fault !== undefined) throw error;
        await this.#backOff(error, signal);
      }
    }
  }

  #succeed(): void {
    this.trouble = undefined;
    this.#retryMs = RETRY_MS.first;
  }

  async #backOff(error: unknown, signal: AbortSignal): Promise<void> {
    const trouble = this.#shard.fault ?? `shard ${nameOf(this.#shard.prefix)}: ${messageOf(error)}`;
    if (trouble !== this.trouble && this.#shard.fault === undefined)
      this.#context.log(`${trouble}; trying again`);
    this.trouble = trouble;
    await sleep(this.#retryMs, undefined, { signal }).catch(() => {});
    this.#retryMs = Math.min(2 * this.#retryMs, RETRY_MS.longest);
  }
}
