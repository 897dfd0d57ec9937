/**
 * The routes for shards and mirrors: the core's transactions and state, and the archive's files.
 * Proofs run to megabytes, so these bodies are the binary formats themselves.
 *
 * @module
 */

import { z } from "zod";
import { Rejection } from "../../../../spec/support/rejection.js";
import { ARCHIVE_PATH } from "../../protocol/archive-layout.js";
import type { CoreLink } from "../../protocol/core-link.js";
import { BINARY } from "../../protocol/http.js";
import { CERTIFIED_STATE, type CertifiedState } from "../../protocol/state.js";
import { MAX_TRANSACTION_BYTES } from "../../protocol/transactions.js";
import type { Archive } from "../archive/archive.js";
import { bytesReply, defineRoute, HttpError, type HttpReply, jsonReply, type Route } from "./route.js";

/** A validator's votes on committed rounds, each laid out as a certified state whose seal may lack a quorum. */
export interface BallotBox {
  /** Like a link's `submit`, but answers as soon as this validator has committed the round. */
  propose: CoreLink["submit"];
  of(round: number, signal: AbortSignal): Promise<CertifiedState>;
}

const stateReply = (certified: CertifiedState): HttpReply => bytesReply(CERTIFIED_STATE.encode(certified));

function taking(path: string, summary: string, answer: string, submit: CoreLink["submit"]): Route {
  return defineRoute({
    method: "POST",
    path,
    summary,
    access: "private",
    upload: MAX_TRANSACTION_BYTES,
    answers: {
      200: { description: answer, type: BINARY },
      422: { description: "The core refuses the transaction, by the rule named." },
    },
    handle: async ({ upload, signal }) => stateReply(await submit(upload, signal)),
  });
}

export function coreRoutes(link: CoreLink): Route[] {
  return [
    taking(
      "/v1/core/transactions",
      "Have a shard's update, a split or an epoch change certified",
      "The certified state of the round that took it, or of a later one.",
      link.submit.bind(link),
    ),
    defineRoute({
      method: "GET",
      path: "/v1/core/state",
      summary: "The latest certified state",
      access: "read",
      answers: { 200: { description: "The core's state, its seal and the Trust Base.", type: BINARY } },
      handle: async ({ signal }) => stateReply(await link.latest(signal)),
    }),
  ];
}

export function ballotRoutes(ballots: BallotBox): Route[] {
  const ballot = "A certified state whose seal may have fewer votes than a quorum.";
  return [
    taking(
      "/v1/core/ballots",
      "This validator's vote on the round that takes a transaction",
      ballot,
      ballots.propose,
    ),
    defineRoute({
      method: "GET",
      path: "/v1/core/ballots/{round}",
      summary: "This validator's vote on a round, once it is committed",
      access: "read",
      params: z.object({ round: z.string().regex(/^[1-9]\d{0,9}$/, "a round is a whole number from 1") }),
      answers: { 200: { description: ballot, type: BINARY } },
      handle: async ({ params, signal }) => stateReply(await ballots.of(Number(params.round), signal)),
    }),
  ];
}

const SUMMARY = z.object({
  rounds: z.int(),
  pruned: z.int().describe("The rounds up to this one have lost their proofs."),
  checkpoint: z.object({ round: z.int(), object: z.string() }).nullable(),
});

/** Damage is this service's fault. As a `Rejection` it would tell a mirror that the history is false. */
function fileOf(archive: Archive, path: string): Uint8Array | undefined {
  try {
    return archive.file(path);
  } catch (error) {
    throw error instanceof Rejection ? new HttpError(500, error.message) : error;
  }
}

export function archiveRoutes(archive: Archive): Route[] {
  return [
    defineRoute({
      method: "GET",
      path: "/v1/archive",
      summary: "What the archive holds",
      access: "read",
      answers: { 200: { description: "Its rounds and its latest checkpoint.", schema: SUMMARY } },
      handle: () => jsonReply(archive.summary()),
    }),
    defineRoute({
      method: "GET",
      path: "/v1/archive/{file*}",
      summary: "A file of the archive",
      access: "read",
      params: z.object({ file: z.string().describe("genesis.json, index/PAGE or objects/XX/HASH") }),
      answers: {
        200: { description: "The file.", type: BINARY },
        404: { description: "The archive has no such file." },
      },
      handle({ params: { file } }) {
        const bytes = ARCHIVE_PATH.test(file) ? fileOf(archive, file) : undefined;
        if (bytes === undefined) throw new HttpError(404, "the archive has no such file");
        return bytesReply(bytes);
      },
    }),
  ];
}
