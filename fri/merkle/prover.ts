/**
 * Builds and opens the Merkle tree of some matrices. Each coset of the domain has a tree of its own in
 * memory, since nodes i and i + m lie in the same coset.
 *
 * @module
 */

import { DIGEST_WORDS } from "../../spec/primitives/sponge.js";
import { type Backend, type Column, type Job, slices, upload } from "../backends/backend.js";
import { type FriConfig, LOG_CAP } from "../pcs/config.js";
import { CAP_WORDS, hashJob, rootOfCap } from "./shape.js";

/** The columns of a matrix, or of a layer's digests, on each coset. */
export type Cosets = readonly (readonly Column[])[];

const heightOf = (matrix: Cosets): number => matrix[0][0].length;

export class MerkleTree {
  /** Run in this order, these fill the tree in. */
  readonly phases: Job[][];
  readonly #backend: Backend;
  readonly #config: FriConfig;
  readonly #matrices: Cosets[];
  /** From the leaves up to the cap. */
  readonly #layers: Cosets[] = [];

  constructor(backend: Backend, config: FriConfig, matrices: readonly Cosets[]) {
    this.#backend = backend;
    this.#config = config;
    const heights = [...new Set(matrices.map(heightOf))].sort((a, b) => b - a);
    this.#matrices = heights.map((height) => {
      const equals = matrices.filter((matrix) => heightOf(matrix) === height);
      return equals[0].map((_, c) => equals.flatMap((matrix) => matrix[c]));
    });

    const rowJobs = this.#matrices.map((matrix) =>
      matrix.map((columns) => hashJob(backend, config.hash, columns, false)),
    );
    const rowHashes = rowJobs.map((jobs) => jobs.map((job) => job.output));
    this.phases = [rowJobs.flat()];
    const join = (pairs: Cosets): Cosets => {
      const jobs = pairs.map((columns) => hashJob(backend, config.hash, columns, true));
      this.phases.push(jobs);
      return jobs.map((job) => job.output);
    };
    let layer: Cosets = rowHashes[0];
    this.#layers.push(layer);
    while (heightOf(layer) > 2 ** (LOG_CAP - config.logBlowup)) {
      layer = join(layer.map((digests) => slices(digests, 2).flat()));
      const rows = rowHashes[heights.indexOf(heightOf(layer))];
      if (rows !== undefined) layer = join(layer.map((digests, c) => [...digests, ...rows[c]]));
      this.#layers.push(layer);
    }
  }

  /** Every column that the phases fill in, and that an opening reads. */
  digestColumns(): Column[] {
    return this.#layers.flat(2);
  }

  root(): number[] {
    return rootOfCap(this.#backend, this.#config.hash, this.#cap());
  }

  /** The words of an opening, which the jobs fill in. */
  opening(indices: readonly number[]): { words: Column; jobs: Job[] } {
    const [backend, { logBlowup }, below] = [this.#backend, this.#config, this.#layers.slice(0, -1)];
    const perQuery = this.#matrices.reduce(
      (sum, [columns]) => sum + columns.length,
      DIGEST_WORDS * below.length,
    );
    const [words] = backend.allocate(1, CAP_WORDS + indices.length * perQuery);
    words.set(this.#cap());
    // A sibling lies in the same coset as its node.
    const cosets = this.#matrices[0].map((_, c) => {
      const queries = [...indices.keys()].filter((q) => indices[q] % 2 ** logBlowup === c);
      return {
        places: upload(
          backend,
          queries.map((q) => q * perQuery),
        ),
        rows: queries.map((q) => indices[q] >> logBlowup),
      };
    });
    let at = CAP_WORDS;
    const jobs = [...this.#matrices, ...below].flatMap((matrix, m) => {
      const [height, output] = [heightOf(matrix), words.subarray(at)];
      const toSibling = m < this.#matrices.length ? 0 : height / 2;
      at += matrix[0].length;
      return cosets.map(({ places, rows }, c): Job => {
        const picks = upload(
          backend,
          rows.map((row) => (row ^ toSibling) & (height - 1)),
        );
        return { kind: "collect", columns: matrix[c], picks, places, output };
      });
    });
    return { words, jobs };
  }

  /** An opening in ordinary memory, made on this thread. */
  open(indices: readonly number[]): Uint32Array {
    return this.#backend.scoped(() => {
      const { words, jobs } = this.opening(indices);
      this.#backend.runNow(jobs);
      return words.slice();
    });
  }

  #cap(): Uint32Array {
    const [cap, words] = [this.#layers[this.#layers.length - 1], new Uint32Array(CAP_WORDS)];
    for (let i = 0; i < CAP_WORDS; i++) {
      const node = Math.floor(i / DIGEST_WORDS);
      words[i] = cap[node % cap.length][i % DIGEST_WORDS][Math.floor(node / cap.length)];
    }
    return words;
  }
}
