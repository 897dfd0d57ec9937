/**
 * How a worker is let into a batch and out again, by one word of the shared memory. A proof has over a hundred
 * batches, most of them short, and waiting for a message after each took a tenth of its time. So a worker that
 * comes late is turned away, and one that is on its last task is watched and not slept for.
 *
 * @module
 */

/** Any other value is the number of the batch that is on offer. */
const [CLOSED, WORKING, AWAITED] = [0, -1, -2];

/** About as long as a task takes. A worker that needs longer has probably lost its core. */
const WATCH_MS = 1;

export class Gate {
  readonly #word: Int32Array;

  constructor(memory: WebAssembly.Memory, address: number) {
    this.#word = new Int32Array(memory.buffer, address, 1);
  }

  offer(batch: number): void {
    Atomics.store(this.#word, 0, batch);
  }

  /** For the worker. Returns whether the batch is still on offer. */
  enter(batch: number): boolean {
    return Atomics.compareExchange(this.#word, 0, batch, WORKING) === batch;
  }

  /** For the worker. Returns whether it has to say that it has left. */
  leave(): boolean {
    return Atomics.exchange(this.#word, 0, CLOSED) === AWAITED;
  }

  /** Withdraws the offer. Returns whether the worker is outside; if not, it will say when it is. */
  close(batch: number): boolean {
    Atomics.compareExchange(this.#word, 0, batch, CLOSED);
    const deadline = performance.now() + WATCH_MS;
    while (Atomics.load(this.#word, 0) === WORKING && performance.now() < deadline);
    return Atomics.compareExchange(this.#word, 0, WORKING, AWAITED) === CLOSED;
  }
}
