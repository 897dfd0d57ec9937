/**
 * The parameters of the polynomial commitment.
 *
 * @module
 */

export type HashName = "poseidon2" | "sha256" | "blake3";

export interface FriConfig {
  /** The version of the protocol. docs/stark.md lists the differences. */
  readonly version: 1 | 2;
  /** The hash of the Merkle trees. Challenges always come from Poseidon2. */
  readonly hash: HashName;
  /** From 1 to 3. */
  readonly logBlowup: number;
  readonly queries: number;
  /** Bits of work before the challenge of each step. */
  readonly grinding: {
    readonly batching: number;
    readonly folding: number;
    readonly queries: number;
  };
}

/** One folding step divides the degree by at most 2^3. */
export const MAX_LOG_ARITY = 3;

/** Folding stops at a polynomial of 2^5 coefficients, which is sent in the clear. No matrix is lower. */
export const FINAL_LOG_HEIGHT = 5;

/** The Merkle paths of all queries share the tree's top, a layer of 2^6 nodes that is sent once. */
export const LOG_CAP = 6;

/** A commitment's matrix, or a run of its columns: `width` polynomials of degree below 2^logHeight. */
export interface Dimensions {
  readonly logHeight: number;
  readonly width: number;
  /** The columns that are opened one row down as well, in rising order. By default, all. */
  readonly openedBelow?: readonly number[];
}

/**
 * What stands for the columns of a matrix, in two lists: those that are opened one row down as well, and the rest.
 * A committed row holds the first lists of all its matrices before the second, so that a verifier finds the columns
 * of either point in one run.
 */
export function byOpening<T>(
  { openedBelow }: Pick<Dimensions, "openedBelow">,
  columns: readonly T[],
): [twice: readonly T[], once: readonly T[]] {
  if (openedBelow === undefined) return [columns, []];
  return [openedBelow.map((i) => columns[i]), columns.filter((_, i) => !openedBelow.includes(i))];
}

/** How many columns of these matrices are opened one row down. */
export function widthBelow(matrices: readonly Dimensions[]): number {
  return matrices.reduce((sum, { width, openedBelow }) => sum + (openedBelow?.length ?? width), 0);
}

/** How many values open these matrices. */
export function openedValueCount(matrices: readonly Dimensions[]): number {
  return matrices.reduce((sum, { width }) => sum + width, widthBelow(matrices));
}

/** The distinct log heights of some matrices, tallest first. */
export function logHeightsOf(matrices: readonly Dimensions[]): number[] {
  const heights = matrices.filter(({ width }) => width > 0).map(({ logHeight }) => logHeight);
  return [...new Set(heights)].sort((a, b) => b - a);
}

/** The log arity of each folding step: as large as allowed, but stopping at the height of every matrix. */
export function foldingSchedule(logHeights: readonly number[]): number[] {
  const schedule: number[] = [];
  for (let logHeight = Math.max(...logHeights); logHeight > FINAL_LOG_HEIGHT; ) {
    const below = logHeights.filter((other) => other < logHeight);
    const next = Math.max(logHeight - MAX_LOG_ARITY, FINAL_LOG_HEIGHT, ...below);
    schedule.push(logHeight - next);
    logHeight = next;
  }
  return schedule;
}
