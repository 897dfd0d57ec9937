/**
 * How a node is to run.
 *
 * @module
 */

import type { Prefix } from "../../../spec/9-network/scheme.js";
import { InputError } from "../../base/input-error.js";
import type { Store } from "../../dictionary/tree/store.js";
import type { CoreLink } from "../protocol/core-link.js";
import type { Request } from "../protocol/request.js";
import type { ProverOptions } from "./prover.js";
import type { Batching } from "./shard/queue.js";

export interface NodeOptions extends Partial<Batching>, ProverOptions {
  /** `all` by default: the embedded core and the shards. */
  role?: "all" | "core" | "shard";
  /** The folders under shards/ to open; all of them by default. */
  shards?: readonly Prefix[];
  /** For the role `shard`: where the core is. */
  core?: CoreLink;
  /** Decides whether a request may enter the queue; only `true` admits it. Without it, all may. */
  authenticate?(request: Request): boolean | Promise<boolean>;
  /** How often idle shards ask for the latest round; 500 by default. */
  followMs?: number;
  /** Hears of trouble that the node is working around. */
  log?(line: string): void;
  /** @internal Opens the store in a shard's folder; LMDB by default. */
  openStore?(folder: string): Store;
}

export function batchingOf({ batchSize = 4096, batchMs = 200, queueLimit = 65536 }: NodeOptions): Batching {
  const batching = { batchSize, batchMs, queueLimit };
  for (const [name, value] of Object.entries(batching)) {
    const least = name === "batchMs" ? 0 : 1;
    if (!Number.isInteger(value) || value < least || value >= 2 ** 31) {
      throw new InputError(`${name} is a whole number from ${least}`);
    }
  }
  return batching;
}
