/**
 * What a client asks a shard to record, and the shard's answer.
 *
 * @module
 */
import type { Binding } from "../../../spec/2-accumulator/maps.js";

export interface Request extends Binding {
  /** Whatever the `authenticate` hook asks for. It is not stored. */
  readonly credential?: string;
}

/** `queued`: it will be recorded. `recorded`: the key has this value under a certified root already. */
export type Admission = "queued" | "recorded";
