/**
 * Every group of the conformance suite, each after those that it builds on.
 *
 * @module
 */
import type { Group } from "./group.js";
import { extension, field, limbs, permutation, subgroup } from "./groups/arithmetic.js";
import { leafHash, nodeHash, tree } from "./groups/hashes.js";

export const GROUPS: readonly Group[] = [
  field,
  subgroup,
  extension,
  permutation,
  limbs,
  leafHash,
  nodeHash,
  tree,
];
