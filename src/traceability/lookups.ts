/**
 * Which statements the lookups of the round's AIR enforce. A rule names its own statement, but a lookup means what
 * its bus does, so they are listed here by bus.
 *
 * @module
 */
import type { Interaction } from "../../air/engine/table.js";

export interface Purpose {
  readonly source: string;
  readonly says: string;
}

const HASHING: Purpose = { source: "Algorithm 2, Definition 10", says: "a digest is the hash of its parts" };

const BY_BUS: Readonly<Record<string, Purpose>> = {
  tree: { source: "Algorithm 2, Lemma 5", says: "a junction pops the entries that its children pushed" },
  parent: { source: "Algorithm 2, Lemma 5", says: "an N or an O pushes the entry that was computed for it" },
  leaf: { source: "Algorithm 2, Definition 10", says: "an L or an OL pushes its leaf's digest and key" },
  p2ff: HASHING,
  p2term: HASHING,
  range: { source: "Algorithm 2", says: "depths, keys, values and regions lie in their domains" },
  pow2: { source: "Definition 10(a)", says: "a region is cut at the bit of its depth" },
};

const GAP: Purpose = {
  source: "Definition 10(a)",
  says: "a child with advice lies deeper than its junction",
};

export function purposeOf({ name, bus }: Interaction): Purpose | undefined {
  return name.endsWith(".gap") ? GAP : BY_BUS[bus.name];
}
