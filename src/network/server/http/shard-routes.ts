/**
 * The routes for users: submit requests, and fetch proofs.
 *
 * @module
 */
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import type { FastifyInstance } from "fastify";
import { equalBytes } from "../../../../spec/primitives/bits.js";
import { InputError } from "../../../base/input-error.js";
import {
  type Failure,
  MAX_BATCH_REQUESTS,
  MAX_CREDENTIAL_LENGTH,
  MAX_WAIT_MS,
  type RequestOutcome,
} from "../../protocol/http.js";
import { MAX_VALUE_BYTES } from "../../protocol/parts.js";
import { KEY_PROOF } from "../../protocol/proofs.js";
import type { Admission } from "../../protocol/request.js";
import type { NetworkNode } from "../node.js";

interface JsonRequest {
  key: string;
  value: string;
  credential?: string;
}

const KEY = { type: "string", pattern: "^[0-9a-fA-F]{64}$" };

const REQUEST = {
  type: "object",
  required: ["key", "value"],
  additionalProperties: false,
  properties: {
    key: KEY,
    value: { type: "string", pattern: `^([0-9a-fA-F]{2}){0,${MAX_VALUE_BYTES}}$` },
    credential: { type: "string", maxLength: MAX_CREDENTIAL_LENGTH },
  },
};

const BATCH = {
  type: "object",
  required: ["requests"],
  additionalProperties: false,
  properties: { requests: { type: "array", maxItems: MAX_BATCH_REQUESTS, items: REQUEST } },
};

export function addShardRoutes(
  app: FastifyInstance,
  node: NetworkNode,
  describe: (error: unknown) => Failure,
  closing: AbortSignal,
): void {
  const submit = ({ key, value, credential }: JsonRequest): Promise<Admission> =>
    node.submit({ key: hexToBytes(key), value: hexToBytes(value), credential });

  app.post<{ Body: JsonRequest }>("/v1/requests", { schema: { body: REQUEST } }, async ({ body }, reply) => {
    const result = await submit(body);
    return reply.code(result === "queued" ? 202 : 200).send({ result });
  });

  app.post<{ Body: { requests: JsonRequest[] } }>(
    "/v1/batches",
    { schema: { body: BATCH } },
    async ({ body }) => {
      const outcomes = body.requests.map((request) =>
        submit(request).then(
          (result): RequestOutcome => ({ result }),
          (error): RequestOutcome => ({ result: "failed", ...describe(error) }),
        ),
      );
      return { outcomes: await Promise.all(outcomes) };
    },
  );

  app.get<{ Params: { key: string }; Querystring: { wait?: string } }>(
    "/v1/proofs/:key",
    { schema: { params: { type: "object", properties: { key: KEY } } } },
    async ({ params, query: { wait = "0" } }, reply) => {
      if (!/^\d+$/.test(wait) || Number(wait) > MAX_WAIT_MS) {
        throw new InputError(`wait is a number of milliseconds up to ${MAX_WAIT_MS}`);
      }
      const key = hexToBytes(params.key);
      if (Number(wait) > 0 && !closing.aborted) {
        const waiting = new AbortController();
        const end = (): void => waiting.abort();
        const timer = setTimeout(end, Number(wait));
        closing.addEventListener("abort", end);
        reply.raw.once("close", end);
        // However the wait ends, the answer is the proof of that moment, or the reason why there is none.
        await node.recorded(key, waiting.signal).catch(() => {});
        clearTimeout(timer);
        closing.removeEventListener("abort", end);
      }
      const proof = node.proof(key);
      const leaf = proof.path?.terminal;
      const value = leaf !== undefined && equalBytes(leaf.key, key) ? bytesToHex(leaf.value) : null;
      return {
        relation: value === null ? "non-inclusion" : "inclusion",
        value,
        round: proof.certificate.seal?.round ?? 0,
        shard: proof.certificate.prefix,
        proof: Buffer.from(KEY_PROOF.encode(proof)).toString("hex"),
      };
    },
  );
}
