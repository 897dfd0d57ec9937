/**
 * The SIMD backend's workers, as Web Workers. Only a cross-origin isolated page may post them its memory.
 *
 * @module
 */
import type { Workers } from "../../../fri/backends/simd/tasks.js";
import { ask, spawn } from "./protocol.js";

/** The bundle of assistant.ts. */
declare const ASSISTANT_SOURCE: string;

export function webWorkers(count: number): Workers {
  const workers = Array.from({ length: count }, () => spawn(ASSISTANT_SOURCE));
  const idle = [...workers];
  return {
    count,
    async assist(batch) {
      const worker = idle.pop();
      if (worker === undefined) throw new Error(`all ${count} workers are busy`);
      try {
        await ask(worker, batch);
      } finally {
        idle.push(worker);
      }
    },
    async close() {
      for (const worker of workers) worker.terminate();
    },
  };
}
