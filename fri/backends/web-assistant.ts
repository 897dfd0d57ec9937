/**
 * The script of a Web Worker that helps the prover, over its shared memory.
 *
 * @module
 */

import type { AssistantReply } from "./pool.js";
import { assist, type Offer } from "./simd/tasks.js";

const reply = (failure: AssistantReply): void => postMessage(failure);

self.onmessageerror = () => reply("it could not read its message");
self.onmessage = ({ data }: MessageEvent<Offer>) => {
  try {
    if (assist(data)) reply(null);
  } catch (error) {
    reply(String(error));
  }
};
reply(null);
