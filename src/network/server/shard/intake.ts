/**
 * How requests get into a folder's backlogs. One is acknowledged only once it is durable, and leaves the inbox only
 * when its batch is committed. Requests that arrive during a write share the next.
 *
 * @module
 */
import { setTimeout as sleep } from "node:timers/promises";
import { Mutex } from "../../../../fri/support/mutex.js";
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import { covers, nameOf } from "../../../../spec/9-network/scheme.js";
import { equalBytes } from "../../../../spec/primitives/bits.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { Misdirected, messageOf, Unavailable } from "../../protocol/errors.js";
import type { Admission } from "../../protocol/request.js";
import type { Inbox, QueuedRequest } from "../ledger/ledger.js";
import { turnForLongTask } from "../turns.js";
import { idOfKey } from "./backlog.js";
import type { Shard } from "./shard.js";
import type { ShardSet } from "./shard-set.js";

/** Judging so many holds the thread for a few milliseconds. */
const GROUP = 512;

/** Where many callers come at once, each write waits for more of them. A write costs as much as a dozen requests. */
const GATHERING_MS = 8;

/** How often a group is judged again because the log has moved on. */
const ATTEMPTS = 3;

interface Arrival {
  readonly binding: Binding;
  resolve(admission: Admission): void;
  reject(error: unknown): void;
}

function answer({ binding, resolve, reject }: Arrival, standing: Uint8Array, admission: Admission): void {
  if (equalBytes(standing, binding.value)) resolve(admission);
  else reject(new Rejection("conflict", "the key has another value already", "Definition 1"));
}

export class Intake {
  /** Why the last write failed, until one succeeds. */
  trouble: string | undefined;
  readonly #set: ShardSet;
  readonly #inbox: Inbox;
  readonly #queueLimit: number;
  readonly #proposes: () => boolean;
  readonly #arrivals: Arrival[] = [];
  readonly #collecting = new Mutex();
  /** Of requests that are settled, and still in the inbox. */
  #spent: number[] = [];
  #lastTicket = 0;
  #judging: Promise<void> | undefined;

  constructor(set: ShardSet, inbox: Inbox, queueLimit: number, proposes: () => boolean) {
    this.#set = set;
    this.#inbox = inbox;
    this.#queueLimit = queueLimit;
    this.#proposes = proposes;
  }

  admit(binding: Binding): Promise<Admission> {
    return new Promise((resolve, reject) => {
      this.#arrivals.push({ binding, resolve, reject });
      this.#judging ??= this.#judgeAll();
    });
  }

  /** Resolves once every request so far has its answer. */
  async idle(): Promise<void> {
    await this.#judging;
    await this.#collecting.idle();
  }

