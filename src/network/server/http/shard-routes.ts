/**
 * The routes for users: submit requests, and fetch proofs.
 *
 * @module
 */

import { z } from "zod";
import { within } from "../../../base/deadline.js";
import { answerOf } from "../../protocol/answer.js";
import {
  MAX_BATCH_REQUESTS,
  MAX_CREDENTIAL_LENGTH,
  MAX_WAIT_MS,
  type RequestOutcome,
} from "../../protocol/http.js";
import { MAX_VALUE_BYTES } from "../../protocol/parts.js";
import { KEY_PROOF } from "../../protocol/proofs.js";
import type { NetworkNode } from "../node.js";
import { turnForLongTask } from "../turns.js";
import { FAILURE_SCHEMA } from "./openapi.js";
import { defineRoute, hexField, jsonReply, type Route } from "./route.js";
import { publicFailure } from "./transport.js";

const KEY = hexField(32);

const REQUEST = z.strictObject({
  key: KEY,
  value: hexField(0, MAX_VALUE_BYTES).describe("Under the suite poseidon2, exactly 32 bytes."),
  credential: z
    .string()
    .max(MAX_CREDENTIAL_LENGTH)
    .optional()
    .describe("For the operator's hook. It is not stored."),
});

const BATCH = z.strictObject({
  // One more than the limit is enough to refuse it. Each further one would only cost the time to check it.
  requests: z.preprocess(
    (list) => (Array.isArray(list) ? list.slice(0, MAX_BATCH_REQUESTS + 1) : list),
    z.array(REQUEST).max(MAX_BATCH_REQUESTS),
  ),
});

/** A large batch lets other callers in after so many. */
const REQUESTS_A_TURN = 256;

const WAIT_RULE = `expected a number of milliseconds up to ${MAX_WAIT_MS}`;
const WAIT = z
  .string()
  .regex(/^\d+$/, WAIT_RULE)
  .refine((text) => Number(text) <= MAX_WAIT_MS, WAIT_RULE)
  .describe(`How many milliseconds to wait for the key to be recorded, up to ${MAX_WAIT_MS}.`);

const OUTCOME = z.union([
  z.object({ result: z.enum(["queued", "recorded"]) }),
  FAILURE_SCHEMA.extend({ result: z.literal("failed") }),
]);

const PROOF = z.object({
  relation: z.enum(["inclusion", "non-inclusion"]),
  value: z.string().nullable(),
  round: z.int(),
  shard: z.string(),
  proof: z.string().describe("The key's full proof, in hex. The other fields are only the service's word."),
});

const ELSEWHERE = { description: "The key's shard is not served here." };

export function shardRoutes(node: NetworkNode, log?: (line: string) => void): Route[] {
  return [
    defineRoute({
      method: "POST",
      path: "/v1/requests",
      summary: "Record a key with its value",
      access: "submit",
      body: REQUEST,
      answers: {
        200: {
          description: "The key has this value already.",
          schema: z.object({ result: z.literal("recorded") }),
        },
        202: {
          description: "It is on disk, and will be recorded.",
          schema: z.object({ result: z.literal("queued") }),
        },
        403: { description: "The operator's hook does not admit it." },
        409: { description: "The key has another value." },
        421: ELSEWHERE,
        503: { description: "Not now, as when the queue is full." },
      },
      async handle({ body }) {
        const result = await node.submit(body);
        return jsonReply({ result }, result === "queued" ? 202 : 200);
      },
    }),
    defineRoute({
      method: "POST",
      path: "/v1/batches",
      summary: "Record many keys",
      access: "submit",
      body: BATCH,
      answers: {
        200: {
          description: "What became of each request, in order.",
          schema: z.object({ outcomes: z.array(OUTCOME) }),
        },
      },
      async handle({ body }) {
        const outcomes: Promise<RequestOutcome>[] = [];
        for (const request of body.requests) {
          const outcome = node.submit(request).then(
            (result): RequestOutcome => ({ result }),
            (error): RequestOutcome => ({ result: "failed", ...publicFailure(error, log) }),
          );
          if (outcomes.push(outcome) % REQUESTS_A_TURN === 0) await turnForLongTask();
        }
        return jsonReply({ outcomes: await Promise.all(outcomes) });
      },
    }),
    defineRoute({
      method: "GET",
      path: "/v1/proofs/{key}",
      summary: "Prove that a key is recorded, or that it is not",
      access: "read",
      params: z.object({ key: KEY }),
      query: z.object({ wait: WAIT.optional() }),
      answers: { 200: { description: "The proof, as of the latest round.", schema: PROOF }, 421: ELSEWHERE },
      async handle({ params: { key }, query, signal }) {
        const waitMs = Number(query.wait ?? 0);
        // However the wait ends, the answer is the proof of that moment, or the reason why there is none.
        if (waitMs > 0)
          await within(waitMs, signal, (waiting) => node.recorded(key, waiting)).catch(() => {});
        const proof = node.proof(key);
        return jsonReply({ ...answerOf(proof), proof: Buffer.from(KEY_PROOF.encode(proof)).toString("hex") });
      },
    }),
  ];
}
