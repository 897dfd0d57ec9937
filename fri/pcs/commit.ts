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

/** Polynomials of one degree bound, by their values on H. There may be none. */
interface Polynomials extends Omit<Dimensions, "width"> {
  readonly columns: readonly Column[];
}

export interface Extended extends Dimensions {
  readonly cosets: Cosets;
}

export interface Committed {
  readonly matrices: readonly Extended[];
  readonly tree: MerkleTree;
}

/** Room for matrices on the whole domain, and for their tree. */
export function allocateCommitment(
  backend: Backend,
  config: FriConfig,
  shape: readonly Dimensions[],
): Committed {
  const matrices = shape.map((matrix) => ({
    ...matrix,
    cosets: Array.from({ length: 2 ** config.logBlowup }, () =>
      backend.allocate(matrix.width, 2 ** matrix.logHeight),
    ),
  }));
  const parts = [0, 1].flatMap((part) =>
    matrices.map((matrix) => matrix.cosets.map((columns) => byOpening(matrix, columns)[part])),
  );
  return {
    matrices,
    tree: new MerkleTree(
      backend,
      config,
      parts.filter(([columns]) => columns.length > 0),
    ),
  };
}

/** Columns in which a matrix's values on H can wait to be extended, if nothing will read them after that. */
export function inPlace({ cosets }: Extended): readonly Column[] {
  return cosets[cosets.length - 1];
}

/** The job, if any, that fills a matrix in from its values on the coset shift · H, which may be one of its own. */
export function extending(
  { logHeight, cosets }: Extended,
  sources: readonly Column[],
  shift = 1,
): ExtendJob[] {
  const targets = cosetShifts(logHeight, Math.log2(cosets.length))
    .map((target, c) => ({ shift: mul(target, inverse(shift)), columns: cosets[c] }))
    .filter((target) => target.shift !== 1 || target.columns !== sources);
  return sources.length > 0 ? [{ kind: "extend", sources, targets }] : [];
}

/** Run in this order, the phases compute the matrices and the tree. */
export function planCommitment(
  backend: Backend,
  config: FriConfig,
  groups: readonly Polynomials[],
): Committed & { readonly phases: readonly (readonly Job[])[] } {
  const shape = groups.map(({ columns, ...matrix }) => ({ ...matrix, width: columns.length }));
  const { matrices, tree } = allocateCommitment(backend, config, shape);
  const extensions = matrices.flatMap((matrix, m) => extending(matrix, groups[m].columns));
  return { matrices, tree, phases: [extensions, ...tree.phases] };
}
