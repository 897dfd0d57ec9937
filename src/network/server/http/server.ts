/**
 * A network, or one role of it, over HTTP. It lists its routes at /v1/openapi.json.
 *
 * @module
 */

import type { Genesis } from "../../../../spec/9-network/genesis.js";
import type { CoreLink } from "../../protocol/core-link.js";
import { networkStatus } from "../../protocol/status.js";
import type { Archive } from "../archive/archive.js";
import type { NetworkNode } from "../node.js";
import { fastestRecovery } from "../wallets/native.js";
import { rpcRoute } from "../wallets/rpc.js";
import { WalletService } from "../wallets/service.js";
import { adminRoutes } from "./admin-routes.js";
import { type CheckpointOptions, checkpointRoute } from "./checkpoint-routes.js";
import { archiveRoutes, type BallotBox, ballotRoutes, coreRoutes } from "./core-routes.js";
import { serviceMetrics } from "./metrics.js";
import { withOpenApi } from "./openapi.js";
import type { Route } from "./route.js";
import { shardRoutes } from "./shard-routes.js";
import { type Condition, statusRoutes } from "./status-routes.js";
import { type Listener, type ServingOptions, serveRoutes } from "./transport.js";

export type { Listener };

/** A core that is not a node's own, such as one validator of a committee. */
export interface CoreService {
  readonly genesis: Genesis;
  readonly link: CoreLink;
  readonly archive?: Archive;
  readonly ballots?: BallotBox;
  /** Each reason why it cannot do its job now. */
  troubles?(): readonly string[];
  /** Further routes of its own. */
  readonly routes?: readonly Route[];
}

export interface ListenOptions extends ServingOptions, Pick<CheckpointOptions, "prune"> {
  /** The bearer token of the routes that split a shard and change the epoch. Without it they do not exist. */
  adminToken?: string;
}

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
  const { adminToken, log } = options;
  const { genesis } = service;
  const node = "link" in service ? undefined : service;
  const core: Omit<CoreService, "genesis"> | undefined =
    "link" in service ? service : service.core && { link: service.core, archive: service.core.archive };

  const condition: Condition = {
    async status(signal) {
      const certified = (await core?.link.latest(signal)) ?? (service as NetworkNode).certified;
      const kind = node === undefined ? "validator" : core === undefined ? "remote" : "embedded";
      return { ...networkStatus(genesis, certified), core: kind, serving: node?.shardStatus() ?? [] };
    },
    troubles() {
      const parts = [node?.core, ...(node?.shardStatus() ?? [])];
      return [...new Set([...parts.flatMap((part) => part?.trouble ?? []), ...(core?.troubles?.() ?? [])])];
    },
  };
  const metrics = serviceMetrics(condition, core?.archive);
  const isForWallets = genesis.walletNetwork !== undefined;
  const routes = [
    node && shardRoutes(node, log).filter(({ access }) => !isForWallets || access !== "submit"),
    node && isForWallets ? rpcRoute(new WalletService(node, fastestRecovery(log)), log) : undefined,
    statusRoutes(genesis, condition),
    metrics.route,
    core && coreRoutes(core.link),
    core?.ballots && ballotRoutes(core.ballots),
    core?.routes,
    core?.archive && archiveRoutes(core.archive),
    core?.archive && checkpointRoute(core.archive, options),
    node && adminToken !== undefined ? adminRoutes(node, adminToken) : undefined,
  ].flatMap((some) => some ?? []);
  return serveRoutes(withOpenApi(routes), { ...options, onAnswer: metrics.onAnswer });
}
