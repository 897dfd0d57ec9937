/**
 * The routes for shards and mirrors: the core's transactions and state, and the archive's files.
 * Proofs run to megabytes, so these bodies are the binary formats themselves.
 *
 * @module
 */
import type { FastifyInstance, FastifyReply, RouteShorthandOptionsWithHandler } from "fastify";
import { InputError } from "../../../base/input-error.js";
import { ARCHIVE_PATH } from "../../protocol/archive-layout.js";
import type { CoreLink } from "../../protocol/core-link.js";
import { Unavailable } from "../../protocol/errors.js";
import { BINARY } from "../../protocol/http.js";
import { CERTIFIED_STATE, type CertifiedState } from "../../protocol/state.js";
import { MAX_TRANSACTION_BYTES } from "../../protocol/transactions.js";
import type { Archive } from "../archive/archive.js";

/** Anyone may post a transaction, so the bytes that are in hand at once are bounded before they are read. */
const MAX_HELD_BYTES = 8 * MAX_TRANSACTION_BYTES;

function sendBytes(reply: FastifyReply, bytes: Uint8Array): FastifyReply {
  return reply.type(BINARY).send(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
}

/** A validator's votes on committed rounds, each laid out as a certified state whose seal may lack a quorum. */
export interface BallotBox {
  /** Like a link's `submit`, but answers as soon as this validator has committed the round. */
  propose: CoreLink["submit"];
  of(round: number, signal: AbortSignal): Promise<CertifiedState>;
}

export function addCoreRoutes(
  app: FastifyInstance,
  { link, archive, ballots }: { link: CoreLink; archive?: Archive; ballots?: BallotBox },
  closing: AbortSignal,
): void {
  let held = 0;
  app.addContentTypeParser(BINARY, { parseAs: "buffer" }, (_, body, done) => done(null, body));
  const taking = (submit: CoreLink["submit"]): RouteShorthandOptionsWithHandler => ({
    bodyLimit: MAX_TRANSACTION_BYTES,
    async onRequest({ headers }, reply) {
      const size = Math.min(
        Number(headers["content-length"] ?? MAX_TRANSACTION_BYTES),
        MAX_TRANSACTION_BYTES,
      );
      if (held + size > MAX_HELD_BYTES) throw new Unavailable("the core has too many transactions in hand");
      held += size;
      reply.raw.once("close", () => {
        held -= size;
      });
    },
    async handler({ body }, reply) {
      if (!(body instanceof Uint8Array)) throw new InputError(`a transaction is sent as ${BINARY}`);
      return sendBytes(reply, CERTIFIED_STATE.encode(await submit(new Uint8Array(body), closing)));
    },
  });
  app.post("/v1/core/transactions", taking(link.submit.bind(link)));
  app.get("/v1/core/state", async (_, reply) =>
    sendBytes(reply, CERTIFIED_STATE.encode(await link.latest(closing))),
  );

  if (ballots !== undefined) {
    app.post("/v1/core/ballots", taking(ballots.propose));
    app.get<{ Params: { round: string } }>(
      "/v1/core/ballots/:round",
      async ({ params: { round } }, reply) => {
        if (!/^[1-9]\d{0,9}$/.test(round)) throw new InputError("a round is a whole number from 1");
        return sendBytes(reply, CERTIFIED_STATE.encode(await ballots.of(Number(round), closing)));
      },
    );
  }

  if (archive === undefined) return;
  app.get("/v1/archive", async () => archive.summary());
  app.get<{ Params: { "*": string } }>("/v1/archive/*", async ({ params }, reply) => {
    const bytes = ARCHIVE_PATH.test(params["*"]) ? archive.file(params["*"]) : undefined;
    if (bytes !== undefined) return sendBytes(reply, bytes);
    return reply.code(404).send({ status: 404, error: "the archive has no such file" });
  });
}
