/**
 * The AIR of a round: Algorithm 2 under the `poseidon2` suite, as seven tables. docs/security.md argues,
 * rule by rule, that a witness for it is a run of that algorithm.
 *
 * @module
 */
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
