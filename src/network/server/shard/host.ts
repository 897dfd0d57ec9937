/**
 * Runs the shards of one folder. Any process that has the folder's ledger takes requests and serves proofs. The one
 * that proposes also runs a pipeline for each shard.
 *
 * @module
 */
import { statfs } from "node:fs/promises";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Prefix } from "../../../../spec/9-network/scheme.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { messageOf } from "../../protocol/errors.js";
import type { ShardStatus } from "../../protocol/status.js";
import { readSecrets } from "../folder.js";
import { logFolder } from "../ledger/files.js";
import { type HoldingOptions, type Holdings, holdShardFolder, withRepair } from "./holdings.js";
import { Intake } from "./intake.js";
import type { KeeperCrew } from "./keeper.js";
import { Pipeline, type PipelineContext } from "./pipeline.js";
import { Proposer, type ProposerContext } from "./proposer.js";
import type { Shard } from "./shard.js";
import { ShardSet } from "./shard-set.js";

/** How often a replica looks for what the others have written. */
const POLL_MS = 100;

/** A replica that the core has not answered for so long lets another propose. */
const CORE_SILENCE_MS = 10_000;

/** With less room than this, the next round would not fit. */
const LEAST_FREE_BYTES = 2 ** 20;

/** How often a replica that does not propose asks for a split, while the proposer's rounds get there first. */
const SPLIT_ATTEMPTS = 20;

interface HostContext extends HoldingOptions, ProposerContext, PipelineContext {
  readonly keeper: KeeperCrew;
  /** Hears that a shard may have more to show. */
  onChange(): void;
}

export class ShardHost {
  readonly set: ShardSet;
  readonly intake: Intake;
  readonly proposer: Proposer;
  readonly #folder: string;
  readonly #context: HostContext;
  readonly #holdings: Holdings;
  readonly #pipelines = new Map<Shard, Pipeline>();
  /** Pipelines that have been told to stop, and may still be at work. */
  readonly #stopping = new Set<Promise<void>>();
  readonly #closing = new AbortController();
  /** The term in which this process took up proposing. */
  #term: number | undefined;
  #splitting: Shard | undefined;
  #isStarted = false;
  #polling: Promise<void> | undefined;
  #fullDisk: string | undefined;
  #reported: string | undefined;

  /** Reads nothing of the log yet. */
  static async open(folder: string, named: Prefix, context: HostContext): Promise<ShardHost> {
    const [secretKey] = readSecrets(folder);
    const holdings = await holdShardFolder(folder, named, context);
    try {
      return new ShardHost(resolve(folder), named, context, holdings, secretKey);
    } catch (error) {
      await holdings.close();
      throw withRepair(error, named);
    }
  }

  private constructor(
    folder: string,
    named: Prefix,
    context: HostContext,
    holdings: Holdings,
    key: Uint8Array,
  ) {
    const { state, ledger } = holdings;
    this.#folder = folder;
    this.#context = context;
    this.#holdings = holdings;
    this.#term = ledger.term;
    const proposes = (): boolean => this.proposes;
    const onCommit = (tickets: readonly number[]): void => {
      void this.intake.sweep(tickets);
      this.#arrange();
      context.onChange();
    };
    this.set = new ShardSet({
      ...context,
      folder,
      named,
      state,
      log: ledger.log,
      mayWrite: proposes,
      onCommit,
    });
    this.intake = new Intake(this.set, ledger.inbox, context.batching.queueLimit, proposes);
    this.proposer = new Proposer(context, this.set, this.intake, key);
  }

  get shards(): readonly Shard[] {
    return this.set.shards;
  }

  get proposes(): boolean {
    return this.#term !== undefined && this.#term === this.#holdings.ledger.term;
  }

