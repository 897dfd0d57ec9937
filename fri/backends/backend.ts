/**
 * Everything that the prover does in bulk is one of eight jobs. A backend owns the memory and runs them.
 * Every cell is canonical, below p, so backends can be compared job by job.
 *
 * @module
 */
import type { HashName } from "../pcs/config.js";
import type { Operation } from "./operations.js";

/** A view of a backend's memory. */
export type Column = Uint32Array;

/**
 * From each source's values on a subgroup H, in order, to its values on each coset shift · H. A source may
 * be its own last target.
 */
export interface ExtendJob {
  readonly kind: "extend";
  readonly sources: readonly Column[];
  readonly targets: readonly { readonly shift: number; readonly columns: readonly Column[] }[];
}

/** Its outputs never overlap its inputs. */
export interface Instruction {
  readonly op: Operation;
  readonly outputs: readonly number[];
  readonly inputs: readonly number[];
  readonly scalars: readonly number[];
}

/** Runs straight-line code on every row. Its registers are the columns, then `slots` temporaries. */
export interface ProgramJob {
  readonly kind: "program";
  readonly code: readonly Instruction[];
  readonly slots: number;
  readonly columns: readonly Column[];
  readonly scalars: readonly number[];
}

/** Hashes each row of the input into a row of 8 words. With `pair`, the row is two digests. */
export interface HashJob {
  readonly kind: "hash";
  readonly hash: HashName;
  readonly pair: boolean;
  readonly input: readonly Column[];
  readonly output: readonly Column[];
}

/** The inner product of column i with weight k goes to output[4i + k]. */
export interface InnerProductJob {
  readonly kind: "inner-product";
  readonly columns: readonly Column[];
  readonly weights: readonly Column[];
  readonly output: Column;
}

/**
 * Tries `count` nonces from `first` as element 0 of a Poseidon2 state, and lowers best[0] to the least
 * one for which element 0 of the permuted state ends in `bits` zeros.
 */
export interface GrindJob {
  readonly kind: "grind";
  readonly state: Column;
  readonly bits: number;
  readonly first: number;
  readonly count: number;
  readonly best: Column;
}

/** Applies Poseidon2 to states of 16 words that lie one after another. It may spoil three states past the output. */
export interface PermuteJob {
  readonly kind: "permute";
  readonly states: Column;
  /** By default, the states themselves. */
  readonly output?: Column;
  /**
   * Makes the states first. Each has two places in the heap, and is the 16 words at the first plus the 8 at the second.
   * The three states past the last must have places too.
   */
  readonly absorbing?: { readonly heap: Column; readonly places: Column };
}

/** Row r of output i is word i of record picks[r], and the rows past the picks are zero. */
export interface GatherJob {
  readonly kind: "gather";
  /** Record n starts at word n · stride. */
  readonly records: Column;
  readonly stride: number;
  readonly picks: Column;
  readonly output: readonly Column[];
}

/** The way back: record n, which starts at word places[n] of the output, is row picks[n] of the columns. */
export interface CollectJob {
  readonly kind: "collect";
  readonly columns: readonly Column[];
  readonly picks: Column;
  readonly places: Column;
  readonly output: Column;
}

export type Job =
  ExtendJob | ProgramJob | HashJob | InnerProductJob | GrindJob | PermuteJob | GatherJob | CollectJob;

/** Work that hands out its bulk as lists of independent jobs, and goes on once each list is done. */
export type Steps<T> = Generator<readonly Job[], T, void>;

export interface Backend {
  /** Columns of unspecified content, each followed by a spare word. They last until their scope ends. */
  allocate(count: number, height: number): Column[];
  /** Words that will not change, in the backend's memory. They are copied unless they, or a copy, are there already. */
  resident(words: Uint32Array): Column;
  /** Runs independent jobs, on all threads. */
  run(jobs: readonly Job[]): Promise<void>;
  /** Runs independent jobs, on this thread. */
  runNow(jobs: readonly Job[]): void;
  /** Applies Poseidon2 to one state in ordinary memory, with less ado than a job takes. */
  permuteOne(state: Uint32Array): void;
  /** A scope for synchronous work. */
  scoped<T>(work: () => T): T;
  /** A scope for asynchronous work, which starts when earlier such scopes have ended. */
  exclusive<T>(work: () => Promise<T>): Promise<T>;
  /** A scope for asynchronous work, inside an exclusive one. */
  nested<T>(work: () => Promise<T>): Promise<T>;
  /** Ends the worker threads, if there are any. Idle workers do not keep a process alive. */
  close(): Promise<void>;
}

/** Takes all the steps on this thread. */
export function runStepsNow<T>(backend: Backend, steps: Steps<T>): T {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    backend.runNow(step.value);
  }
}

/** A copy of some words in the backend's memory. */
export function upload(backend: Backend, words: ArrayLike<number>): Column {
  const [column] = backend.allocate(1, words.length);
  column.set(words);
  return column;
}

/** An allocated column as seen from one row up. The spare word closes the cycle, so nothing is copied. */
export function rotated(column: Column): Column {
  const view = new Uint32Array(column.buffer, column.byteOffset + 4, column.length);
  view[column.length - 1] = column[0];
  return view;
}

/** Cuts columns into `parts` runs of rows. */
export function slices(columns: readonly Column[], parts: number): Column[][] {
  const rows = columns[0].length / parts;
  return Array.from({ length: parts }, (_, i) => columns.map((c) => c.subarray(i * rows, (i + 1) * rows)));
}

/** Applies Poseidon2, in place, to states in ordinary memory. */
export function permuteOn(backend: Backend, states: Uint32Array): void {
  const stride = 16 * 4096;
  for (let at = 0; at < states.length; at += stride) {
    backend.scoped(() => {
      const copy = upload(backend, states.length <= stride ? states : states.subarray(at, at + stride));
      backend.runNow([{ kind: "permute", states: copy }]);
      states.set(copy, at);
    });
  }
}
