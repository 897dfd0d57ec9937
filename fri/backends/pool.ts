/**
 * Worker threads, on any host. The calling thread takes every task that no other does, so a worker that starts late,
 * or never, only costs time.
 *
 * @module
 */
import type { Offer, Workers } from "./simd/tasks.js";

/** The calling thread counts as one. */
export const MAX_THREADS = 64;

/** An assistant posts `null` once it has started and whenever its word is awaited, or else why it failed. */
export type AssistantReply = string | null;

/** One worker, as its host drives it. */
export interface Assistant {
  post(offer: Offer): void;
  /** Keeps the process alive until the next reply. */
  awaitReply?(): void;
  end(): unknown;
}

/** Starts a worker. `replied` also hears why it has ended, or could not start. */
export type AssistantSource = (replied: (reply: AssistantReply) => void) => Assistant;

interface Seat {
  assistant?: Assistant;
  hasStarted?: boolean;
  /** Why it is lost. It gets no offer after that. */
  failure?: string;
  onReply?(): void;
}

export function workerPool(count: number, start: AssistantSource): Workers {
  const seats: Seat[] = [];
  let isQuiet = false;
  const warn = (why: string): void => {
    if (!isQuiet)
      console.warn(`unicity-aggregation: proving goes on with fewer threads, since a worker failed: ${why}`);
    isQuiet = true;
  };

  try {
    while (seats.length < count) {
      const seat: Seat = {};
      const hear = (reply: AssistantReply): void => {
        if (reply === null) seat.hasStarted = true;
        else {
          seat.failure ??= reply;
          warn(reply);
        }
        seat.onReply?.();
      };
      seat.assistant = start(hear);
      seats.push(seat);
    }
  } catch (error) {
    warn(String(error instanceof Error ? error.message : error).split("\n")[0]);
  }

  return {
    count: seats.length,
    post(worker, offer) {
      const { assistant, hasStarted, failure } = seats[worker];
      if (hasStarted && failure === undefined) assistant?.post(offer);
    },
    async heardFrom(worker) {
      const seat = seats[worker];
      if (seat.failure === undefined) {
        seat.assistant?.awaitReply?.();
        await new Promise<void>((resolve) => (seat.onReply = resolve));
      }
      // It may have left a task half done.
      if (seat.failure !== undefined) throw new Error(`a worker failed: ${seat.failure}`);
    },
    async close() {
      isQuiet = true;
      await Promise.all(seats.map(({ assistant }) => assistant?.end()));
    },
  };
}
