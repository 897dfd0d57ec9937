/**
 * The routes by which an operator has a running node use its keys: to split a shard, or to change the epoch.
 *
 * @module
 */
import { timingSafeEqual } from "node:crypto";
import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { MAX_VALIDATORS } from "../../../../spec/9-network/committee.js";
import { MAX_PREFIX_BITS } from "../../../../spec/9-network/scheme.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { networkStatus } from "../../protocol/status.js";
import type { NetworkNode } from "../node.js";

const SPLIT = {
  type: "object",
  required: ["prefix"],
  additionalProperties: false,
  properties: { prefix: { type: "string", pattern: `^[01]{0,${MAX_PREFIX_BITS}}$` } },
};

const EPOCH = {
  type: "object",
  additionalProperties: false,
  properties: { validators: { type: "integer", minimum: 1, maximum: MAX_VALIDATORS } },
};

export function addAdminRoutes(app: FastifyInstance, node: NetworkNode, token: string): void {
  const expected = sha256(utf8ToBytes(`Bearer ${token}`));
  async function onRequest({ headers }: FastifyRequest): Promise<void> {
    if (!timingSafeEqual(sha256(utf8ToBytes(headers.authorization ?? "")), expected)) {
      throw new Rejection("unauthenticated", "this route needs the token in the node's admin.token");
    }
  }

  app.post<{ Body: { prefix: string } }>(
    "/v1/admin/split",
    { onRequest, schema: { body: SPLIT } },
    async ({ body }) => networkStatus(node.genesis, await node.split(body.prefix)),
  );
  app.post<{ Body: { validators?: number } }>(
    "/v1/admin/epoch",
    { onRequest, schema: { body: EPOCH } },
    async ({ body }) => networkStatus(node.genesis, await node.changeEpoch(body.validators)),
  );
}
