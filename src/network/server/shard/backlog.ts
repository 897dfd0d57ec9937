/**
 * The keys that a shard has promised and not yet committed: requests that wait, and the leaves of batches on their
 * way. It is in memory; the inbox and the log have all of it on disk.
 *
 * @module
 */
import { EventEmitter, once } from "node:events";
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import type { QueuedRequest } from "../ledger/ledger.js";

const keyBytes = Buffer.alloc(32);

/** A key of 32 bytes as a `Map` can compare it. */
export function idOfKey(key: Uint8Array): string {
  keyBytes.set(key);
  return keyBytes.toString("latin1");
}

interface Place {
  /** Only a batch's leaf has no ticket. */
  promised: Binding & { readonly ticket?: number };
  readonly since: number;
  isInBatch: boolean;
}

export class Backlog {
  /** On a replica that does not propose: about how many requests the database has. */
  elsewhere = 0;
  /** Oldest first. */
  readonly #places = new Map<string, Place>();
  readonly #events = new EventEmitter();
  #inBatches = 0;

  get size(): number {
    return Math.max(this.#places.size, this.elsewhere);
  }

  /** How many requests are in no batch. */
  get waiting(): number {
    return this.#places.size - this.#inBatches;
  }

  /** When the oldest of them came. */
  get waitingSince(): number {
    for (const { isInBatch, since } of this.#places.values()) if (!isInBatch) return since;
    return Number.POSITIVE_INFINITY;
  }

  has(key: Uint8Array): boolean {
    return this.#places.has(idOfKey(key));
  }

  promisedValue(id: string): Uint8Array | undefined {
    return this.#places.get(id)?.promised.value;
  }

  *requests(): Generator<QueuedRequest> {
    for (const { promised } of this.#places.values()) {
      if (promised.ticket !== undefined) yield promised as QueuedRequest;
    }
  }

  /** A second request for a key was admitted only after the first was dropped. Returns the ticket of that one. */
  add(request: QueuedRequest): number | undefined {
    const id = idOfKey(request.key);
    const place = this.#places.get(id);
    const earlier = place?.promised.ticket;
    if (place !== undefined && earlier === undefined) place.promised = request;
    else {
      this.#delete(id);
      this.#places.set(id, { promised: request, since: performance.now(), isInBatch: false });
    }
    return earlier;
  }

  /** The oldest requests that wait. They are in a batch from now on. */
  take(count: number): QueuedRequest[] {
    const taken: QueuedRequest[] = [];
    for (const place of this.#places.values()) {
      if (taken.length === count) break;
      if (place.isInBatch) continue;
      place.isInBatch = true;
      taken.push(place.promised as QueuedRequest);
    }
    this.#inBatches += taken.length;
    return taken;
  }

  /** Has the requests for these leaves wait again, in their old places. */
  putBack(leaves: readonly Binding[]): void {
    for (const { key } of leaves) {
      const place = this.#places.get(idOfKey(key));
      if (!place?.isInBatch) continue;
      place.isInBatch = false;
      this.#inBatches--;
    }
  }

  /** Notes the leaves of a logged batch, which keep other values from their keys wherever they came from. */
  hold(leaves: readonly Binding[]): void {
    for (const leaf of leaves) {
      const id = idOfKey(leaf.key);
      const place = this.#places.get(id);
      if (place?.isInBatch) continue;
      this.#inBatches++;
      if (place === undefined) this.#places.set(id, { promised: leaf, since: 0, isInBatch: true });
      else place.isInBatch = true;
    }
  }

  /** Undoes every batch, so that its requests wait again; or forgets the requests too. */
  release({ keepsRequests }: { keepsRequests: boolean }): void {
    for (const [id, place] of this.#places) {
      place.isInBatch = false;
      if (!keepsRequests || place.promised.ticket === undefined) this.#places.delete(id);
    }
    this.#inBatches = 0;
  }

  /** Forgets the keys of committed leaves, and returns the tickets of their requests. */
  forget(leaves: readonly Binding[]): number[] {
    return leaves.map(({ key }) => this.#delete(idOfKey(key))).filter((ticket) => ticket !== undefined);
  }

  /** Forgets these very requests. Another may have taken one's place. */
  drop(requests: readonly QueuedRequest[]): void {
    for (const request of requests) {
      const id = idOfKey(request.key);
      if (this.#places.get(id)?.promised === request) this.#delete(id);
    }
  }

  /** Has whoever waits look again. */
  wake(): void {
    this.#events.emit("wake");
  }

  /** Resolves at the next `wake`, or after so many milliseconds. */
  async woken(signal: AbortSignal, ms = Number.POSITIVE_INFINITY): Promise<void> {
    const timer = Number.isFinite(ms) ? setTimeout(() => this.wake(), Math.ceil(ms)) : undefined;
    await once(this.#events, "wake", { signal }).finally(() => clearTimeout(timer));
  }

  #delete(id: string): number | undefined {
    const place = this.#places.get(id);
    this.#places.delete(id);
    if (place?.isInBatch) this.#inBatches--;
    return place?.promised.ticket;
  }
}
