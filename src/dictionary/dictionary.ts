/**
 * One tree with the proofs of its rounds, in a state. Its records:
 *
 * ```text
 * "rounds"   how many rounds are recorded, in decimal
 * "proof/n"  the proof of round n, counted from 1
 * ```
 *
 * @module
 */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { Mutex } from "../../fri/support/mutex.js";
import type { Root } from "../../spec/1-hashing/suite.js";
import type { SoundSuite } from "../../spec/1-hashing/suites.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import { Rejection } from "../../spec/support/rejection.js";
import { takeBindings, takeBytes } from "../base/arguments.js";
import { encodeCertificate } from "../formats/certificate.js";
import { type CertificateStatement, verifyCertificateFile } from "../verifiers/certificate.js";
import { verifyRoundFile } from "../verifiers/round.js";
import { type BackendSource, type ProvedRound, type ProveOptions, proveBatch } from "./prover.js";
import type { StoredState } from "./tree/state.js";

/**
 * An append-only dictionary that proves each of its rounds. `openDictionary` makes one.
 *
 * @example
 * ```ts
 * const [key, value] = [new Uint8Array(32).fill(1), new Uint8Array(32).fill(2)];
 * const dictionary: Dictionary = await openDictionary();
 * await dictionary.prove([{ key, value }]);
 * const { certificate } = dictionary.certify(key);
 * verify(certificate, { root: dictionary.root, key, value });
 * ```
 */
export class Dictionary {
  readonly #state: StoredState;
  readonly #backendFor: BackendSource;
  readonly #rounds = new Mutex();

  /** @internal */
  constructor(state: StoredState, backendFor: BackendSource) {
    this.#state = state;
    this.#backendFor = backendFor;
  }

  get suite(): SoundSuite {
    return this.#state.suite.name;
  }

  /** `null` while the dictionary is empty. */
  get root(): Root {
    return this.#state.tree().root;
  }

  /** The number of keys. */
  get size(): number {
    return this.#state.tree().size;
  }

  /** The number of rounds that have recorded a key. */
  get rounds(): number {
    return Number(new TextDecoder().decode(this.#state.record("rounds")));
  }

  get(key: Uint8Array): Uint8Array | undefined {
    return this.#state.tree().get(takeBytes(key, "the key"));
  }

  /**
   * Records the new keys of a batch and proves the round. The keys and the proof are stored together, or not at
   * all. `round` is the round's number, or `null` if no key was new: then the proof says that the root stays.
   * Calls take turns, and until one resolves the other methods answer for the root before it.
   */
  async prove(
    batch: readonly Binding[],
    options: ProveOptions = {},
  ): Promise<ProvedRound & { round: number | null }> {
    const taken = takeBindings(batch);
    return this.#rounds.run(() => this.#prove(taken, options));
  }

  /** The stored proof of a round, counted from 1. */
  proofOf(round: number): Uint8Array | undefined {
    return this.#state.record(`proof/${round}`);
  }

  /** Shows that a key is recorded, or that it is not. `certificate` is the content of a file for `verify`. */
  certify(key: Uint8Array): CertificateStatement & { certificate: Uint8Array } {
    const [tree, asked] = [this.#state.tree(), takeBytes(key, "the key")];
    const certificate = encodeCertificate({
      suite: this.suite,
      root: tree.root,
      key: asked,
      certificate: tree.certify(asked),
    });
    return { ...blamingTheState(() => verifyCertificateFile(certificate, {})), certificate };
  }

  /** Waits for the rounds under way. */
  async close(): Promise<void> {
    await this.#rounds.idle();
    await this.#state.close();
  }

  async #prove(
    batch: readonly Binding[],
    options: ProveOptions,
  ): Promise<ProvedRound & { round: number | null }> {
    const [tree, round] = [this.#state.tree(), this.rounds + 1];
    const { merge, proved } = await proveBatch(tree, batch, options, this.#backendFor).catch(blameTheState);
    // Even the empty round of the empty tree settles the suite.
    if (proved.newRoot === null) this.#state.commit();
    if (proved.inserted === 0) return { ...proved, round: null };

    // A round cannot be taken back, so none is stored whose proof fails.
    const { proof, oldRoot, newRoot } = proved;
    blamingTheState(() => verifyRoundFile(proof, { oldRoot, newRoot }));
    this.#state.commit(
      { merge },
      { record: `proof/${round}`, value: proof },
      { record: "rounds", value: utf8ToBytes(String(round)) },
    );
    return { ...proved, round };
  }
}

/** When our own proof is rejected, no caller is at fault. */
function blameTheState(error: unknown): never {
  if (!(error instanceof Rejection)) throw error;
  throw new Error(`the state is damaged: a proof made from it fails (${error.message})`, { cause: error });
}

function blamingTheState<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    return blameTheState(error);
  }
}
