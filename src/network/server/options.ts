/**
 * How a node is to run.
 *
 * @module
 */

import type { Genesis } from "../../../spec/9-network/genesis.js";
import type { Prefix } from "../../../spec/9-network/scheme.js";
import { InputError } from "../../base/input-error.js";
import type { Store } from "../../dictionary/tree/store.js";
import type { CoreLink } from "../protocol/core-link.js";
import type { Request } from "../protocol/request.js";
import type { ProverOptions } from "./prover.js";
import type { Batching } from "./shard/batching.js";

export interface NodeOptions extends Partial<Batching>, ProverOptions {
  /** `all` by default: the embedded core and the shards. */
  role?: "all" | "core" | "shard";
  /** The folders under shards/ to open; all of them by default. */
  shards?: readonly Prefix[];
  /** For the role `shard`: where the core is. */
  core?: CoreLink;
  /** A PostgreSQL URL. The shards are then replicas, whose queues and logs are in that database. */
  database?: string;
  /** A folder, such as on another disk, to which the shards' logs move. Each shard keeps a link to its own. */
  logDir?: string;
  /** Decides whether a request may enter the queue; only `true` admits it. Without it, all may. */
  authenticate?(request: Request): boolean | Promise<boolean>;
  /** How often idle shards ask for the latest round; 500 by default. */
  followMs?: number;
  /** Hears of trouble that the node is working around. */
  log?(line: string): void;
  /** @internal Merges, proves, verifies and stores on the calling thread, even once it is started. */
  isSingleThreaded?: boolean;
  /** @internal Opens the store in a shard's folder, on the calling thread; LMDB by default. */
  openStore?(folder: string): Store;
}

/** A wallet network's round is mostly signatures. Back to back, they would take the time that requests need. */
const WALLET_ROUND_MS = 400;

export function batchingOf(options: NodeOptions, genesis?: Genesis): Batching {
  const pause = genesis?.walletNetwork === undefined ? 0 : WALLET_ROUND_MS;
  const { batchSize = 65536, batchMs = 20, roundMs = pause, queueLimit = 65536 } = options;
  const batching = { batchSize, batchMs, roundMs, queueLimit };
  for (const [name, value] of Object.entries(batching)) {
    const least = name.endsWith("Ms") ? 0 : 1;
    if (!Number.isInteger(value) || value < least || value >= 2 ** 31) {
      throw new InputError(`${name} is a whole number from ${least}`);
    }
  }
  return batching;
}
