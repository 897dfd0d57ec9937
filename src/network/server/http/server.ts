/**
 * A network, or one role of it, over HTTP. docs/network.md lists the routes.
 *
 * @module
 */

import { setMaxListeners } from "node:events";
import type { AddressInfo } from "node:net";
import Fastify, { type FastifyError } from "fastify";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { InputError } from "../../../base/input-error.js";
import type { CoreLink } from "../../protocol/core-link.js";
import { messageOf } from "../../protocol/errors.js";
import { encodeGenesis } from "../../protocol/genesis.js";
import { type Failure, failureOf, MAX_JSON_BYTES } from "../../protocol/http.js";
import { networkStatus, type ServiceStatus } from "../../protocol/status.js";
import type { Archive } from "../archive/archive.js";
import type { NetworkNode } from "../node.js";
import { addAdminRoutes } from "./admin-routes.js";
import { addCoreRoutes, type BallotBox } from "./core-routes.js";
import { addMetrics } from "./metrics.js";
import { addShardRoutes } from "./shard-routes.js";

/** A core that is not a node's own, such as one validator of a committee. */
export interface CoreService {
  readonly genesis: Genesis;
  readonly link: CoreLink;
  readonly archive?: Archive;
  readonly ballots?: BallotBox;
}

export interface ListenOptions {
  /** 127.0.0.1 by default. */
  host?: string;
  /** Any free port by default. */
  port?: number;
  /** The bearer token of the routes that split a shard and change the epoch. Without it they do not exist. */
  adminToken?: string;
  /** Hears of the service's own faults. */
  log?(line: string): void;
}

export interface Listener {
  readonly url: string;
  /** Takes no more requests, and lets those in hand finish. The node stays open. */
  close(): Promise<void>;
}

const MAX_CONNECTIONS = 4096;
const REQUEST_MS = 60_000;
const DRAIN_MS = 5000;

/**
 * Serves a node until the listener is closed.
 *
 * @example
 * ```ts
 * const node = await openNode("net");
 * node.start();
 * const listener = await listen(node, { port: 8640 });
 * console.log(listener.url);
 * await listener.close();
 * await node.close();
 * ```
 */
export async function listen(
  service: NetworkNode | CoreService,
  options: ListenOptions = {},
): Promise<Listener> {
  const { host = "127.0.0.1", port = 0, adminToken, log } = options;
  const { genesis } = service;
  const node = "link" in service ? undefined : service;
  const core =
    "link" in service ? service : service.core && { link: service.core, archive: service.core.archive };
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);

  const app = Fastify({
    bodyLimit: MAX_JSON_BYTES,
    requestTimeout: REQUEST_MS,
    ajv: { customOptions: { coerceTypes: false, removeAdditional: false } },
  });
  app.server.maxConnections = MAX_CONNECTIONS;
  // A web page can post plain text to any address without asking; it cannot post JSON.
  app.removeContentTypeParser("text/plain");
  app.addHook("onSend", async (_, reply) => {
    reply.header("x-content-type-options", "nosniff");
    if (closing.signal.aborted) reply.header("connection", "close");
  });

  function describe(error: unknown): Failure {
    const known = failureOf(error);
    if (known !== undefined) return known;
    const { statusCode = 500 } = (error ?? {}) as FastifyError;
    if (statusCode < 500) return { status: statusCode, error: messageOf(error) };
    if (!closing.signal.aborted) log?.(messageOf(error));
    return { status: 500, error: "the service failed; the request may be sent again" };
  }
  app.setErrorHandler((error, _, reply) => {
    const failure = describe(error);
    if (failure.status === 503) reply.header("retry-after", 1);
    reply.code(failure.status).send(failure);
  });
  app.setNotFoundHandler((_, reply) =>
    reply.code(404).send({ status: 404, error: "this service has no such route" }),
  );

  async function status(): Promise<ServiceStatus> {
    const certified = (await core?.link.latest(closing.signal)) ?? (service as NetworkNode).certified;
    const kind = node === undefined ? "validator" : core === undefined ? "remote" : "embedded";
    return { ...networkStatus(genesis, certified), core: kind, serving: node?.shardStatus() ?? [] };
  }
  addMetrics(app, status);
  app.get("/v1/genesis", (_, reply) => reply.type("application/json").send(encodeGenesis(genesis)));
  app.get("/v1/status", status);
  app.get("/health", (_, reply) => {
    const parts = [node?.core, ...(node?.shardStatus() ?? [])];
    const troubles = [...new Set(parts.flatMap((part) => part?.trouble ?? []))];
    reply.code(troubles.length === 0 ? 200 : 503).send({ healthy: troubles.length === 0, troubles });
  });
  if (core !== undefined) addCoreRoutes(app, core, closing.signal);
  if (node !== undefined) addShardRoutes(app, node, describe, closing.signal);
  if (node !== undefined && adminToken !== undefined) addAdminRoutes(app, node, adminToken);

  await app.listen({ host, port }).catch(async (error) => {
    await app.close();
    throw new InputError(`cannot listen on ${host}, port ${port}: ${messageOf(error)}`);
  });
  const bound = app.server.address() as AddressInfo;
  return {
    url: `http://${bound.family === "IPv6" ? `[${bound.address}]` : bound.address}:${bound.port}`,
    async close() {
      closing.abort();
      const impatience = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
      await app.close();
      clearTimeout(impatience);
    },
  };
}
