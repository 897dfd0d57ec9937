/**
 * How a shard reaches the core, whether that is in the same process, behind HTTP, or a committee.
 * The shard verifies each answer itself, so a link needs no trust.
 *
 * @module
 */
import type { CertifiedState } from "./state.js";

export interface CoreLink {
  /**
   * Resolves, once the transaction is certified, with the state of that round or a later one. A `Rejection`
   * means that the core refused it. Any other error leaves the outcome open, and the shard sends it again.
   */
  submit(transaction: Uint8Array, signal?: AbortSignal): Promise<CertifiedState>;
  /** The latest certified state that can be had. */
  latest(signal?: AbortSignal): Promise<CertifiedState>;
}
