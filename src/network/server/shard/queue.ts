/**
 * A shard's queue. A request is acknowledged only once it is on the disk, and leaves only in the transaction
 * that commits its certified round. Requests that arrive in one turn of the event loop share one write.
 *
 * @module
 */

import { EventEmitter, once } from "node:events";
import { bytesToHex } from "@noble/hashes/utils.js";
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import { nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { equalBytes } from "../../../../spec/primitives/bits.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import type { StoredState } from "../../../dictionary/tree/state.js";
import { messageOf, Unavailable } from "../../protocol/errors.js";
import type { Admission } from "../../protocol/request.js";
import * as records from "./records.js";

export interface Batching {
  /** A batch closes when it has this many requests… */
  readonly batchSize: number;
  /** …or when its oldest has waited this long. */
  readonly batchMs: number;
  /** How many requests of one shard may await certification. Further ones are turned away. */
  readonly queueLimit: number;
}

interface Arrival {
  readonly binding: Binding;
  resolve(admission: Admission): void;
  reject(error: Error): void;
}

export class RequestQueue {
  readonly #state: StoredState;
  readonly #prefix: Prefix;
  readonly #limits: Batching;
  /** By key in hex, oldest first. */
  readonly #entries = new Map<string, Binding & { since: number }>();
  readonly #events = new EventEmitter();
  readonly #arrivals: Arrival[] = [];

  constructor(state: StoredState, prefix: Prefix, limits: Batching) {
    this.#state = state;
    this.#prefix = prefix;
    this.#limits = limits;
    this.hold(records.readQueue(state, prefix));
  }

  get size(): number {
    return this.#entries.size;
  }

  has(key: Uint8Array): boolean {
    return this.#entries.has(bytesToHex(key));
  }

  admit(binding: Binding): Promise<Admission> {
    return new Promise((resolve, reject) => {
      if (this.#arrivals.push({ binding, resolve, reject }) === 1) setImmediate(() => this.flush());
    });
  }

  /** Judges the arrivals in order, writes the new ones, and only then answers. */
  flush(): void {
    const arrivals = this.#arrivals.splice(0);
    if (arrivals.length === 0) return;
    const fresh: Binding[] = [];
    try {
      const tree = this.#state.tree(this.#prefix);
      const verdicts = arrivals.map(({ binding }): Admission | Error => {
        const waiting = this.#entries.get(bytesToHex(binding.key));
        const standing = waiting?.value ?? tree.get(binding.key);
        if (standing !== undefined) {
          if (equalBytes(standing, binding.value)) return waiting === undefined ? "recorded" : "queued";
          return new Rejection("conflict", "the key has another value already", "Definition 1");
        }
        if (this.size >= this.#limits.queueLimit) {
          return new Unavailable(`the queue of shard ${nameOf(this.#prefix)} is full`);
        }
        fresh.push(binding);
        this.#add(binding);
        return "queued";
      });
      if (fresh.length > 0) this.#state.commit(fresh.map(({ key, value }) => records.queued(key, value)));
      for (const [i, verdict] of verdicts.entries()) {
        if (verdict instanceof Error) arrivals[i].reject(verdict);
        else arrivals[i].resolve(verdict);
      }
      this.#events.emit("change");
    } catch (cause) {
      this.forget(fresh);
      const error = new Unavailable(`the request could not be stored: ${messageOf(cause)}`, { cause });
      for (const { reject } of arrivals) reject(error);
    }
  }

  /** The oldest requests that are not in the batch `ahead`. They stay in the queue. */
  oldest(count: number, ahead: readonly Binding[] = []): (Binding & { since: number })[] {
    const skipped = new Set(ahead.map(({ key }) => bytesToHex(key)));
    const batch: (Binding & { since: number })[] = [];
    for (const [id, entry] of this.#entries) {
      if (!skipped.has(id) && batch.push(entry) === count) break;
    }
    return batch;
  }

  /** Resolves when a batch is due, by size or by time, apart from the one that `ahead` gives. */
  async due(ahead: () => readonly Binding[], signal: AbortSignal): Promise<void> {
    const { batchSize, batchMs, queueLimit } = this.#limits;
    let timer: NodeJS.Timeout | undefined;
    let isLate = false;
    try {
      while (!isLate && this.size - ahead().length < Math.min(batchSize, queueLimit)) {
        const [first] = timer === undefined && this.size > ahead().length ? this.oldest(1, ahead()) : [];
        if (first !== undefined) {
          const expire = (): void => {
            isLate = true;
            this.#events.emit("change");
          };
          timer = setTimeout(expire, Math.max(0, first.since + batchMs - performance.now()));
        }
        await once(this.#events, "change", { signal });
      }
    } finally {
      clearTimeout(timer);
    }
  }

  /** Counts bindings that are on the disk already, such as a proposal's, among those that await certification. */
  hold(batch: readonly Binding[]): void {
    for (const binding of batch) if (!this.#entries.has(bytesToHex(binding.key))) this.#add(binding);
  }

  /** Drops requests from memory, once the disk no longer has them. */
  forget(batch: readonly Binding[]): void {
    for (const { key } of batch) this.#entries.delete(bytesToHex(key));
    this.#events.emit("change");
  }

  #add({ key, value }: Binding): void {
    this.#entries.set(bytesToHex(key), { key, value, since: performance.now() });
  }
}
