/**
 * A shard's last few rounds. Most proofs that users ask for are of their keys, and those are made from memory: the
 * store takes twenty reads for a path, and as many hashes to check them.
 *
 * @module
 */
import type { Certificate } from "../../../../spec/5-certificates/certificate.js";
import { MAX_TOUCHED_KEYS, stepsIn } from "../../../dictionary/tree/touched.js";
import { idOfKey } from "./backlog.js";
import type { NotedBinding } from "./forming.js";

const MAX_ROUNDS = 16;

interface RecentRound {
  readonly ids: readonly string[];
  readonly touched: Uint8Array;
}

export class RecentRounds {
  /** Newest first, with none left out. */
  readonly #rounds: RecentRound[] = [];
  readonly #leaves = new Map<string, { readonly leaf: NotedBinding; readonly round: RecentRound }>();

  /** To be told of every commit. One that has no touched part outdates all before it. */
  add(leaves: readonly NotedBinding[], touched: Uint8Array | undefined): void {
    const kept = touched === undefined ? 0 : MAX_ROUNDS - 1;
    while (this.#rounds.length > (this.#leaves.size + leaves.length > MAX_TOUCHED_KEYS ? 0 : kept)) {
      for (const id of this.#rounds.pop()?.ids ?? []) this.#leaves.delete(id);
    }
    if (touched === undefined) return;
    const round = { ids: leaves.map(({ key }) => idOfKey(key)), touched };
    this.#rounds.unshift(round);
    for (const [i, id] of round.ids.entries()) this.#leaves.set(id, { leaf: leaves[i], round });
  }

  leaf(key: Uint8Array): NotedBinding | undefined {
    return this.#leaves.get(idOfKey(key))?.leaf;
  }

  /** Its bytes are this object's own: read them only. */
  path(key: Uint8Array): Certificate | undefined {
    const found = this.#leaves.get(idOfKey(key));
    if (found === undefined) return undefined;
    const parts = this.#rounds.slice(0, this.#rounds.indexOf(found.round) + 1).map(({ touched }) => touched);
    return { steps: stepsIn(parts, key), terminal: { key: found.leaf.key, value: found.leaf.value } };
  }
}
