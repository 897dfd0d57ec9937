/**
 * The honest prover's look at a term before it spends time on a proof that nobody would accept.
 * Soundness does not rest on it.
 *
 * @module
 */

import { KEY_BITS } from "../../../spec/1-hashing/suites.js";
import { LIMBS } from "../../../spec/primitives/limbs.js";
import { LIMB_BITS } from "../tables/digits.js";
import { type FlatTerm, isOldJunction, L, leftOf, N, O, prefixMask, S } from "./term.js";

/** Whether the rows form one term that inserts something, with operands in their domains, and ok(P) holds. */
export function isWellPlaced(term: FlatTerm): boolean {
  const { op, depth } = term;
  for (let row = 0; row < term.size; row++) {
    if (op[row] === O && !(depth[row] < KEY_BITS && hasRegionAbove(term, row, row))) return false;
    if (op[row] !== N) continue;
    const left = leftOf(term, row);
    const right = row - 1;
    const opaque = Number(op[left] === S) + Number(op[right] === S);
    if (opaque > (isOldJunction(term, row) ? 1 : 0)) return false;
    if (!hangsBelow(term, row, left, 0) || !hangsBelow(term, row, right, 1)) return false;
  }
  return op.includes(L) && term.start[term.size - 1] === 0;
}

function hangsBelow(term: FlatTerm, junction: number, child: number, side: number): boolean {
  if (term.op[child] === S) return true;
  const depth = term.depth[junction];
  const limb = Math.floor(depth / LIMB_BITS);
  const sideBit = prefixMask(limb, depth + 1) ^ prefixMask(limb, depth);
  return (
    term.depth[child] > depth &&
    (term.region[LIMBS * child + limb] & sideBit) === side * sideBit &&
    hasRegionAbove(term, junction, child)
  );
}

/** Whether the region of row `upper` is that of row `lower`, cut at the depth of `upper`. */
function hasRegionAbove({ region, depth }: FlatTerm, upper: number, lower: number): boolean {
  const cut = (depth[upper] / LIMB_BITS) | 0;
  const own = LIMBS * upper;
  const other = LIMBS * lower;
  let differences = region[own + cut] ^ (region[other + cut] & prefixMask(cut, depth[upper]));
  for (let i = 0; i < cut; i++) differences |= region[own + i] ^ region[other + i];
  for (let i = cut + 1; i < LIMBS; i++) differences |= region[own + i];
  return differences === 0;
}
