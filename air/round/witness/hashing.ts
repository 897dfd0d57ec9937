/**
 * Hashes a term level by level, so that each step is one large batch of permutations, and keeps every
 * permutation for Table B.
 *
 * @implements Equation 2
 * @module
 */
import { type Backend, type Job, runStepsNow, type Steps } from "../../../fri/backends/backend.js";
import { localBackend } from "../../../fri/backends/local.js";
import { LEAF_TAG, NODE_TAG } from "../../../spec/1-hashing/suites.js";
import { add, P } from "../../../spec/primitives/field.js";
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
  /** Two flags for each call: whether it feeds forward, and whether it is terminal. */
  readonly modes: Uint32Array;
  count = 1;
  #permuted = 1;

  constructor(backend: Backend, capacity: number) {
    [this.inputs, this.outputs] = backend.allocate(2, WIDTH * (capacity + 1));
    this.outputs.fill(0, 0, WIDTH);
    [this.modes] = backend.allocate(1, 2 * (capacity + 1));
  }

  /** Opens a call whose input is the output of an earlier one. */
  after(previous: number, isTerminal: boolean): number {
    const call = this.count++;
    this.modes[2 * call] = isTerminal ? 0 : 1;
    this.modes[2 * call + 1] = isTerminal ? 1 : 0;
    const { inputs, outputs } = this;
    for (let i = 0; i < WIDTH; i++) inputs[WIDTH * call + i] = outputs[WIDTH * previous + i];
    return call;
  }

  /** Adds words to the input of the latest call, from place `to` on. */
  absorb(to: number, source: Uint32Array, from: number, length: number): void {
    const at = WIDTH * (this.count - 1) + to;
    const { inputs } = this;
    for (let i = 0; i < length; i++) {
      const less = (inputs[at + i] - P + source[from + i]) | 0;
      inputs[at + i] = less + ((less >> 31) & P);
    }
  }

  /** What computes the outputs of all open calls. */
  permuting(): Job[] {
    const [from, to] = [WIDTH * this.#permuted, WIDTH * this.count];
    this.#permuted = this.count;
    const [states, output] = [this.inputs.subarray(from, to), this.outputs.subarray(from, to)];
    return from < to ? [{ kind: "permute", states, output }] : [];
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

/** Fills in the digests of the rows [from, to), given those before, on this thread. */
export function hashRows(term: FlatTerm, from = 0, to = term.size): void {
  const backend = localBackend();
  backend.scoped(() => runStepsNow(backend, hashing(backend, term, from, to)));
}

/** The same in steps. The sponges are indexed from `from`. */
export function* hashing(backend: Backend, term: FlatTerm, from = 0, to = term.size): Steps<Sponges> {
  const { hashed, levels, capacity } = levelsOf(term, from, to);
  const calls = new Calls(backend, capacity);
  const [first, second, oldSecond] = [0, 1, 2].map(() => new Uint32Array(to - from));
  // The loops are functions of their own, since V8 is slow to optimise one inside a generator.
  const absorbFirst = (row: number): void => {
    first[row - from] = firstBlock(calls, term, row);
  };
  const absorbSecond = (row: number): void => {
    second[row - from] = secondBlock(calls, term, row, first[row - from]);
    if (permutationsAt(term, row) === 3) return;
    oldSecond[row - from] = calls.after(first[row - from], false);
    calls.absorb(0, term.oldDigest, DIGEST_WORDS * leftOf(term, row), DIGEST_WORDS);
  };
  const absorbLast = (row: number): void => {
    lastBlock(calls, term, row, second[row - from]);
    if (oldSecond[row - from] === 0) return;
    calls.after(oldSecond[row - from], true);
    calls.absorb(0, term.oldDigest, DIGEST_WORDS * (row - 1), DIGEST_WORDS);
  };

  hashed.forEach(absorbFirst);
  yield calls.permuting();
  for (const rows of levels) {
    rows.forEach(absorbSecond);
    yield calls.permuting();
    const firstTerminal = calls.count;
    rows.forEach(absorbLast);
    yield calls.permuting();
    rows.reduce((call, row) => takeDigests(calls, term, row, call), firstTerminal);
  }
  return { calls, first, second, oldSecond };
}

/** The rows that are hashed: in order, and each one level above its children, and how many permutations they take. */
function levelsOf(
  term: FlatTerm,
  from: number,
  to: number,
): { hashed: number[]; levels: number[][]; capacity: number } {
  const [hashed, levels]: [number[], number[][]] = [[], [[]]];
  const levelOf = new Uint32Array(to - from);
  let capacity = 0;
  for (let row = from; row < to; row++) {
    if (term.op[row] === S) continue;
    hashed.push(row);
    capacity += permutationsAt(term, row);
    if (term.op[row] === N) {
      const left = leftOf(term, row) - from;
      const right = row - 1 - from;
      levelOf[row - from] = 1 + Math.max(left < 0 ? 0 : levelOf[left], right < 0 ? 0 : levelOf[right]);
    }
    if (levelOf[row - from] === levels.length) levels.push([]);
    levels[levelOf[row - from]].push(row);
  }
  return { hashed, levels, capacity };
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
