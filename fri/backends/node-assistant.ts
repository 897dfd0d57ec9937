/**
 * What a worker thread runs in Node. An error ends the thread, and its pool hears of that.
 *
 * @module
 */
import { parentPort } from "node:worker_threads";
import { assist, type Batch } from "./simd/tasks.js";

parentPort?.on("message", (batch: Batch) => {
  assist(batch);
  parentPort?.postMessage(null);
});
parentPort?.postMessage(null);
