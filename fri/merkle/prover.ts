/**
 * Builds and opens the Merkle tree of some matrices. Each coset of the domain has a tree of its own in
 * memory, since nodes i and i + m lie in the same coset.
 *
 * @module
 */

import { DIGEST_WORDS } from "../../spec/primitives/sponge.js";
import { type Backend, type Column, type Job, slices } from "../backends/backend.js";
import { type FriConfig, LOG_CAP } from "../pcs/config.js";
import { CAP_WORDS, hashJob, layersFrom } from "./shape.js";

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
    return layersFrom(this.#backend, this.#config.hash, this.open([]))[LOG_CAP][0];
  }

  open(indices: readonly number[]): Uint32Array {
    const { logBlowup } = this.#config;
    const [below, cap] = [this.#layers.slice(0, -1), this.#layers[this.#layers.length - 1]];
    const perQuery = this.#matrices.reduce(
      (sum, [columns]) => sum + columns.length,
      DIGEST_WORDS * below.length,
    );
    const words = new Uint32Array(CAP_WORDS + indices.length * perQuery);
    let at = 0;
    const copyRow = (matrix: Cosets, index: number): void => {
      const [columns, row] = [matrix[index % matrix.length], (index >> logBlowup) & (heightOf(matrix) - 1)];
      for (let i = 0; i < columns.length; i++) words[at + i] = columns[i][row];
      at += columns.length;
    };
    for (let i = 0; i < 2 ** LOG_CAP; i++) copyRow(cap, i);
    for (const index of indices) {
      for (const matrix of this.#matrices) copyRow(matrix, index);
      for (const layer of below) copyRow(layer, index ^ ((heightOf(layer) << logBlowup) >> 1));
    }
    return words;
  }
}
