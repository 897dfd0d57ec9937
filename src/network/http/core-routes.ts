/**
 * The routes for shards and mirrors: the core's transactions and state, and the archive's files.
 * Proofs run to megabytes, so these bodies are the binary formats themselves.
 *
 * @module
 */
import type { FastifyInstance, FastifyReply } from "fastify";
import { InputError } from "../../input-error.js";
import type { Archive } from "../archive/archive.js";
import { ARCHIVE_PATH } from "../archive/layout.js";
import type { CoreLink } from "../core/link.js";
import { CERTIFIED_STATE } from "../core/state.js";
import { MAX_TRANSACTION_BYTES } from "../core/transactions.js";
import { Unavailable } from "../errors.js";
import { BINARY } from "./protocol.js";

/** Anyone may post a transaction, so the bytes that are in hand at once are bounded before they are read. */
const MAX_HELD_BYTES = 8 * MAX_TRANSACTION_BYTES;

function sendBytes(reply: FastifyReply, bytes: Uint8Array): FastifyReply {
  return reply.type(BINARY).send(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
}

export function addCoreRoutes(
  app: FastifyInstance,
  { link, archive }: { link: CoreLink; archive?: Archive },
  closing: AbortSignal,
): void {
  let held = 0;
  app.addContentTypeParser(BINARY, { parseAs: "buffer" }, (_, body, done) => done(null, body));
  app.post("/v1/core/transactions", {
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
      return sendBytes(reply, CERTIFIED_STATE.encode(await link.submit(new Uint8Array(body), closing)));
    },
  });
  app.get("/v1/core/state", async (_, reply) =>
    sendBytes(reply, CERTIFIED_STATE.encode(await link.latest(closing))),
  );

  if (archive === undefined) return;
  app.get("/v1/archive", async () => archive.summary());
  app.get<{ Params: { "*": string } }>("/v1/archive/*", async ({ params }, reply) => {
    const bytes = ARCHIVE_PATH.test(params["*"]) ? archive.file(params["*"]) : undefined;
    if (bytes !== undefined) return sendBytes(reply, bytes);
    return reply.code(404).send({ status: 404, error: "the archive has no such file" });
  });
}