  statusOf(shard: Shard): ShardStatus {
    const { prefix, round, tree, queue, fault, uncertified } = shard;
    const trouble = fault ?? this.#trouble() ?? this.#pipelines.get(shard)?.trouble;
    return {
      prefix,
      round: round ?? 0,
      keys: tree.size,
      queued: queue.size,
      trouble: trouble ?? (round === undefined ? uncertified : null),
      ...(this.#holdings.ledger.sharing && { proposes: this.proposes }),
    };
  }

  /** Catches up with the log. A replica can serve what it has, even if the database is down. */
  async load(): Promise<void> {
    const syncing = this.set.sync();
    await (this.#holdings.ledger.sharing === undefined ? syncing : syncing.catch(() => {}));
    await this.intake.collect();
  }

  /** Begins to batch, prove and certify what is queued, or to stand by for that. */
  start(): void {
    if (this.#isStarted) return;
    this.#isStarted = true;
    const { sharing } = this.#holdings.ledger;
    sharing?.campaign(() => this.#isFit());
    if (sharing !== undefined) this.#polling = this.#poll();
    this.#arrange();
  }

  /** The chores that come round every so often. It never fails: what does is the host's trouble. */
  async tend(): Promise<void> {
    const { sharing } = this.#holdings.ledger;
    await Promise.allSettled([
      this.set.sync(),
      this.intake.retry(),
      this.intake.sweep(),
      this.#checkDisks(),
      ...(sharing === undefined || this.proposes ? [] : this.shards).map(async ({ prefix, queue }) => {
        const count = await sharing?.count(prefix);
        if (!this.proposes) queue.elsewhere = count ?? 0;
      }),
    ]);
    const trouble = this.shards.find(({ fault }) => fault !== undefined)?.fault ?? this.#trouble();
    if (trouble !== undefined && trouble !== this.#reported) this.#context.log(trouble);
    this.#reported = trouble;
  }

  /** Splits a shard, in a certified round. Requests are taken meanwhile, and pass to the children. */
  async split(shard: Shard, signal?: AbortSignal): Promise<void> {
    this.#splitting = shard;
    try {
      await this.#settle();
      for (let attempt = 1; ; attempt++) {
        if (this.proposes) await this.proposer.certifyAll(shard, signal);
        try {
          await this.proposer.requestSplit(shard, signal);
          break;
        } catch (error) {
          const isOvertaken = error instanceof Rejection && error.rule === "split-witness" && !this.proposes;
          if (!isOvertaken || attempt === SPLIT_ATTEMPTS) throw error;
          await this.#context.core.refresh(signal);
          await this.set.sync();
        }
      }
      await this.set.sync();
    } finally {
      this.#splitting = undefined;
      this.#arrange();
    }
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.all([this.#settle(), this.#polling, this.intake.idle()]);
    await this.set.close();
    await this.#holdings.close();
  }

  #trouble(): string | undefined {
    return (
      this.intake.trouble ?? this.set.trouble ?? this.#fullDisk ?? this.#holdings.ledger.sharing?.trouble
    );
  }

  /** Whether this replica could do a proposer's job. */
  #isFit(): boolean {
    const heardAt = this.#context.core.heardAt ?? Number.NEGATIVE_INFINITY;
    return (
      performance.now() - heardAt < CORE_SILENCE_MS &&
      // Between a split and its commit the log may be ahead, which is no reason to step down.
      (this.set.isCurrent || this.proposes) &&
      (this.set.trouble ?? this.#fullDisk) === undefined &&
      this.shards.every(({ fault }) => fault === undefined)
    );
  }

  async #checkDisks(): Promise<void> {
    const folders = [this.#folder, logFolder(this.#folder)];
    const disks = await Promise.all(folders.map((folder) => statfs(folder).catch(() => undefined)));
    // Some file systems have no size, and report none free.
    const full = disks.findIndex((disk) => disk?.blocks && disk.bavail * disk.bsize < LEAST_FREE_BYTES);
    this.#fullDisk = full < 0 ? undefined : `the disk of ${folders[full]} is full`;
  }

  async #poll(): Promise<void> {
    const { signal } = this.#closing;
    while (!signal.aborted) {
      try {
        if (this.#term !== this.#holdings.ledger.term) await this.#changeRole();
        await Promise.all([this.set.sync(), this.intake.collect()]);
      } catch (error) {
        // Reading the log fails too, and `tend` reports that.
        if (this.set.trouble === undefined && !signal.aborted) this.#context.log(messageOf(error));
      }
      await sleep(POLL_MS, undefined, { signal }).catch(() => {});
    }
  }

  async #changeRole(): Promise<void> {
    if (this.#term !== undefined) this.#context.log("this replica no longer proposes");
    this.#term = undefined;
    await this.#settle();
    await this.intake.reset();
    this.#term = this.#holdings.ledger.term;
    if (this.#term !== undefined) this.#context.log("this replica proposes");
    this.#arrange();
  }

  /** Gives a pipeline to each shard that should have one, and stops the rest. */
  #arrange(): void {
    const isRunning = this.#isStarted && this.proposes && !this.#closing.signal.aborted;
    const running = isRunning ? this.shards.filter((shard) => shard !== this.#splitting) : [];
    for (const [shard, pipeline] of this.#pipelines) {
      if (running.includes(shard)) continue;
      this.#pipelines.delete(shard);
      const stopping = pipeline.stop().finally(() => this.#stopping.delete(stopping));
      this.#stopping.add(stopping);
    }
    for (const shard of running) {
      if (!this.#pipelines.has(shard))
        this.#pipelines.set(shard, new Pipeline(shard, this.proposer, this.#context));
    }
  }

  async #settle(): Promise<void> {
    this.#arrange();
    await Promise.all(this.#stopping);
  }
}
