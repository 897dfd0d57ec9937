/**
 * Commits to polynomials: extends them to the larger domain, and builds a Merkle tree over the values.
 *
 * @module
 */
import { inverse, mul } from "../../spec/primitives/field.js";
import type { Backend, Column, ExtendJob, Job } from "../backends/backend.js";
import { cosetShifts } from "../field/domain.js";
import { type Cosets, MerkleTree } from "../merkle/prover.js";
import { byOpening, type Dimensions, type FriConfig } from "./config.js";

/** Polynomials of one degree bound, by their values on the coset shift · H. There may be none. */
export interface Polynomials extends Omit<Dimensions, "width"> {
  readonly columns: readonly Column[];
  readonly shift?: number;
}

export interface Extended extends Dimensions {
  readonly cosets: Cosets;
}

export interface Committed {
  readonly matrices: readonly Extended[];
  readonly tree: MerkleTree;
  /** Run in this order, these compute the matrices and the tree. */
  readonly phases: readonly (readonly Job[])[];
}

export function planCommitment(
  backend: Backend,
  config: FriConfig,
  groups: readonly Polynomials[],
): Committed {
  const extensions: ExtendJob[] = [];
  const matrices = groups.map(({ logHeight, openedBelow, columns, shift = 1 }): Extended => {
    const targets = cosetShifts(logHeight, config.logBlowup).map((target) => ({
      shift: mul(target, inverse(shift)),
      columns: backend.allocate(columns.length, 2 ** logHeight),
    }));
    if (columns.length > 0) extensions.push({ kind: "extend", sources: columns, targets });
    return { logHeight, openedBelow, width: columns.length, cosets: targets.map((target) => target.columns) };
  });
  const parts = [0, 1].flatMap((part) =>
    matrices.map((matrix) => matrix.cosets.map((columns) => byOpening(matrix, columns)[part])),
  );
  const tree = new MerkleTree(
    backend,
    config,
    parts.filter(([columns]) => columns.length > 0),
  );
  return { matrices, tree, phases: [extensions, ...tree.phases] };
}
