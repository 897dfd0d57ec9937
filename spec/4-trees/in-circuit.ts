/**
 * What a round's proof has to enforce, and no more. Definition 9 makes it precise.
 *
 * @module
 */

import { preserves } from "../2-accumulator/maps.js";
import { bitAt } from "../primitives/bits.js";
import { mapOf, type Tree } from "./tree.js";

/** Whether each leaf lies where the bits of its own key lead, so that it can be found and certified. */
export function isCoherentlyPlaced(tree: Tree): boolean {
  if (tree === null || tree.kind === "leaf") return true;
  return [tree.left, tree.right].every(
    (child, side) =>
      mapOf(child).every(({ key }) => bitAt(key, tree.depth) === side) && isCoherentlyPlaced(child),
  );
}

/**
 * (i) Nothing recorded has changed, and (ii) placement is coherent. The paper asks (ii) of the new
 * leaves. It is asked of all leaves here, since in Remark 1 the new leaf is just where its key leads,
 * and it is the old ones that are displaced.
 *
 * @statement Definition 2 (def:minimal)
 */
export function meetsInCircuitStatement(before: Tree, after: Tree): boolean {
  return preserves(mapOf(before), mapOf(after)) && isCoherentlyPlaced(after);
}
