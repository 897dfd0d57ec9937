/**
 * The prover's end of the channel. A proof is a flat list of words: what the prover sent, in order.
 *
 * @module
 */
import { type Ext, embed } from "../../spec/primitives/extension.js";
import { P } from "../../spec/primitives/field.js";
import { type Backend, type Steps, upload } from "../backends/backend.js";
import type { FriConfig } from "../pcs/config.js";
import { Challenger } from "./challenger.js";
import { packDigest, spongeOn } from "./words.js";

/** Nonces are tried this many at a time, so that a long search can be cancelled. */
const NONCES_A_JOB = 2 ** 18;

export class ProofWriter {
  readonly backend: Backend;
  readonly config: FriConfig;
  readonly challenger: Challenger<Ext>;
  readonly #signal: AbortSignal | undefined;
  readonly #parts: ArrayLike<number>[] = [];

  constructor(backend: Backend, config: FriConfig, signal?: AbortSignal) {
    this.backend = backend;
    this.config = config;
    this.challenger = new Challenger(spongeOn(backend));
    this.#signal = signal;
  }

  /** Runs the phases one after another, unless the proof has been cancelled. */
  async run(...phases: Parameters<Backend["run"]>[0][]): Promise<void> {
    for (const jobs of phases) {
      this.#signal?.throwIfAborted();
      await this.backend.run(jobs);
    }
  }

  async follow<T>(steps: Steps<T>): Promise<T> {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      await this.run(step.value);
    }
  }

  send(message: readonly Ext[]): void {
    const words = new Uint32Array(4 * message.length);
    for (let i = 0; i < words.length; i++) words[i] = message[i >> 2][i & 3];
    this.#parts.push(words);
    this.challenger.absorb(message);
  }

  sendDigest(digest: readonly number[]): void {
    this.#parts.push(digest);
    this.challenger.absorb(packDigest(this.config.hash, digest));
  }

  /** Merkle openings come after the last challenge, and the roots already bind them. */
  sendOpening(words: Uint32Array): void {
    this.#parts.push(words);
  }

  /** Sends the least nonce after which the next sample ends in `bits` zeros, and uses that sample up. */
  async grind(bits: number): Promise<void> {
    const state = upload(this.backend, this.challenger.opening([embed(0)]).flat());
    const best = upload(this.backend, [P]);
    const count = Math.min(NONCES_A_JOB, Math.max(128, 2 ** (bits + 2)));
    for (let first = 0; best[0] === P; first += count) {
      await this.run([{ kind: "grind", state, bits, first, count, best }]);
    }
    this.send([embed(best[0])]);
    this.challenger.sample();
  }

  /** The low bits of each coordinate of as many samples as it takes. */
  sampleIndices(count: number, bits: number): number[] {
    const samples = Array.from({ length: Math.ceil(count / 4) }, () => this.challenger.sample());
    return samples.flatMap((sample) => sample.map((element) => element % 2 ** bits)).slice(0, count);
  }

  finish(): Uint32Array {
    const proof = new Uint32Array(this.#parts.reduce((sum, part) => sum + part.length, 0));
    let at = 0;
    for (const part of this.#parts) {
      proof.set(part, at);
      at += part.length;
    }
    return proof;
  }
}
