/**
 * The routes by which an operator has a running node use its keys: to split a shard, or to change the epoch.
 *
 * @module
 */
import { timingSafeEqual } from "node:crypto";
import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { MAX_VALIDATORS } from "../../../../spec/9-network/committee.js";
import { MAX_PREFIX_BITS } from "../../../../spec/9-network/scheme.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { networkStatus } from "../../protocol/status.js";
import type { NetworkNode } from "../node.js";
import { defineRoute, jsonReply, type Route } from "./route.js";
import { NETWORK_STATUS_SCHEMA } from "./status-routes.js";

export function adminRoutes(node: NetworkNode, token: string): Route[] {
  const expected = sha256(utf8ToBytes(`Bearer ${token}`));
  const common = {
    method: "POST",
    access: "private",
    answers: {
      200: { description: "The network after the change.", schema: NETWORK_STATUS_SCHEMA },
      403: { description: "The token is not that of the node's admin.token." },
    },
    guard({ authorization = "" }) {
      if (!timingSafeEqual(sha256(utf8ToBytes(authorization)), expected)) {
        throw new Rejection("unauthenticated", "this route needs the token in the node's admin.token");
      }
    },
  } satisfies Partial<Route>;

  return [
    defineRoute({
      ...common,
      path: "/v1/admin/split",
      summary: "Split a shard in two",
      body: z.strictObject({ prefix: z.string().regex(new RegExp(`^[01]{0,${MAX_PREFIX_BITS}}$`)) }),
      handle: async ({ body }) => jsonReply(networkStatus(node.genesis, await node.split(body.prefix))),
    }),
    defineRoute({
      ...common,
      path: "/v1/admin/epoch",
      summary: "Hand the embedded core over to fresh keys",
      body: z.strictObject({
        validators: z.int().min(1).max(MAX_VALIDATORS).optional(),
        force: z.boolean().optional().describe("Even if it strands wallets' tokens."),
      }),
      handle: async ({ body }) =>
        jsonReply(networkStatus(node.genesis, await node.changeEpoch(body.validators, body))),
    }),
  ];
}
