/**
 * Moves bodies in and out, so that no caller can hold memory or connections at the others' cost. Only bytes that are
 * really in hand count, and a transfer that stalls or crawls is ended.
 *
 * @module
 */
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { Unavailable } from "../../protocol/errors.js";
import { MAX_TRANSACTION_BYTES } from "../../protocol/transactions.js";
import { Allowance, type Share } from "./allowance.js";
import { HttpError } from "./route.js";

export interface TrafficLimits {
  readonly connections: number;
  /** For the bodies of all requests together, and as much again for all answers. */
  readonly heldBytes: number;
  /** The unit of the limits below. */
  readonly tickMs: number;
}

const LIMITS: TrafficLimits = { connections: 4096, heldBytes: 8 * MAX_TRANSACTION_BYTES, tickMs: 1000 };

const IDLE_TICKS = 10;
/** A transfer has this long, and one more tick for each `BYTES_A_TICK` that it has moved. */
const GRACE_TICKS = 60;
const BYTES_A_TICK = 16 * 1024;

/** What a piece of a body costs beside its bytes. A sender chooses how small the pieces are. */
const PIECE_OVERHEAD = 256;
const SLICE_BYTES = 64 * 1024;

interface Pace {
  moved(bytes: number): void;
  stop(): void;
}

/** As plain bytes. A small body comes in one piece, which is not copied. */
function joined(pieces: readonly Buffer[], size: number): Uint8Array {
  const { buffer, byteOffset } = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces, size);
  return new Uint8Array(buffer, byteOffset, size);
}

export class Traffic {
  readonly #tickMs: number;
  readonly #connections: Allowance;
  readonly #incoming: Allowance;
  readonly #outgoing: Allowance;
  /** What each transfer does at a tick. They share a timer, which runs while there are any. */
  readonly #paced = new Set<() => void>();
  #ticker: NodeJS.Timeout | undefined;
  readonly #seats = new WeakMap<Socket, Share>();

  constructor(limits: Partial<TrafficLimits> = {}) {
    const { connections, heldBytes, tickMs } = { ...LIMITS, ...limits };
    this.#tickMs = tickMs;
    this.#connections = new Allowance(connections);
    this.#incoming = new Allowance(heldBytes);
    this.#outgoing = new Allowance(heldBytes);
  }

  /** Counts a connection, or notes that it is in use again: of one address, the longest unused goes first. */
  seat(socket: Socket): void {
    const earlier = this.#seats.get(socket);
    if (earlier === undefined) socket.once("close", () => this.#seats.get(socket)?.release());
    earlier?.release();
    const share = this.#connections.open(socket.remoteAddress ?? "", () => socket.destroy());
    this.#seats.set(socket, share);
    share.take(1);
  }

  /** Reads a body, which counts as held until `use` has settled. */
  async receive<T>(
    request: IncomingMessage,
    limit: number,
    use: (body: Uint8Array) => Promise<T>,
  ): Promise<T> {
    const tooLarge = (): Error => new HttpError(413, `the body is too large: the limit is ${limit} bytes`);
    if (Number(request.headers["content-length"]) > limit) throw tooLarge();
    let fail: (error: Error) => void = () => {};
    const share = this.#incoming.open(request.socket.remoteAddress ?? "", () =>
      fail(new Unavailable("the service has too many requests in hand")),
    );
    const pace = this.#pace(() => fail(new HttpError(408, "the body came too slowly")));
    const pieces: Buffer[] = [];
    let size = 0;
    const collect = (piece: Buffer): void => {
      size += piece.length;
      if (size > limit) fail(tooLarge());
      else pieces.push(piece);
      pace.moved(piece.length);
      share.take(piece.length + PIECE_OVERHEAD);
    };
    try {
      await new Promise((resolve, reject) => {
        fail = reject;
        request.on("data", collect).once("end", resolve);
        request.once(
          "close",
          () => request.readableEnded || reject(new HttpError(400, "the body was cut short")),
        );
      }).finally(() => {
        pace.stop();
        request.off("data", collect);
      });
      share.pin();
      return await use(joined(pieces.splice(0), size));
    } finally {
      pieces.length = 0;
      share.release();
    }
  }

  /** Writes an answer's body, a slice at a time so that its progress shows. */
  send(response: ServerResponse, content: Uint8Array): void {
    const { req: request } = response;
    const drop = (): void => void request.socket.destroy();
    if (request.socket.destroyed) return;
    const isShort = content.length <= SLICE_BYTES;
    if (isShort) response.end(content);
    // Most answers are in the system's hands at once, and then there is nothing to watch.
    if (response.writableFinished && request.complete) return;
    const share = this.#outgoing.open(request.socket.remoteAddress ?? "", drop);
    const pace = this.#pace(drop);
    response.once("close", () => {
      share.release();
      pace.stop();
      // A refused body is read on for a while, and dropped: a reset could overtake the answer.
      if (request.complete) return;
      const linger = setTimeout(() => request.complete || drop(), IDLE_TICKS * this.#tickMs);
      linger.unref();
    });
    share.take(content.length);
    const write = (at: number): void => {
      const slice = content.subarray(at, at + SLICE_BYTES);
      if (at + SLICE_BYTES >= content.length) response.end(slice);
      else
        response.write(slice, (error) => {
          pace.moved(slice.length);
          if (!error) write(at + SLICE_BYTES);
        });
    };
    if (!isShort) write(0);
  }

  /** Counts ticks and not time, so that a caller is not blamed for the seconds in which this process was busy. */
  #pace(onSlow: () => void): Pace {
    let [quiet, credit] = [0, GRACE_TICKS];
    const tick = (): void => {
      if (++quiet > IDLE_TICKS || --credit < 0) onSlow();
    };
    this.#paced.add(tick);
    this.#ticker ??= setInterval(() => this.#tick(), this.#tickMs).unref();
    return {
      moved(bytes) {
        quiet = 0;
        credit += bytes / BYTES_A_TICK;
      },
      stop: () => void this.#paced.delete(tick),
    };
  }

  #tick(): void {
    for (const tick of this.#paced) tick();
    if (this.#paced.size > 0) return;
    clearInterval(this.#ticker);
    this.#ticker = undefined;
  }
}
