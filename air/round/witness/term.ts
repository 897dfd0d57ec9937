/**
 * A proof term in flat arrays, one slot for each opcode: the form in which the prover works on it.
 * Reading a transcript judges nothing that the tables can judge, so that tests can lay out false ones.
 *
 * @implements Definition 10
 * @module
 */

import { KEY_BITS } from "../../../spec/1-hashing/suites.js";
import { type Binding, sortedByKey } from "../../../spec/2-accumulator/maps.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { P } from "../../../spec/primitives/field.js";
import { LIMBS } from "../../../spec/primitives/limbs.js";
import { DIGEST_WORDS } from "../../../spec/primitives/sponge.js";
import { LIMB_BITS } from "../tables/digits.js";

/** The opcodes, in the order of Table A's selectors. */
export const [S, O, OL, L, N] = [0, 1, 2, 3, 4];

/** Room for a leaf's value limbs, or for an opening's two child digests. */
export const OPERAND_WORDS = 2 * DIGEST_WORDS;

export interface FlatTerm {
  readonly size: number;
  readonly op: Uint8Array;
  /** The first row of the subterm that ends at each row. */
  readonly start: Uint32Array;
  /** 1 where the old digest is ∅. */
  readonly absent: Uint32Array;
  /** The advice, with nine limbs a row. It is zero for an S. */
  readonly depth: Uint32Array;
  readonly region: Uint32Array;
  readonly operands: Uint32Array;
  /** Eight words a row. Only those of an S are known before hashing. */
  readonly oldDigest: Uint32Array;
  readonly newDigest: Uint32Array;
}

/** The row of a junction's left child. Its right child is the row before it. */
export function leftOf(term: FlatTerm, row: number): number {
  return term.start[row - 1] - 1;
}

/** Whether the junction at this row is in the pre-state too. */
export function isOldJunction(term: FlatTerm, row: number): boolean {
  return term.absent[leftOf(term, row)] === 0 && term.absent[row - 1] === 0;
}

/** Returns nothing if an operand has no form in the field, the stack runs empty, or the batch does not match. */
export function flatten({ batch, transcript }: Pick<Round, "batch" | "transcript">): FlatTerm | undefined {
  const size = transcript.length;
  const words = (perRow: number): Uint32Array => new Uint32Array(perRow * size);
  const term: FlatTerm = {
    size,
    op: new Uint8Array(size),
    start: words(1),
    absent: words(1),
    depth: words(1),
    region: words(LIMBS),
    operands: words(OPERAND_WORDS),
    oldDigest: words(DIGEST_WORDS),
    newDigest: words(DIGEST_WORDS),
  };
  if (!batch.every(({ key }) => is32Bytes(key))) return undefined;
  const sorted = sortedByKey(batch);
  let consumed = 0;
  for (let row = 0; row < size; row++) {
    const opcode = transcript[row];
    let read = false;
    term.start[row] = row;
    if (opcode.op === "N") {
      read = putDepth(term, row, N, opcode.depth) && putJunction(term, row);
    } else if (opcode.op === "L") {
      term.absent[row] = 1;
      read = consumed < sorted.length && putLeaf(term, row, L, sorted[consumed++]);
    } else if (opcode.op === "OL") {
      read = putLeaf(term, row, OL, opcode);
    } else if (opcode.op === "O") {
      read =
        putDepth(term, row, O, opcode.depth) &&
        putLimbs(term.region, LIMBS * row, opcode.region) &&
        putDigest(term.operands, OPERAND_WORDS * row, opcode.left) &&
        putDigest(term.operands, OPERAND_WORDS * row + DIGEST_WORDS, opcode.right);
    } else if (opcode.op === "S") {
      read =
        putDigest(term.oldDigest, DIGEST_WORDS * row, opcode.digest) &&
        putDigest(term.newDigest, DIGEST_WORDS * row, opcode.digest);
    }
    if (!read) return undefined;
  }
  return consumed === sorted.length ? term : undefined;
}

/** The bits of one limb that lie above a depth. */
export function prefixMask(limb: number, depth: number): number {
  const end = Math.min(LIMB_BITS * (limb + 1), KEY_BITS);
  return -1 << Math.min(Math.max(end - depth, 0), LIMB_BITS);
}

function putDepth(term: FlatTerm, row: number, op: number, depth: number): boolean {
  term.op[row] = op;
  term.depth[row] = depth;
  return Number.isInteger(depth) && depth >= 0 && depth < LIMBS * LIMB_BITS;
}

function putLeaf(term: FlatTerm, row: number, op: number, { key, value }: Binding): boolean {
  putDepth(term, row, op, KEY_BITS);
  return putLimbs(term.region, LIMBS * row, key) && putLimbs(term.operands, OPERAND_WORDS * row, value);
}

/** The region comes from the right child, unless that is opaque. */
function putJunction(term: FlatTerm, row: number): boolean {
  if (row === 0 || term.start[row - 1] === 0) return false;
  const left = leftOf(term, row);
  const right = row - 1;
  term.start[row] = term.start[left];
  term.absent[row] = term.absent[left] & term.absent[right];
  const advised = term.op[right] === S ? left : right;
  for (let i = 0; LIMB_BITS * i < term.depth[row]; i++) {
    term.region[LIMBS * row + i] = term.region[LIMBS * advised + i] & prefixMask(i, term.depth[row]);
  }
  return true;
}

function is32Bytes(bytes: Uint8Array): boolean {
  return bytes instanceof Uint8Array && bytes.length === 32;
}

/** Limb i is the last 2i bits of big-endian word i − 1, then the first 30 − 2i bits of word i. */
function putLimbs(target: Uint32Array, at: number, bytes: Uint8Array): boolean {
  if (!is32Bytes(bytes)) return false;
  let previous = 0;
  for (let i = 0; i < LIMBS - 1; i++) {
    const word = (bytes[4 * i] << 24) | (bytes[4 * i + 1] << 16) | (bytes[4 * i + 2] << 8) | bytes[4 * i + 3];
    target[at + i] = ((previous << (LIMB_BITS - 2 * i)) | (word >>> (2 * i + 2))) & ((1 << LIMB_BITS) - 1);
    previous = word;
  }
  target[at + LIMBS - 1] = previous & 0xffff;
  return true;
}

function putDigest(target: Uint32Array, at: number, bytes: Uint8Array): boolean {
  if (!is32Bytes(bytes)) return false;
  for (let i = 0; i < DIGEST_WORDS; i++) {
    target[at + i] =
      bytes[4 * i] | (bytes[4 * i + 1] << 8) | (bytes[4 * i + 2] << 16) | (bytes[4 * i + 3] << 24);
    if (target[at + i] >= P) return false;
  }
  return true;
}
