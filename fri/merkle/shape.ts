/**
 * One Merkle tree commits to matrices of mixed heights. Those of one height are laid side by side. The
 * leaves are the hashes of the tallest rows; node i of a layer of m nodes joins nodes i and i + m of the
 * layer below, and then, if there is a matrix of m rows, the hash of its row i. So the path of index i
 * meets row i mod m of every matrix: the rows that FRI asks for as it folds.
 *
 * An opening is the layer of 2^LOG_CAP nodes, then for each query its rows, tallest first, and its
 * siblings below that layer, lowest first.
 *
 * @module
 */
import { DIGEST_WORDS } from "../../spec/primitives/sponge.js";
import { type Backend, type Column, type HashJob, slices } from "../backends/backend.js";
import { type Dimensions, type HashName, LOG_CAP, logHeightsOf } from "../pcs/config.js";

/** One matrix for each height, tallest first. */
export function sideBySide(matrices: readonly Dimensions[]): Dimensions[] {
  return logHeightsOf(matrices).map((logHeight) => ({
    logHeight,
    width: matrices.reduce((sum, matrix) => sum + (matrix.logHeight === logHeight ? matrix.width : 0), 0),
  }));
}

/** The words of one query's part of an opening. */
export function queryWords(matrices: readonly Dimensions[], logBlowup: number): number {
  const siblings = logHeightsOf(matrices)[0] + logBlowup - LOG_CAP;
  return matrices.reduce((sum, { width }) => sum + width, DIGEST_WORDS * siblings);
}

export const CAP_WORDS = DIGEST_WORDS * 2 ** LOG_CAP;

/** The job that hashes these rows, or these pairs of digests, into new columns. */
export function hashJob(backend: Backend, hash: HashName, input: readonly Column[], pair: boolean): HashJob {
  return { kind: "hash", hash, pair, input, output: backend.allocate(DIGEST_WORDS, input[0].length) };
}

/** The digests that lie one after another in `words`, as 8 columns. */
function digestColumns(backend: Backend, words: Uint32Array): Column[] {
  const columns = backend.allocate(DIGEST_WORDS, words.length / DIGEST_WORDS);
  for (let i = 0; i < words.length; i++) columns[i % DIGEST_WORDS][Math.floor(i / DIGEST_WORDS)] = words[i];
  return columns;
}

export function digestAt(columns: readonly Column[], row: number): number[] {
  return columns.map((column) => column[row]);
}

/** The layers from the cap up to the root, in the current scope. */
function climb(backend: Backend, hash: HashName, cap: Uint32Array): (readonly Column[])[] {
  const layers: (readonly Column[])[] = [digestColumns(backend, cap)];
  for (let level = 0; level < LOG_CAP; level++) {
    const job = hashJob(backend, hash, slices(layers[level], 2).flat(), true);
    backend.runNow([job]);
    layers.push(job.output);
  }
  return layers;
}

export function rootOfCap(backend: Backend, hash: HashName, cap: Uint32Array): number[] {
  return backend.scoped(() => digestAt(climb(backend, hash, cap)[LOG_CAP], 0));
}
