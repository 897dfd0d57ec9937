/**
 * Running a network in your own process, as `unicity-aggregation/network`. It has all of the client too.
 *
 * @module
 */

export { pruneArchive } from "../history/accept.js";
export { type FoldArchiveOptions, type Folded, foldArchive } from "../history/fold.js";
export { remoteCore } from "../network/client/remote.js";
export { initNetwork, type NetworkOptions, openArchive } from "../network/server/folder.js";
export { type Listener, type ListenOptions, listen } from "../network/server/http/server.js";
export { type NetworkNode, openNode } from "../network/server/node.js";
export type { NodeOptions } from "../network/server/options.js";
export { listenAsGateway } from "../network/server/wallets/gateway.js";
export * from "./client.js";
