/**
 * A shard's folder, and the shards in it: the one that it is named for, or those that splits have made of it.
 * They share one store, so a split copies and hashes nothing.
 *
 * @module
 */
import { equalRoots } from "../../../../spec/1-hashing/suite.js";
import { childrenOf } from "../../../../spec/9-network/opening.js";
import type { Prefix } from "../../../../spec/9-network/scheme.js";
import { lockFolder } from "../../../base/disk.js";
import { lmdbStore } from "../../../dictionary/tree/lmdb-store.js";
import { StoredState } from "../../../dictionary/tree/state.js";
import type { Store } from "../../../dictionary/tree/store.js";
import { readSecrets } from "../folder.js";
import { Pipeline } from "./pipeline.js";
import * as records from "./records.js";
import { Shard, type ShardContext } from "./shard.js";

interface HostContext extends Omit<ShardContext, "state" | "secretKey"> {
  log(line: string): void;
  /** Opens the store in a folder; LMDB by default. */
  openStore?(folder: string): Store;
}

export class ShardHost {
  readonly #context: ShardContext & HostContext;
  readonly #unlock: () => void;
  readonly #pipelines = new Map<Shard, Pipeline>();
  /** Pipelines that have been told to stop, and may still hold the store. */
  readonly #stopping: Promise<void>[] = [];
  #shards: Shard[];
  #isRunning = false;

  constructor(folder: string, named: Prefix, context: HostContext) {
    const [secretKey] = readSecrets(folder);
    this.#unlock = lockFolder(folder);
    let store: Store | undefined;
    try {
      store = (context.openStore ?? lmdbStore)(folder);
      const state = new StoredState(store, context.genesis.suiteName);
      this.#context = { ...context, state, secretKey };
      this.#shards = records.readPrefixes(state, named).map((prefix) => new Shard(this.#context, prefix));
    } catch (error) {
      void store?.close();
      this.#unlock();
      throw error;
    }
  }

  get shards(): readonly Shard[] {
    return this.#shards;
  }

  troubleOf(shard: Shard): string | undefined {
    return shard.fault ?? this.#pipelines.get(shard)?.trouble;
  }

  /** Begins to batch, prove and certify what is queued. */
  start(): void {
    this.#isRunning = true;
    for (const shard of this.#shards) this.#resume(shard);
  }

  /** Brings each shard up to the latest state that the view has. */
  follow(): void {
    const { latest } = this.#context.core;
    for (const shard of this.#shards) {
      if (latest.state.round <= shard.round) continue;
      if (latest.state.shards.some(({ prefix }) => prefix === shard.prefix)) shard.follow(latest);
      else this.#divide(shard);
    }
  }

  /** Splits a shard, in a certified round. Requests are taken meanwhile, and pass to the children. */
  async split(shard: Shard, signal?: AbortSignal): Promise<void> {
    await this.#pause(shard);
    try {
      await shard.certify(signal);
      await shard.requestSplit(signal);
      this.follow();
    } finally {
      if (this.#shards.includes(shard)) this.#resume(shard);
    }
  }

  async close(): Promise<void> {
    this.#isRunning = false;
    await Promise.all([...this.#shards.map((shard) => this.#pause(shard)), ...this.#stopping]);
    for (const shard of this.#shards) shard.queue.flush();
    await this.#context.state.close();
    this.#unlock();
  }

  /** Carries out a split that the core has certified, also one that was asked for before a crash. */
  #divide(parent: Shard): void {
    const { state, core } = this.#context;
    const { round, shards } = core.latest.state;
    const prefixes = childrenOf(parent.prefix);
    const isOurs = parent.tree.split(parent.prefix.length).every((half, side) => {
      return shards.some(({ prefix, root }) => prefix === prefixes[side] && equalRoots(root, half.root));
    });
    if (!isOurs) {
      parent.diverge(round);
      return;
    }

    parent.queue.flush();
    // A proposal on the parent can no longer be certified. Its requests are still in the queue.
    state.commit(
      [
        { split: parent.prefix },
        records.proposed(parent.prefix, null),
        records.certified(parent.prefix, null),
      ],
      prefixes.map((prefix) => records.certified(prefix, core.latest)),
    );
    const children = prefixes.map((prefix) => new Shard(this.#context, prefix));
    this.#shards = this.#shards.flatMap((shard) => (shard === parent ? children : [shard]));
    this.#stopping.push(this.#pause(parent));
    for (const child of children) this.#resume(child);
  }

  #resume(shard: Shard): void {
    const { batching, log } = this.#context;
    if (this.#isRunning && !this.#pipelines.has(shard)) {
      this.#pipelines.set(shard, new Pipeline(shard, batching.batchSize, log));
    }
  }

  async #pause(shard: Shard): Promise<void> {
    const pipeline = this.#pipelines.get(shard);
    this.#pipelines.delete(shard);
    await pipeline?.stop();
  }
}
