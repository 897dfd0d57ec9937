/**
 * Callers who wait for their keys to be recorded.
 *
 * @module
 */
import { inTurn } from "./turns.js";

interface Waiter {
  readonly key: Uint8Array;
  settle(outcome: { error: unknown } | undefined): void;
}

/** As Node's own waits fail, whatever the signal's reason. Callers tell it by its name or its code. */
function abortError(signal?: AbortSignal): Error {
  const error = new Error("The operation was aborted", { cause: signal?.reason });
  return Object.assign(error, { name: "AbortError", code: "ABORT_ERR" });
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
    if (signal?.aborted) throw abortError(signal);
    return new Promise((resolve, reject) => {
      const abort = (): void => waiter.settle({ error: abortError(signal) });
      const waiter: Waiter = {
        key,
        settle: (outcome) => {
          this.#waiting.delete(waiter);
          signal?.removeEventListener("abort", abort);
          inTurn(outcome === undefined ? resolve : () => reject(outcome.error));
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
