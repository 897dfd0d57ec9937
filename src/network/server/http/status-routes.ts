/**
 * The routes that every role has: which network it is of, where that stands, and whether the role can do its job.
 *
 * @module
 */
import { z } from "zod";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { encodeGenesis } from "../../protocol/genesis.js";
import type { ServiceStatus } from "../../protocol/status.js";
import { defineRoute, JSON_TYPE, jsonReply, type Route, textReply } from "./route.js";

const digest = z.string().regex(/^[0-9a-f]{64}$/);
const prefix = z.string().regex(/^[01]*$/);

export const NETWORK_STATUS_SCHEMA = z.object({
  genesis: digest,
  alpha: z.int().describe("The network's identifier."),
  suite: z.string(),
  profile: z.string().nullable(),
  foldable: z.boolean(),
  round: z.int(),
  epoch: z.int().describe("The epoch of the next round."),
  validators: z.int(),
  threshold: z.int(),
  schemeCommitment: digest,
  globalRoot: digest,
  historyRoot: digest,
  scheme: z.array(prefix).describe("The prefix of each shard."),
  roots: z.array(digest.nullable()).describe("The root of each shard, or null while it is empty."),
});

const SERVICE_STATUS = NETWORK_STATUS_SCHEMA.extend({
  core: z.enum(["embedded", "validator", "remote"]),
  serving: z
    .array(
      z.object({
        prefix,
        round: z.int(),
        keys: z.int(),
        queued: z.int(),
        trouble: z.string().nullable(),
        proposes: z.boolean().optional().describe("Only for a replica."),
      }),
    )
    .describe("The shards that this process serves."),
});

const HEALTH = z.object({ healthy: z.boolean(), troubles: z.array(z.string()) });

/** What a role says of itself. */
export interface Condition {
  status(signal: AbortSignal): Promise<ServiceStatus>;
  /** Each reason why it cannot do its job now. */
  troubles(): readonly string[];
}

export function statusRoutes(genesis: Genesis, condition: Condition): Route[] {
  return [
    defineRoute({
      method: "GET",
      path: "/v1/genesis",
      summary: "The network's genesis.json",
      access: "read",
      answers: { 200: { description: "Compare its digest with one that you trust.", type: JSON_TYPE } },
      handle: () => textReply(encodeGenesis(genesis), `${JSON_TYPE}; charset=utf-8`),
    }),
    defineRoute({
      method: "GET",
      path: "/v1/status",
      summary: "The latest round, and the shards served here",
      access: "read",
      answers: { 200: { description: "Nothing in it is proved.", schema: SERVICE_STATUS } },
      handle: async ({ signal }) => jsonReply(await condition.status(signal)),
    }),
    healthRoute(condition),
  ];
}

export function healthRoute(condition: Pick<Condition, "troubles">): Route {
  return defineRoute({
    method: "GET",
    path: "/health",
    summary: "Whether this role can do its job",
    access: "read",
    answers: {
      200: { description: "It can.", schema: HEALTH },
      503: { description: "It cannot, for the reasons listed.", schema: HEALTH },
    },
    handle() {
      const troubles = condition.troubles();
      return jsonReply({ healthy: troubles.length === 0, troubles }, troubles.length === 0 ? 200 : 503);
    },
  });
}
