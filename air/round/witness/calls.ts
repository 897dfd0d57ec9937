/**
 * The permutations that hash a term, kept for Table B. Each call's input is a state plus a block, and both are named
 * by their places in one heap in the backend's memory. So the words themselves are moved by jobs, on all threads.
 *
 * @module
 */
import type { Backend, Column, Job } from "../../../fri/backends/backend.js";
import { WIDTH } from "../../../spec/primitives/poseidon2.js";

/** The place of a state of zeros: the output of call 0, which is a stand-in. */
export const ZEROS_AT = 0;

export class Calls {
  /** The output of each call, in order, and then the words that the calls absorb. */
  readonly heap: Column;
  readonly inputs: Column;
  /** Two flags for each call: whether it feeds forward, and whether it is terminal. */
  readonly modes: Column;
  count = 1;
  /** For each call, the places of its state and its block. */
  readonly #places: Column;
  #permuted = 1;
  #free: number;

  constructor(backend: Backend, capacity: number, words: number) {
    // A job may spoil three states past its last.
    this.#free = WIDTH * (capacity + 4);
    [this.heap] = backend.allocate(1, this.#free + words);
    this.heap.fill(0, 0, WIDTH).fill(0, this.#free);
    [this.inputs] = backend.allocate(1, WIDTH * (capacity + 1));
    [this.modes, this.#places] = backend.allocate(2, 2 * (capacity + 4));
    this.#places.fill(0);
  }

  /** The place of some new zeros. */
  reserve(words: number): number {
    this.#free += words;
    return this.#free - words;
  }

  /** Copies some words to a place, and returns it. */
  write(at: number, source: Uint32Array, from: number, length: number): number {
    const { heap } = this;
    for (let i = 0; i < length; i++) heap[at + i] = source[from + i];
    return at;
  }

  /** Opens a call, and returns the place where its output will be. */
  absorb(stateAt: number, blockAt: number, isTerminal: boolean): number {
    const call = this.count++;
    this.#places[2 * call] = stateAt;
    this.#places[2 * call + 1] = blockAt;
    this.modes[2 * call] = isTerminal ? 0 : 1;
    this.modes[2 * call + 1] = isTerminal ? 1 : 0;
    return WIDTH * call;
  }

  /** What computes the inputs and outputs of all open calls. */
  permuting(): Job[] {
    const [from, to] = [this.#permuted, this.count];
    this.#permuted = to;
    const [states, output] = [this.inputs, this.heap].map((words) =>
      words.subarray(WIDTH * from, WIDTH * to),
    );
    const absorbing = { heap: this.heap, places: this.#places.subarray(2 * from, 2 * to) };
    return from < to ? [{ kind: "permute", states, output, absorbing }] : [];
  }
}
