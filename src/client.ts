/**
 * A network's client, as `unicity-aggregation/client`. It imports nothing of Node, so it runs in a browser too.
 *
 * @module
 */
export type { Genesis } from "../spec/network/genesis.js";
export { Rejection } from "../spec/rejection.js";
export { InputError } from "./input-error.js";
export { Misdirected, Unavailable } from "./network/errors.js";
export { parseGenesis } from "./network/formats/genesis.js";
export { NetworkClient, type ProvedKey } from "./network/http/client.js";
