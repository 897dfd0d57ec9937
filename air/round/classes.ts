/**
 * Size classes. The recursion needs a program for each shape that it verifies, so a proof that is to be folded is
 * padded to one of a few shapes, and a shard with a backlog cuts its batch to fill one.
 *
 * @module
 */
import type { Profile } from "../profiles.js";
import { FIXED_HEIGHTS, fits, type RowCounts, type Shape } from "./shape.js";

const shapesOf = (heights: number[][]): Shape[] => heights.map((some) => [...some, ...FIXED_HEIGHTS]);

/**
 * Whatever the tree, a junction comes with two opcodes and about six permutations. Only leaves vary: a young tree
 * has one for each junction, and a grown tree one for five. At 100 queries, the recursion has room for one listing of
 * Table B and for few distinct heights, so the narrow Table A is as tall as B.
 */
const FITTED_CLASSES = shapesOf([
  // A, B, B, L, J, O
  [8, 8, 0, 6, 6, 5],
  [9, 10, 0, 8, 8, 6],
  [11, 12, 0, 10, 10, 8],
  [12, 13, 0, 11, 11, 8],
  [13, 14, 0, 12, 12, 11],
  [14, 15, 0, 13, 13, 11],
  [15, 16, 0, 14, 14, 11],
  [17, 17, 0, 13, 15, 11],
  [17, 17, 0, 15, 15, 12],
  [18, 18, 0, 14, 16, 11],
  [18, 18, 0, 16, 16, 13],
]);

/** Those of release 0.1. */
const COARSE_CLASSES = shapesOf([8, 11, 13, 14, 15, 16, 17].map((k) => [k, k, k, k - 2, k - 1, k - 3]));

/** The shapes that a foldable proof under this profile may have, from the cheapest up. The last holds every other. */
export function classesOf({ name, version }: Profile): readonly Shape[] {
  return name === "default" && version > 1 ? FITTED_CLASSES : COARSE_CLASSES;
}

/** The cheapest class that has room, if any has. */
export function classFor(counts: RowCounts, classes: readonly Shape[]): Shape | undefined {
  return classes.find((shape) => fits(counts, shape));
}

export function isSameShape(a: Shape, b: Shape): boolean {
  return a.length === b.length && a.every((logHeight, t) => logHeight === b[t]);
}
