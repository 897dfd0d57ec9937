/**
 * Running a network in your own process, as `unicity-aggregation/network`. It has all of the client too.
 *
 * @module
 */
export * from "./client.js";
export { pruneArchive } from "./history/accept.js";
export { type FoldArchiveOptions, type Folded, foldArchive } from "./history/fold.js";
export { initNetwork, type NetworkOptions, openArchive } from "./network/folder.js";
export { remoteCore } from "./network/http/remote.js";
export { type Listener, type ListenOptions, listen } from "./network/http/server.js";
export { type NetworkNode, openNode } from "./network/node.js";
export type { NodeOptions } from "./network/options.js";
