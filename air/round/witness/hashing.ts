/**
 * Hashes a term level by level, so that each step is one large batch of permutations, and keeps every
 * permutation for Table B.
 *
 * @implements Equation 2
 * @module
 */
import { permuteMany } from "../../../fri/backends/permute-many.js";
import { LEAF_TAG, NODE_TAG } from "../../../spec/1-hashing/suites.js";
import { add } from "../../../spec/primitives/field.js";
import { LIMBS } from "../../../spec/primitives/limbs.js";
import { WIDTH } from "../../../spec/primitives/poseidon2.js";
import { DIGEST_WORDS, wordsToDigest } from "../../../spec/primitives/sponge.js";
import type { RootPair } from "../air.js";
import { type FlatTerm, isOldJunction, leftOf, N, O, OPERAND_WORDS, S } from "./term.js";

/** A leaf's first block is its tag and this many limbs of its key. */
const HEAD_LIMBS = 7;
/** Its second block is the rest of the key and this many limbs of its value. */
const MIDDLE_LIMBS = 6;

/** Permutations in the order of their calls. Call 0 is a stand-in, whose output is the zero state. */
export class Calls {
  readonly inputs: Uint32Array;
  readonly outputs: Uint32Array;
  readonly isTerminal: Uint8Array;
  count = 1;
  #permuted = 1;

  constructor(capacity: number) {
    this.inputs = new Uint32Array(WIDTH * (capacity + 1));
    this.outputs = new Uint32Array(WIDTH * (capacity + 1));
    this.isTerminal = new Uint8Array(capacity + 1);
  }

  /** Opens a call whose input is the output of an earlier one. */
  after(previous: number, isTerminal: boolean): number {
    const call = this.count++;
    this.isTerminal[call] = Number(isTerminal);
    for (let i = 0; i < WIDTH; i++) this.inputs[WIDTH * call + i] = this.outputs[WIDTH * previous + i];
    return call;
  }

  /** Adds words to the input of the latest call, from place `to` on. */
  absorb(to: number, source: Uint32Array, from: number, length: number): void {
    const at = WIDTH * (this.count - 1) + to;
    for (let i = 0; i < length; i++) this.inputs[at + i] = add(this.inputs[at + i], source[from + i]);
  }

