/**
 * How large a batch fills a size class. These are estimates for the prover's own good, and no verifier reads them.
 *
 * @module
 */
import { shapeOf } from "../stark/shape.js";
import { ROUND_AIR } from "./air.js";
import { classFor } from "./classes.js";
import { fits, type RowCounts, rowsOf, type Shape, SMALLEST_SHAPE } from "./shape.js";

/** Proving time follows the committed cells. */
function cellsOf({ opcodes, permutations, leaves, joins, openings }: RowCounts): number {
  const { main, lookup } = shapeOf({ version: 2 }, ROUND_AIR, SMALLEST_SHAPE);
  return [opcodes, permutations, 0, leaves, joins, openings].reduce(
    (cells, rows, t) => cells + rows * (main[t].width + lookup[t].width),
    0,
  );
}

/** The share of its class's cells that a round uses; 0 if it needs more than one segment. */
export function fillOf(counts: RowCounts, classes: readonly Shape[]): number {
  const shape = classFor(counts, classes);
  return shape === undefined ? 0 : cellsOf(counts) / cellsOf(rowsOf(shape));
}

/** Random keys share no longer prefix than this, in any tree that can be stored. */
const DEPTHS = 64;

/** The rows that so many random keys take, on average, in a tree of `treeSize` random keys. */
export function expectedCounts(treeSize: number, keys: number): RowCounts {
  // The number of keys on one side of a prefix is Poisson: this is the chance that there are any.
  const some = (mean: number): number => -Math.expm1(-mean);
  let [joins, openedLeaves, openings] = [0, 0, 0];
  for (let depth = 0; depth < DEPTHS; depth++) {
    const [prefixes, old, fresh] = [2 ** depth, treeSize / 2 ** (depth + 1), keys / 2 ** (depth + 1)];
    joins += prefixes * (some(old + fresh) ** 2 - (Math.exp(-fresh) * some(old)) ** 2);
    // A side is opened if it has only old keys, and the other only new ones.
    const besideNew = 2 * prefixes * Math.exp(-old - fresh) * some(fresh);
    openedLeaves += besideNew * old * Math.exp(-old);
    openings += besideNew * (some(old) - old * Math.exp(-old));
  }
  const leaves = keys + openedLeaves;
  const permutations = 3 * (joins + leaves + openings) + 2 * (joins - keys);
  return { opcodes: 2 * joins + 1, permutations, leaves, joins, openings };
}

/** The largest whole number from 0 to `most` that passes a test which all smaller ones pass too. */
function largestWith(most: number, passes: (number: number) => boolean): number {
  let least = 0;
  while (least < most) {
    const middle = Math.ceil((least + most) / 2);
    if (passes(middle)) least = middle;
    else most = middle - 1;
  }
  return least;
}

/** About how many keys fill a shape, in the tree in which `keys` keys take these rows. It errs on the low side. */
export function keysThatFill(shape: Shape, counts: RowCounts, keys: number): number {
  const treeSize = largestWith(2 ** 40, (size) => expectedCounts(size, keys).joins <= counts.joins);
  const modelled = expectedCounts(treeSize, keys);
  const tables = Object.keys(modelled) as (keyof RowCounts)[];
  const room = rowsOf(shape);
  return largestWith(room.leaves, (taken) => {
    const expected = expectedCounts(treeSize, taken);
    return tables.every((table) => {
      // Keys that are not random may take more rows than the model says.
      const rows = expected[table] * Math.max(1, counts[table] / (modelled[table] + 1));
      return rows + 4 * Math.sqrt(rows) <= room[table];
    });
  });
}

/**
 * Where to cut a batch of `keys` keys that takes these rows: the number of keys, in one segment, that costs the
 * fewest cells a key. It is all of them if they fill their class better than a part of them fills a smaller one.
 */
export function batchThatFills(counts: RowCounts, keys: number, classes: readonly Shape[]): number {
  const cuts = classes.map((shape) => {
    const taken = fits(counts, shape) ? keys : Math.min(keys, keysThatFill(shape, counts, keys));
    return { taken, cost: cellsOf(rowsOf(shape)) / taken };
  });
  // Each round has a cost of its own, in the core and in the fold, so a nearly equal cut with more keys wins.
  const least = Math.min(...cuts.map(({ cost }) => cost));
  return Math.max(1, ...cuts.filter(({ cost }) => cost <= 1.05 * least).map(({ taken }) => taken));
}
