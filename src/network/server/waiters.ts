/**
 * Callers who wait for their keys to be recorded.
 *
 * @module
 */

interface Waiter {
  readonly key: Uint8Array;
  settle(outcome: { error: unknown } | undefined): void;
}

export class Waiters {
  readonly #isRecorded: (key: Uint8Array) => boolean;
  readonly #waiting = new Set<Waiter>();

  /** If `isRecorded` throws, so does the wait. */
  constructor(isRecorded: (key: Uint8Array) => boolean) {
    this.#isRecorded = isRecorded;
  }

  async wait(key: Uint8Array, signal?: AbortSignal): Promise<void> {
    if (this.#isRecorded(key)) return;
    signal?.throwIfAborted();
    return new Promise((resolve, reject) => {
      const abort = (): void => waiter.settle({ error: signal?.reason });
      const waiter: Waiter = {
        key,
        settle: (outcome) => {
          this.#waiting.delete(waiter);
          signal?.removeEventListener("abort", abort);
          if (outcome === undefined) resolve();
          else reject(outcome.error);
        },
      };
      this.#waiting.add(waiter);
      signal?.addEventListener("abort", abort);
    });
  }

  /** Looks again for each. */
  check(): void {
    for (const waiter of this.#waiting) {
      try {
        if (this.#isRecorded(waiter.key)) waiter.settle(undefined);
      } catch (error) {
        waiter.settle({ error });
      }
    }
  }
}
