/**
 * Size classes. The recursion needs a program for each shape that it verifies, so a proof that is to be folded is
 * padded to one of a few shapes, and a shard with a backlog cuts its batch to fill one.
 *
 * @module
 */
import type { Profile } from "../profiles.js";
import { fits, type RowCounts, type Shape, SIZE_CLASSES, SMALLEST_SHAPE, shapeOfClass } from "./shape.js";

const FIXED_HEIGHTS = SMALLEST_SHAPE.slice(-2);

/**
 * Whatever the tree, a junction comes with two opcodes and about six permutations. Only leaves vary: a young tree
 * has one for each junction, and a grown tree one for five. Each distinct height costs the recursion a layer of FRI,
 * so the large classes have few. The order is by cost, and the last class holds every other.
 */
const FITTED_CLASSES: readonly Shape[] = [
  // A, B, B, L, J, O
  [8, 8, 8, 7, 7, 5],
  [10, 10, 10, 9, 9, 7],
  [11, 12, 11, 10, 10, 8],
  [12, 13, 12, 11, 11, 9],
  [13, 14, 13, 12, 12, 9],
  [14, 15, 14, 13, 13, 11],
  [15, 15, 15, 14, 14, 11],
  [15, 16, 15, 14, 14, 11],
  [16, 16, 16, 13, 15, 11],
  [16, 16, 16, 15, 15, 12],
  [17, 17, 16, 13, 16, 11],
  [17, 17, 17, 14, 16, 11],
  [17, 17, 17, 16, 16, 13],
].map((heights) => [...heights, ...FIXED_HEIGHTS]);

const COARSE_CLASSES: readonly Shape[] = SIZE_CLASSES.map(shapeOfClass);

/** The shapes that a foldable proof under this profile may have, from the cheapest up. */
export function classesOf(profile: Profile): readonly Shape[] {
  return profile.name === "default" ? FITTED_CLASSES : COARSE_CLASSES;
}

/** The cheapest class that has room, if any has. */
export function classFor(counts: RowCounts, classes: readonly Shape[]): Shape | undefined {
  return classes.find((shape) => fits(counts, shape));
}
