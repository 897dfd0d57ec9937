/**
 * The seven buses that tie the tables of a round together, and the tuples that they carry.
 *
 * @module
 */
import type { Operand } from "../engine/expression.js";
import type { Bus } from "../engine/table.js";

/** An entry of Algorithm 2's stack, from the row of Table A that pushes it to the junction that pops it. */
export const TREE: Bus = { name: "tree", width: 30 };
/** The entry that a junction or an opening pushes, from Table J or O to its row of Table A. */
export const PARENT: Bus = { name: "parent", width: 30 };
/** A row of Table A, a leaf's digest and its key, from Table L. */
export const LEAF: Bus = { name: "leaf", width: 18 };
/** A permutation's input and its whole output, which feeds the sponge's next block. */
export const P2FF: Bus = { name: "p2ff", width: 32 };
/** A permutation's input and the digest at the start of its output. */
export const P2TERM: Bus = { name: "p2term", width: 24 };
/** (b, x) with b ≤ 10 and x < 2^b. */
export const RANGE: Bus = { name: "range", width: 2 };
/** (e, 2^e) with e ≤ 30. */
export const POW2: Bus = { name: "pow2", width: 2 };

/** A stack entry with its place in the transcript. Digests and advice never travel apart. */
export interface TreeMessage<T = Operand> {
  readonly row: T;
  /** The first row of the subterm that ends at `row`. */
  readonly start: T;
  /** Zero where `absent` is 1. */
  readonly oldDigest: readonly T[];
  readonly newDigest: readonly T[];
  /** 1 if the old digest is ∅. */
  readonly absent: T;
  /** δ */
  readonly depth: T;
  /** ϱ, as limbs. */
  readonly region: readonly T[];
}

function fields({ row, start, oldDigest, newDigest, absent, depth, region }: TreeMessage): Operand[] {
  return [row, start, ...oldDigest, ...newDigest, absent, depth, ...region];
}

export function treeTuple(entry: TreeMessage, hasAdvice: Operand): Operand[] {
  return [...fields(entry), hasAdvice];
}

export function parentTuple(entry: TreeMessage, isJunction: Operand): Operand[] {
  return [...fields(entry), isJunction];
}
