/**
 * What the shards of one process know of the core. Every answer of the link is verified here, once, and the
 * view never moves back, so a lagging or lying source can delay a shard but not mislead it.
 *
 * @module
 */
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import type { CoreLink } from "../../protocol/core-link.js";
import { messageOf } from "../../protocol/errors.js";
import { type CertifiedState, genesisState, verifyCertifiedState } from "../../protocol/state.js";

export class CoreView {
  readonly #genesis: Genesis;
  readonly #link: CoreLink;
  readonly #onAdvance: () => void;
  #latest: CertifiedState;

  constructor(genesis: Genesis, link: CoreLink, onAdvance: () => void) {
    this.#genesis = genesis;
    this.#link = link;
    this.#onAdvance = onAdvance;
    this.#latest = genesisState(genesis);
  }

  get latest(): CertifiedState {
    return this.#latest;
  }

  /** Takes note of a state that was verified before it was stored. */
  remember(certified: CertifiedState): void {
    if (certified.state.round > this.#latest.state.round) this.#latest = certified;
  }

  async submit(transaction: Uint8Array, signal?: AbortSignal): Promise<void> {
    this.#learn(await this.#link.submit(transaction, signal));
  }

  async refresh(signal?: AbortSignal): Promise<void> {
    this.#learn(await this.#link.latest(signal));
  }

  #learn(claimed: CertifiedState): void {
    if (claimed.state.round <= this.#latest.state.round) return;
    try {
      this.#latest = verifyCertifiedState(this.#genesis, claimed, this.#latest.trustBase);
    } catch (cause) {
      // A false answer is no answer. As a `Rejection` it would pass for the core's refusal.
      throw new Error(`the core's answer does not verify: ${messageOf(cause)}`, { cause });
    }
    this.#onAdvance();
  }
}
