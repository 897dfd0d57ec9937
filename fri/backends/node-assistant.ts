/**
 * What a worker thread runs in Node. An error ends the thread, and its pool hears of that.
 *
 * @module
 */
import { parentPort } from "node:worker_threads";
import { assist, type Offer } from "./simd/tasks.js";

parentPort?.on("message", (offer: Offer) => {
  if (assist(offer)) parentPort?.postMessage(null);
});
parentPort?.postMessage(null);
