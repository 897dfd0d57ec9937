/**
 * Keeps a serving shard's requests small where the proof is the transcript. Its size then follows the values and the
 * keys' paths, which strangers choose, and a committee holds up every shard while it passes one large request around.
 *
 * @module
 */
import type { Genesis } from "../../../../spec/9-network/genesis.js";

export const BUDGET_BYTES = 4 * 2 ** 20;

/** Aiming below the budget spares most batches a second merge. */
const AIM = 0.85;

export class TranscriptBudget {
  /** About how many keys fit, going by the last merge. It rises again when requests get smaller. */
  keys = Number.POSITIVE_INFINITY;
  readonly #bytes: number;

  constructor({ suiteName }: Pick<Genesis, "suiteName">) {
    this.#bytes = suiteName === "sha256" ? BUDGET_BYTES : Number.POSITIVE_INFINITY;
  }

  /** How many to keep of a batch of so many keys, whose transcript has so many bytes. It is at least one. */
  keep(keys: number, bytes: number): number {
    this.keys = Math.max(1, Math.floor((AIM * keys * this.#bytes) / bytes));
    return bytes > this.#bytes ? this.keys : keys;
  }
}
