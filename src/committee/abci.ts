/**
 * The server side of ABCI 2.0's socket protocol, by which CometBFT drives an application. CometBFT opens
 * four connections. On each it sends protobuf requests, each behind its length as a varint, and expects
 * the responses in the same order and form.
 *
 * Handlers are synchronous, so no two ever overlap: that is the global lock which the specification assumes.
 *
 * @module
 */
import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import { BinaryWriter } from "cosmjs-types/binary";
import { Request, Response } from "cosmjs-types/tendermint/abci/types";
import { Mutex } from "../../fri/support/mutex.js";

type Method = Exclude<keyof Request, "echo" | "flush" | "extendVote" | "verifyVoteExtension">;

/** Vote extensions stay off, so CometBFT never calls their two methods. */
export type Application = {
  [Name in Method]: (request: NonNullable<Request[Name]>) => Partial<NonNullable<Response[Name]>>;
};

/** Above the largest block that CometBFT allows, 100 MiB. */
export const MAX_MESSAGE_BYTES = 2 ** 27;

/** Cuts a stream into messages. A message of many chunks is copied once, when its last chunk has come. */
export class Deframer {
  #chunks: Buffer[] = [];
  #buffered = 0;
  #needed = 1;

  *push(chunk: Buffer): Generator<Uint8Array> {
    this.#chunks.push(chunk);
    this.#buffered += chunk.length;
    if (this.#buffered < this.#needed) return;
    let rest = Buffer.concat(this.#chunks);
    for (;;) {
      const start = rest.subarray(0, 5).findIndex((byte) => byte < 0x80) + 1;
      const length = rest.subarray(0, start || 5).reduceRight((high, byte) => 128 * high + (byte & 0x7f), 0);
      if (length > MAX_MESSAGE_BYTES || (start === 0 && rest.length >= 5)) {
        throw new Error(`an ABCI message is larger than the limit of ${MAX_MESSAGE_BYTES} bytes`);
      }
      this.#needed = start === 0 ? rest.length + 1 : start + length;
      if (rest.length < this.#needed) break;
      // Not a Buffer, whose `slice` would share memory where decoders expect a copy.
      yield new Uint8Array(rest.buffer, rest.byteOffset + start, length);
      rest = rest.subarray(this.#needed);
    }
    [this.#chunks, this.#buffered] = [[rest], rest.length];
  }
}

export function framed(message: Uint8Array): Uint8Array {
  return BinaryWriter.create().bytes(message).finish();
}

function respond(application: Application, request: Request): Response {
  if (request.flush !== undefined) return { flush: {} };
  if (request.echo !== undefined) return { echo: request.echo };
  const name = (Object.keys(application) as Method[]).find((method) => request[method] !== undefined);
  if (name === undefined) throw new Error("CometBFT called an ABCI method that this application lacks");
  const response: Response = { [name]: application[name](request[name] as never) };
  // Fills in the fields that the handler left out.
  return Response.fromPartial(response);
}

/**
 * Serves an application on a Unix socket, and returns how to stop. Whoever can open the socket can commit
 * blocks, so it belongs in a private folder. An error is fatal, as ABCI has it: no further call is served.
 * `prepare` sees the transactions of each request as soon as it comes, and the request then waits for it.
 */
export async function serveAbci(
  application: Application,
  path: string,
  onFault: (error: Error) => void,
  prepare?: (transactions: readonly Uint8Array[]) => Promise<void> | undefined,
): Promise<() => void> {
  const sockets = new Set<Socket>();
  const stop = (): void => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  const fail = (error: unknown): void => {
    stop();
    onFault(error as Error);
  };
  const server = createServer((socket) => {
    const deframer = new Deframer();
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
    // A broken connection means that CometBFT has ended, which its exit status tells better.
    socket.on("error", () => {});
    const turns = new Mutex();
    socket.on("data", (chunk) => {
      try {
        for (const message of deframer.push(chunk)) {
          const request = Request.decode(message);
          const { checkTx, processProposal, finalizeBlock } = request;
          const prepared = prepare?.(
            checkTx ? [checkTx.tx] : ((processProposal ?? finalizeBlock)?.txs ?? []),
          );
          void turns.run(async () => {
            try {
              await prepared;
              if (!socket.destroyed)
                socket.write(framed(Response.encode(respond(application, request)).finish()));
            } catch (error) {
              fail(error);
            }
          });
        }
      } catch (error) {
        fail(error);
      }
    });
  });
  await once(server.listen(path), "listening");
  return stop;
}