  /** Computes the outputs of all open calls. */
  permute(): void {
    const [from, to] = [WIDTH * this.#permuted, WIDTH * this.count];
    this.outputs.set(this.inputs.subarray(from, to), from);
    permuteMany(this.outputs.subarray(from, to));
    this.#permuted = this.count;
  }
}

/** For each row, the calls that absorbed its first block, and its second on the new and the old side. */
export interface Sponges {
  readonly calls: Calls;
  readonly first: Uint32Array;
  readonly second: Uint32Array;
  /** Call 0, unless the row is a junction of the pre-state. */
  readonly oldSecond: Uint32Array;
}

export function permutationsAt(term: FlatTerm, row: number): number {
  if (term.op[row] === S) return 0;
  return term.op[row] === N && isOldJunction(term, row) ? 5 : 3;
}

/** Fills in the digests of the rows [from, to), given those before. The result is indexed from `from`. */
export function hashRows(term: FlatTerm, from = 0, to = term.size): Sponges {
  const levels: number[][] = [[]];
  const levelOf = new Uint32Array(to - from);
  let capacity = 0;
  for (let row = from; row < to; row++) {
    if (term.op[row] === S) continue;
    capacity += permutationsAt(term, row);
    if (term.op[row] === N) {
      const left = leftOf(term, row) - from;
      const right = row - 1 - from;
      levelOf[row - from] = 1 + Math.max(left < 0 ? 0 : levelOf[left], right < 0 ? 0 : levelOf[right]);
    }
    if (levelOf[row - from] === levels.length) levels.push([]);
    levels[levelOf[row - from]].push(row);
  }

  const calls = new Calls(capacity);
  const [first, second, oldSecond] = [0, 1, 2].map(() => new Uint32Array(to - from));
  for (let row = from; row < to; row++) {
    if (term.op[row] !== S) first[row - from] = firstBlock(calls, term, row);
  }
  calls.permute();
  for (const rows of levels) {
    for (const row of rows) {
      second[row - from] = secondBlock(calls, term, row, first[row - from]);
      if (permutationsAt(term, row) === 3) continue;
      oldSecond[row - from] = calls.after(first[row - from], false);
      calls.absorb(0, term.oldDigest, DIGEST_WORDS * leftOf(term, row), DIGEST_WORDS);
    }
    calls.permute();
    let call = calls.count;
    for (const row of rows) {
      lastBlock(calls, term, row, second[row - from]);
      if (oldSecond[row - from] === 0) continue;
      calls.after(oldSecond[row - from], true);
      calls.absorb(0, term.oldDigest, DIGEST_WORDS * (row - 1), DIGEST_WORDS);
    }
    calls.permute();
    for (const row of rows) call = takeDigests(calls, term, row, call);
  }
  return { calls, first, second, oldSecond };
}

function firstBlock(calls: Calls, term: FlatTerm, row: number): number {
  const call = calls.after(0, false);
  if (term.op[row] === N || term.op[row] === O) {
    calls.inputs[WIDTH * call] = NODE_TAG;
    calls.absorb(1, term.depth, row, 1);
    calls.absorb(2, term.region, LIMBS * row, LIMBS);
  } else {
    calls.inputs[WIDTH * call] = LEAF_TAG;
    calls.absorb(1, term.region, LIMBS * row, HEAD_LIMBS);
  }
  return call;
}

function secondBlock(calls: Calls, term: FlatTerm, row: number, previous: number): number {
  const call = calls.after(previous, false);
  if (term.op[row] === N) {
    calls.absorb(0, term.newDigest, DIGEST_WORDS * leftOf(term, row), DIGEST_WORDS);
  } else if (term.op[row] === O) {
    calls.absorb(0, term.operands, OPERAND_WORDS * row, DIGEST_WORDS);
  } else {
    calls.absorb(0, term.region, LIMBS * row + HEAD_LIMBS, LIMBS - HEAD_LIMBS);
    calls.absorb(LIMBS - HEAD_LIMBS, term.operands, OPERAND_WORDS * row, MIDDLE_LIMBS);
  }
  return call;
}

function lastBlock(calls: Calls, term: FlatTerm, row: number, previous: number): void {
  calls.after(previous, true);
  if (term.op[row] === N) calls.absorb(0, term.newDigest, DIGEST_WORDS * (row - 1), DIGEST_WORDS);
  else if (term.op[row] === O)
    calls.absorb(0, term.operands, OPERAND_WORDS * row + DIGEST_WORDS, DIGEST_WORDS);
  else calls.absorb(0, term.operands, OPERAND_WORDS * row + MIDDLE_LIMBS, LIMBS - MIDDLE_LIMBS);
}

/** Reads a row's digests from its terminal calls, and returns the call after them. */
function takeDigests({ outputs }: Calls, term: FlatTerm, row: number, call: number): number {
  const { oldDigest, newDigest } = term;
  const at = DIGEST_WORDS * row;
  for (let i = 0; i < DIGEST_WORDS; i++) newDigest[at + i] = outputs[WIDTH * call + i];
  if (permutationsAt(term, row) === 5) {
    for (let i = 0; i < DIGEST_WORDS; i++) oldDigest[at + i] = outputs[WIDTH * (call + 1) + i];
    return call + 2;
  }
  if (term.op[row] === N) {
    const [left, right] = [DIGEST_WORDS * leftOf(term, row), at - DIGEST_WORDS];
    for (let i = 0; i < DIGEST_WORDS; i++) oldDigest[at + i] = add(oldDigest[left + i], oldDigest[right + i]);
  } else if (term.absent[row] === 0) {
    for (let i = 0; i < DIGEST_WORDS; i++) oldDigest[at + i] = newDigest[at + i];
  }
  return call + 1;
}

export function digestOfRow(digests: Uint32Array, row: number): Uint8Array {
  return wordsToDigest(digests.subarray(DIGEST_WORDS * row));
}

/** The roots that a hashed term rebuilds. */
export function transitionOf({ size, absent, oldDigest, newDigest }: FlatTerm): RootPair {
  const root = size - 1;
  return {
    oldRoot: absent[root] ? null : digestOfRow(oldDigest, root),
    newRoot: digestOfRow(newDigest, root),
  };
}
