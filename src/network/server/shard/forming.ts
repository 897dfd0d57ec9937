/**
 * How requests become the leaves of a round. On most networks they are the same thing.
 *
 * @module
 */
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import type { CertifiedState } from "../../protocol/state.js";

export const MAX_NOTE_BYTES = 512;

/** A leaf, with bytes that the shard keeps beside it. No root covers them. */
export interface NotedBinding extends Binding {
  readonly note?: Uint8Array;
}

/**
 * Gives each request's leaf, which has the same key, or `null` to drop the request. It is asked when a batch forms,
 * and never again once that batch is in the log.
 */
export type Forming = (requests: readonly Binding[], certified: CertifiedState) => (NotedBinding | null)[];
