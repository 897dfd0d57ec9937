/**
 * Keeps the certified time near the true one while wallets are calling. Time enters the core only with a round, so
 * after a pause a shard asks for an empty one. A network that nobody calls makes no rounds.
 *
 * @module
 */
import { timeOf } from "../../../../spec/10-wallets/sealing.js";
import { within } from "../../../base/deadline.js";
import type { NetworkNode } from "../node.js";
import { deadlineTime } from "./leaves.js";

/** A caller starts a tick if the time lags by more than this… */
const STALE_SECONDS = 2;
/** …and waits for it beyond this, which is more than the ten seconds between CometBFT's idle blocks. */
const IDLE_SECONDS = 15;
/** From one tick to the next. A clock that is set ahead would otherwise ask for one after another. */
const PAUSE_MS = 2000;
const PATIENCE_MS = 4000;

export class WalletClock {
  readonly #node: Pick<NetworkNode, "certified" | "tick">;
  #ticking: Promise<void> | undefined;
  #lastTick = Number.NEGATIVE_INFINITY;

  constructor(node: Pick<NetworkNode, "certified" | "tick">) {
    this.#node = node;
  }

  /** Returns something to wait for if the time is far behind. That never fails: an old time is still a safe one. */
  freshen(): Promise<void> | undefined {
    const { state, seal } = this.#node.certified;
    // The last seal of an epoch may be by validators whom wallets no longer trust.
    const lag = seal?.successor === null ? deadlineTime(state) - timeOf(state) : Number.POSITIVE_INFINITY;
    const hasPaused = seal === null || performance.now() - this.#lastTick > PAUSE_MS;
    if (lag > STALE_SECONDS && this.#ticking === undefined && hasPaused) {
      this.#ticking = within(PATIENCE_MS, undefined, (signal) => this.#node.tick(signal))
        .catch(() => {})
        .finally(() => {
          this.#ticking = undefined;
          this.#lastTick = performance.now();
        });
    }
    return lag > IDLE_SECONDS ? this.#ticking : undefined;
  }
}
