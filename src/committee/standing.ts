/**
 * What a validator says of itself to the others and to `rsmt committee status`. None of it is proved, and nothing
 * but a report of health depends on it.
 *
 * @module
 */
import { z } from "zod";
import { Endpoint } from "../network/client/endpoint.js";
import { defineRoute, jsonReply, type Route } from "../network/server/http/route.js";
import type { CometBftStatus } from "./cometbft.js";
import type { Member } from "./roster.js";

export interface ValidatorStanding {
  /** `null` if its CometBFT does not answer. */
  readonly engine: CometBftStatus | null;
  readonly troubles: readonly string[];
}

const PATH = "/v1/core/standing";

const STANDING = z.object({
  engine: z
    .object({
      nodeId: z.string(),
      latest: z.object({ height: z.int(), hash: z.string() }),
      latestTimeMs: z.int(),
      earliestHeight: z.int(),
      catchingUp: z.boolean(),
      voting: z.boolean(),
    })
    .nullable(),
  // They are printed, so they must hold nothing that a terminal obeys.
  troubles: z.array(z.string().regex(/^[ -~]{0,200}$/)).max(16),
}) satisfies z.ZodType<ValidatorStanding>;

export function standingRoute(standing: () => ValidatorStanding): Route {
  return defineRoute({
    method: "GET",
    path: PATH,
    summary: "This validator's blocks and troubles",
    access: "read",
    answers: { 200: { description: "As it last saw them.", schema: STANDING } },
    handle: () => jsonReply(standing()),
  });
}

/** Nothing from a validator that runs release 0.1, which lacks the route. */
export async function askStanding(
  { http }: Member,
  signal: AbortSignal,
): Promise<ValidatorStanding | undefined> {
  const bytes = await new Endpoint(`http://${http}`).find(PATH, { signal });
  return bytes && STANDING.parse(JSON.parse(new TextDecoder().decode(bytes)));
}
