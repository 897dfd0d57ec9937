/**
 * A network's client, as `unicity-aggregation/client`. It imports nothing of Node, so it runs in a browser too.
 *
 * @module
 */
export type { Genesis } from "../../spec/9-network/genesis.js";
export { Rejection } from "../../spec/support/rejection.js";
export type { RejectionRule } from "../../spec/support/rules.js";
export { InputError } from "../base/input-error.js";
export {
  type CallOptions,
  NetworkClient,
  type ProvedKey,
  type ProveKeyOptions,
} from "../network/client/client.js";
export { Misdirected, Unavailable } from "../network/protocol/errors.js";
export { parseGenesis } from "../network/protocol/genesis.js";
export { Contradicted } from "../verifiers/knowledge.js";
