/**
 * What the shards of one process know of the core. Every answer of a remote core is verified here, once, and the
 * view never moves back, so a lagging or lying source can delay a shard but not mislead it.
 *
 * @module
 */
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { equalBytes } from "../../../../spec/primitives/bits.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import type { CoreLink } from "../../protocol/core-link.js";
import { messageOf } from "../../protocol/errors.js";
import {
  CERTIFIED_STATE,
  type CertifiedState,
  genesisState,
  verifyCertifiedState,
} from "../../protocol/state.js";

export class CoreView {
  /** When the core last answered, by `performance.now()`; nothing if it has not. */
  heardAt: number | undefined;
  readonly #genesis: Genesis;
  readonly #link: CoreLink;
  readonly #onAdvance: () => void;
  /** Whether the core is in this process. */
  readonly #isOwn: boolean;
  #latest: CertifiedState;
  #recalled: { bytes: Uint8Array; certified: CertifiedState } | undefined;

  constructor(genesis: Genesis, link: CoreLink, onAdvance: () => void = () => {}, { isOwn = false } = {}) {
    this.#isOwn = isOwn;
    this.#genesis = genesis;
    this.#link = link;
    this.#onAdvance = onAdvance;
    this.#latest = genesisState(genesis);
  }

  get latest(): CertifiedState {
    return this.#latest;
  }

  /** Takes note of a state from a store. One that is damaged gives nothing, and the core will give another. */
  recall(bytes: Uint8Array): CertifiedState | undefined {
    // Shards that advance together store the same state.
    if (this.#recalled !== undefined && equalBytes(this.#recalled.bytes, bytes))
      return this.#recalled.certified;
    try {
      const certified = verifyCertifiedState(
        this.#genesis,
        CERTIFIED_STATE.decode(bytes),
        this.#latest.trustBase,
      );
      this.#recalled = { bytes, certified };
      if (certified.state.round > this.#latest.state.round) this.#latest = certified;
      return certified;
    } catch (error) {
      if (error instanceof Rejection) return undefined;
      throw error;
    }
  }

  async submit(transaction: Uint8Array, signal?: AbortSignal): Promise<void> {
    // What this very process has just signed needs no check. Its latest state does, for that may come from the disk.
    this.#learn(await this.#link.submit(transaction, signal), this.#isOwn);
  }

  async refresh(signal?: AbortSignal): Promise<void> {
    this.#learn(await this.#link.latest(signal));
  }

  #learn(claimed: CertifiedState, isTrusted = false): void {
    const isNews = claimed.state.round > this.#latest.state.round;
    try {
      if (isNews)
        this.#latest = isTrusted
          ? claimed
          : verifyCertifiedState(this.#genesis, claimed, this.#latest.trustBase);
    } catch (cause) {
      // A false answer is no answer. As a `Rejection` it would pass for the core's refusal.
      throw new Error(`the core's answer does not verify: ${messageOf(cause)}`, { cause });
    }
    this.heardAt = performance.now();
    if (isNews) this.#onAdvance();
  }
}
