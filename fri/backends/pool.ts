/**
 * Worker threads, on any host. The calling thread takes every task that no other does, so a worker that starts late,
 * or never, only costs time.
 *
 * @module
 */
import type { Batch, Workers } from "./simd/tasks.js";

/** An assistant posts `null` once it has started and after each batch, or else why the batch failed. */
export type AssistantReply = string | null;

/** One worker, as its host drives it. */
export interface Assistant {
  post(batch: Batch): void;
  end(): unknown;
}

/** Starts a worker. `lost` hears why it has ended, or could not start. */
export type AssistantSource = (
  replied: (reply: AssistantReply) => void,
  lost: (why: string) => void,
) => Assistant;

export function workerPool(count: number, start: AssistantSource): Workers {
  const assistants: Assistant[] = [];
  const idle = new Set<Assistant>();
  const busy = new Map<Assistant, (reply: AssistantReply) => void>();
  let isQuiet = false;
  const warn = (why: string): void => {
    if (!isQuiet)
      console.warn(`unicity-aggregation: proving goes on with fewer threads, since a worker failed: ${why}`);
    isQuiet = true;
  };
  const answer = (assistant: Assistant, reply: AssistantReply): void => {
    busy.get(assistant)?.(reply);
    busy.delete(assistant);
  };

  try {
    while (assistants.length < count) {
      const assistant: Assistant = start(
        (reply) => {
          idle.add(assistant);
          answer(assistant, reply);
        },
        (why) => {
          idle.delete(assistant);
          answer(assistant, why);
          warn(why);
        },
      );
      assistants.push(assistant);
    }
  } catch (error) {
    warn(String(error instanceof Error ? error.message : error).split("\n")[0]);
  }

  return {
    count: assistants.length,
    async assist(batch) {
      const [assistant] = idle;
      if (assistant === undefined) return;
      idle.delete(assistant);
      const failure = await new Promise<AssistantReply>((resolve) => {
        busy.set(assistant, resolve);
        assistant.post(batch);
      });
      // It may have left a task half done.
      if (failure !== null) throw new Error(`a worker failed: ${failure}`);
    },
    async close() {
      isQuiet = true;
      idle.clear();
      await Promise.all(assistants.map((assistant) => assistant.end()));
    },
  };
}