  /** Brings the inbox's new requests into the backlogs. Only the proposer keeps them in memory. */
  collect(): Promise<void> {
    return this.#collecting.run(async () => {
      while (this.#proposes()) {
        const requests = await this.#inbox.fetch(this.#lastTicket);
        if (requests.length === 0) return;
        for (const request of requests) this.#file(request);
        for (const { queue } of this.#set.shards) queue.wake();
      }
    });
  }

  /** When this process begins or ceases to propose: what it has in memory may be out of date. */
  reset(): Promise<void> {
    return this.#collecting.run(() => {
      [this.#lastTicket, this.#spent] = [0, []];
      for (const shard of this.#set.shards) {
        shard.rollBack({ keepsRequests: false });
        shard.queue.elsewhere = 0;
      }
    });
  }

  /** Takes settled requests out of the inbox. If that fails, the next call takes them too. */
  async sweep(tickets: readonly number[] = []): Promise<void> {
    const spent = this.#spent.splice(0).concat(tickets);
    if (spent.length === 0 || !this.#proposes()) return;
    await this.#inbox.remove(spent, this.#set.position).catch(() => {
      this.#spent = this.#spent.concat(spent);
    });
  }

  /** Takes requests that will never be recorded out of the inbox, which frees their keys. */
  async drop(shard: Shard, requests: readonly QueuedRequest[]): Promise<void> {
    if (!this.#proposes()) throw new Unavailable("this process does not propose");
    const tickets = requests.map(({ ticket }) => ticket);
    await this.#inbox.remove(tickets, this.#set.position);
    shard.queue.drop(requests);
  }

  /** An unhealthy shard may be sent no requests, so it must find out by itself that it can write again. */
  async retry(): Promise<void> {
    if (this.trouble === undefined) return;
    await this.#inbox.probe();
    this.trouble = undefined;
  }

  #shardOf(key: Uint8Array): Shard | undefined {
    return this.#set.shards.find(({ prefix }) => covers(prefix, key));
  }

  #file(request: QueuedRequest): void {
    const shard = this.#shardOf(request.key);
    const spent = shard === undefined || shard.holds(request.key) ? request.ticket : shard.queue.add(request);
    if (spent !== undefined) this.#spent.push(spent);
    this.#lastTicket = request.ticket;
  }

  async #judgeAll(): Promise<void> {
    let isBusy = false;
    do {
      await (isBusy && this.#arrivals.length < GROUP ? sleep(GATHERING_MS) : turnForLongTask());
      isBusy = true;
      const group = this.#arrivals.splice(0, GROUP);
      try {
        let left = await this.#judge(group);
        for (let attempt = 1; left.length > 0; attempt++) {
          if (attempt > ATTEMPTS) throw new Unavailable("the shard has not caught up with its log");
          await this.#set.sync();
          left = await this.#judge(left);
        }
      } catch (cause) {
        const error = new Unavailable(`the request could not be stored: ${messageOf(cause)}`, { cause });
        // Those that have an answer keep it.
        for (const { reject } of group) reject(error);
      }
    } while (this.#arrivals.length > 0);
    this.#judging = undefined;
  }

  /** Judges the arrivals in order, writes the new keys, and only then answers for those. Returns any to judge again. */
  async #judge(group: readonly Arrival[]): Promise<Arrival[]> {
    const { position, shards } = this.#set;
    // Such leaves count as read, yet are in neither the backlog nor the tree. Their keys would seem to be free.
    if (shards.some(({ pending }) => pending[0]?.entry.kind === "leaves")) return [...group];
    const fresh = new Map<string, Arrival[]>();
    const gains = new Map<Shard, number>();
    for (const arrival of group) {
      const { key } = arrival.binding;
      const [id, shard] = [idOfKey(key), this.#shardOf(key)];
      try {
        if (shard === undefined) throw new Misdirected("the key belongs to a shard that is not served here");
        if (shard.fault !== undefined) throw new Unavailable(shard.fault);
        const promised = shard.queue.promisedValue(id);
        // Only a leaf that is there needs its path checked. A missing one is found out when the batch is merged.
        const recorded = promised === undefined && shard.holds(key) ? shard.value(key) : undefined;
        const gain = gains.get(shard) ?? 0;
        if (promised !== undefined) answer(arrival, promised, "queued");
        else if (recorded !== undefined) answer(arrival, recorded, "recorded");
        else if (fresh.has(id)) fresh.get(id)?.push(arrival);
        else if (shard.queue.size + gain >= this.#queueLimit) {
          throw new Unavailable(`the queue of shard ${nameOf(shard.prefix)} is full`);
        } else {
          fresh.set(id, [arrival]);
          gains.set(shard, gain + 1);
        }
      } catch (error) {
        arrival.reject(error);
      }
    }
    if (fresh.size === 0) return [];

    const claims = [...fresh.values()];
    const standing = await this.#write(
      claims.map(([{ binding }]) => binding),
      position,
    );
    if (standing === undefined) return claims.flat();
    if (!this.#proposes()) for (const [{ queue }, gain] of gains) queue.elsewhere += gain;
    // They are durable whether or not this works, and it is tried again.
    await this.collect().catch(() => {});
    for (const [i, arrivals] of claims.entries())
      for (const arrival of arrivals) answer(arrival, standing[i], "queued");
    return [];
  }

  async #write(requests: readonly Binding[], position: number): Promise<Uint8Array[] | undefined> {
    try {
      const standing = await this.#inbox.add(requests, position);
      this.trouble = undefined;
      return standing;
    } catch (error) {
      this.trouble = `requests cannot be stored: ${messageOf(error)}`;
      throw error;
    }
  }
}
