/**
 * The AIR of a round: Algorithm 2 under the `poseidon2` suite, as seven tables. formal/Air proves that a
 * witness for it is a run of that algorithm, and docs/security.md outlines the proof.
 *
 * @module
 */
import { memoize } from "../../fri/support/memo.js";
import type { Digest, Root } from "../../spec/1-hashing/suite.js";
import { DIGEST_WORDS, digestToWords } from "../../spec/primitives/sponge.js";
import type { Instance } from "../engine/instance.js";
import type { Air } from "../engine/table.js";
import { JOINS } from "./tables/joins.js";
import { LEAVES } from "./tables/leaves.js";
import { POWERS, RANGES } from "./tables/lookups.js";
import { OPCODES } from "./tables/opcodes.js";
import { OPENINGS } from "./tables/openings.js";
import { PERMUTATIONS } from "./tables/permutations.js";

// Table B holds most of the cells. Two listings of it pad to a sum of two powers of two, not to one power.
const LISTINGS = [OPCODES, PERMUTATIONS, PERMUTATIONS, LEAVES, JOINS, OPENINGS, RANGES, POWERS];

export const ROUND_AIR: Air = {
  name: "rsmt round 1",
  publicValues: 2 * DIGEST_WORDS + 1,
  tables: LISTINGS.map(({ table }) => table),
};

export const ROUND_INSTANCE: Instance = {
  air: ROUND_AIR,
  fixed: LISTINGS.map((listing) => ("fixed" in listing ? listing.fixed : null)),
};

/** In a shape, this stands for a listing that has no real row, and is no part of the proof. */
export const LEFT_OUT = 0;

/** The items of the listings that a shape keeps. */
export function kept<T>(shape: readonly number[], items: readonly T[]): T[] {
  return items.filter((_, t) => shape[t] !== LEFT_OUT);
}

/** There is one object for each choice of listings, since what is compiled for an AIR is kept with it. */
const instanceOf = memoize((choice: string): Instance => {
  const shape: number[] = JSON.parse(choice);
  if (!shape.includes(LEFT_OUT)) return ROUND_INSTANCE;
  return {
    air: { ...ROUND_AIR, tables: kept(shape, ROUND_AIR.tables) },
    fixed: kept(shape, ROUND_INSTANCE.fixed),
  };
});

/**
 * The tables that a STARK of this shape is about, and their heights. Padding puts nothing on a bus, so a witness for
 * them, with a table of padding for each listing that is left out, is a witness for the whole AIR.
 */
export function roundTables(shape: readonly number[]): { instance: Instance; logHeights: number[] } {
  return { instance: instanceOf(JSON.stringify(shape.map(Math.sign))), logHeights: kept(shape, shape) };
}

/** What one STARK states. It records at least one binding, so its new root is present. */
export interface RootPair {
  readonly oldRoot: Root;
  readonly newRoot: Digest;
}

/** The old root (zeros if absent), the new root, and 1 if the old root is absent. */
export function publicValuesOf({ oldRoot, newRoot }: RootPair): number[] {
  const oldWords = oldRoot === null ? Array(DIGEST_WORDS).fill(0) : digestToWords(oldRoot);
  return [...oldWords, ...digestToWords(newRoot), Number(oldRoot === null)];
}
