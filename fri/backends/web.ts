/**
 * Backends for a browser, where the workers are Web Workers. Only a cross-origin isolated page may share memory
 * with them; elsewhere the calling thread does all the work.
 *
 * @module
 */
import type { Backend } from "./backend.js";
import { fastestBackend } from "./local.js";
import { type AssistantSource, workerPool } from "./pool.js";

/** `threads` counts the calling thread. `spawn` starts a worker that runs web-assistant.ts. */
export function openWebBackend(threads: number, spawn: () => Worker): Backend {
  const start: AssistantSource = (replied) => {
    const worker = spawn();
    worker.onmessage = ({ data }) => replied(data);
    worker.onerror = ({ message }) => replied(message ?? "it did not start");
    return { post: (offer) => worker.postMessage(offer), end: () => worker.terminate() };
  };
  return fastestBackend(globalThis.crossOriginIsolated ? () => workerPool(threads - 1, start) : undefined);
}
