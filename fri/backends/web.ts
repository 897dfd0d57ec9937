/**
 * Backends for a browser, where the workers are Web Workers. Only a cross-origin isolated page may share memory
 * with them; elsewhere the calling thread does all the work.
 *
 * @module
 */
import type { Backend } from "./backend.js";
import { plainBackend } from "./plain/backend.js";
import { simdBackend, simdIsAvailable } from "./simd/backend.js";
import type { Workers } from "./simd/tasks.js";

/** An assistant posts `null` once it has started and after each batch, or else why the batch failed. */
export type AssistantReply = string | null;

function webWorkers(count: number, spawn: () => Worker): Workers {
  const idle: Worker[] = [];
  const warn = (): void =>
    console.warn("unicity-aggregation: a worker did not start; proving goes on without it");
  const workers = Array.from({ length: count }).flatMap(() => {
    try {
      const worker = spawn();
      return Object.assign(worker, { onmessage: () => idle.push(worker), onerror: warn });
    } catch {
      warn();
      return [];
    }
  });
  return {
    count,
    async assist(batch) {
      // The calling thread takes every task that no other does, so one that has not started is not waited for.
      const worker = idle.pop();
      if (worker === undefined) return;
      const failure = await new Promise<AssistantReply>((resolve) => {
        worker.onmessage = ({ data }: MessageEvent<AssistantReply>) => resolve(data);
        worker.onerror = ({ message }) => resolve(message);
        worker.postMessage(batch);
      });
      idle.push(worker);
      if (failure !== null) throw new Error(`a worker failed: ${failure}`);
    },
    async close() {
      for (const worker of workers) worker.terminate();
    },
  };
}

/** `threads` counts the calling thread. `spawn` starts a worker that runs web-assistant.ts. */
export function openWebBackend(threads: number, spawn: () => Worker): Backend {
  if (!simdIsAvailable()) return plainBackend();
  return simdBackend(
    threads > 1 && globalThis.crossOriginIsolated ? webWorkers(threads - 1, spawn) : undefined,
  );
}
