/**
 * The Fiat–Shamir challenger: a duplex sponge on Poseidon2. It works in words of four field elements, one
 * extension element each; two words are the rate and two the capacity.
 *
 * @module
 */
import { embed, ZERO } from "../../spec/primitives/extension.js";
import type { Field } from "../field/algebra.js";

export interface Sponge<X> extends Pick<Field<X>, "constant" | "add"> {
  /** Poseidon2 on four words. */
  permute(state: readonly X[]): X[];
}

const RATE = 2;

export class Challenger<X> {
  readonly #ops: Sponge<X>;
  #state: X[];
  /** How many words of the rate have been handed out. */
  #sampled = RATE;

  constructor(ops: Sponge<X>) {
    this.#ops = ops;
    this.#state = Array(4).fill(ops.constant(ZERO));
  }

  /**
   * The state that absorbing a message permutes first. The message's length is added to the capacity, so
   * no message equals its extension by zeros, and no two messages equal their concatenation.
   */
  opening(message: readonly X[]): X[] {
    if (message.length === 0) throw new RangeError("an empty message would leave no trace in the transcript");
    const state = this.#overwritten(message, 0);
    return state.with(RATE, this.#ops.add(state[RATE], this.#ops.constant(embed(message.length))));
  }

  absorb(message: readonly X[]): void {
    this.#state = this.#ops.permute(this.opening(message));
    for (let at = RATE; at < message.length; at += RATE) {
      this.#state = this.#ops.permute(this.#overwritten(message, at));
    }
    this.#sampled = 0;
  }

  sample(): X {
    if (this.#sampled === RATE) {
      this.#state = this.#ops.permute(this.#state);
      this.#sampled = 0;
    }
    return this.#state[this.#sampled++];
  }

  #overwritten(message: readonly X[], at: number): X[] {
    return [message[at], message[at + 1] ?? this.#ops.constant(ZERO), this.#state[2], this.#state[3]];
  }
}
