/**
 * Serves a list of routes on a port.
 *
 * @module
 */
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { InputError } from "../../../base/input-error.js";
import { messageOf } from "../../protocol/errors.js";
import { type Failure, failureOf } from "../../protocol/http.js";
import { inTurn } from "../turns.js";
import { corsHeaders, parseOrigin } from "./cors.js";
import { dispatch, router } from "./dispatch.js";
import { HttpError, type HttpReply, jsonReply, type Route } from "./route.js";
import { Traffic, type TrafficLimits } from "./traffic.js";

export interface ServingOptions {
  /** 127.0.0.1 by default. */
  host?: string;
  /** Any free port by default. */
  port?: number;
  /** The origins whose pages may submit requests, such as `https://wallet.example`, or `*`. Any page may read. */
  allowOrigins?: readonly string[];
  /** Hears of the service's own faults. */
  log?(line: string): void;
}

export interface Listener {
  readonly url: string;
  /** Takes no more requests, and lets those in hand finish. The node stays open. */
  close(): Promise<void>;
}

interface TransportOptions extends ServingOptions {
  limits?: Partial<TrafficLimits>;
  onAnswer?(route: Route | undefined, status: number, seconds: number): void;
}

const DRAIN_MS = 5000;

/** Connections that may wait to be accepted. Node allows 511, which a burst of wallets exceeds. */
const BACKLOG = 4096;

/** How many requests a connection may send ahead of their answers. */
const MAX_PIPELINED = 32;

const TIMEOUTS = {
  headersTimeout: 30_000,
  connectionsCheckingInterval: 5000,
  // `Traffic` times bodies.
  requestTimeout: 0,
  // Longer than the minute for which load balancers commonly keep a connection.
  keepAliveTimeout: 72_000,
};

/** What the caller is told of an error. The words of the service's own faults go to the log alone. */
export function publicFailure(error: unknown, log?: (line: string) => void): Failure {
  if (error instanceof HttpError) return { status: error.status, error: error.message };
  const known = failureOf(error);
  if (known !== undefined) return known;
  log?.(messageOf(error));
  return { status: 500, error: "the service failed; the request may be sent again" };
}

export async function serveRoutes(
  routes: readonly Route[],
  options: TransportOptions = {},
): Promise<Listener> {
  const { host = "127.0.0.1", port = 0, log, onAnswer } = options;
  const origins = (options.allowOrigins ?? []).map(parseOrigin);
  const find = router(routes);
  const traffic = new Traffic(options.limits);
  const calls = new Set<AbortController>();
  let closed: Promise<void> | undefined;

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method = "", url = "", headers } = request;
    const started = performance.now();
    const asksFirst = method === "OPTIONS";
    const match = find(asksFirst ? (headers["access-control-request-method"] ?? "") : method, url);
    const call = new AbortController();
    calls.add(call);
    const leave = (): void => call.abort();
    response.on("close", leave);
    if (closed !== undefined) call.abort();

    let reply: HttpReply;
    try {
      if (match === undefined) throw new HttpError(404, "this service has no such route");
      reply = asksFirst ? jsonReply({}) : await dispatch(match, request, traffic, call);
    } catch (error) {
      const failure = publicFailure(error, error === call.signal.reason || closed ? undefined : log);
      reply = jsonReply(failure, failure.status);
    }
    calls.delete(call);
    response.off("close", leave);
    response.writeHead(reply.status, {
      "content-type": reply.type,
      "content-length": reply.content.length,
      "x-content-type-options": "nosniff",
      ...corsHeaders(match?.route.access ?? "read", origins, headers),
      ...(reply.status === 503 && { "retry-after": "1" }),
      ...(closed !== undefined && { connection: "close" }),
    });
    traffic.send(response, method === "HEAD" ? new Uint8Array() : reply.content);
    onAnswer?.(match?.route, reply.status, (performance.now() - started) / 1000);
  }

  const waiting = new WeakMap<Socket, number>();
  const server = createServer(TIMEOUTS, (request, response) => {
    const { socket } = request;
    const count = (change: number): number => {
      waiting.set(socket, (waiting.get(socket) ?? 0) + change);
      return waiting.get(socket) ?? 0;
    };
    const start = (): void => {
      count(-1);
      if (socket.destroyed) return;
      traffic.seat(socket);
      answer(request, response).catch((error) => {
        log?.(messageOf(error));
        socket.destroy();
      });
    };
    // Requests sent ahead take turns. Otherwise one packet could have a thousand large answers made at once.
    if (count(1) > MAX_PIPELINED) socket.destroy();
    else if (response.socket === null) response.once("socket", () => inTurn(start));
    else inTurn(start);
  });
  server.on("connection", (socket) => traffic.seat(socket));

  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), "listening");
  } catch (error) {
    throw new InputError(`cannot listen on ${host}, port ${port}: ${messageOf(error)}`);
  }
  // Such as running out of descriptors, which passes.
  server.on("error", (error) => log?.(messageOf(error)));
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${bound.family === "IPv6" ? `[${bound.address}]` : bound.address}:${bound.port}`,
    close() {
      closed ??= new Promise((resolve) => {
        const impatience = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
        server.close(() => resolve(clearTimeout(impatience)));
      });
      for (const call of calls) call.abort();
      return closed;
    },
  };
}
