/**
 * Running a network in your own process, as `unicity-aggregation/network`. It has all of the client too.
 *
 * @module
 */

export { type FoldArchiveOptions, type Folded, foldArchive } from "../history/fold.js";
export { type FollowOptions, followArchive } from "../history/follow.js";
export { submitCheckpoint } from "../history/service.js";
export { type FoldWorkerOptions, runFoldWorker } from "../history/worker.js";
export { remoteCore } from "../network/client/remote.js";
export { pruneArchive } from "../network/server/archive/accept.js";
export { initNetwork, type NetworkOptions, openArchive } from "../network/server/folder.js";
export { type Listener, type ListenOptions, listen } from "../network/server/http/server.js";
export { type NetworkNode, openNode } from "../network/server/node.js";
export type { NodeOptions } from "../network/server/options.js";
export { listenAsGateway } from "../network/server/wallets/gateway.js";
export * from "./client.js";
