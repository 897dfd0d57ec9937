/**
 * Hashes a term level by level, so that each step is one large batch of permutations.
 *
 * @implements Equation 2
 * @module
 */
import { type Backend, runStepsNow, type Steps } from "../../../fri/backends/backend.js";
import { localBackend } from "../../../fri/backends/local.js";
import { LEAF_TAG, NODE_TAG } from "../../../spec/1-hashing/suites.js";
import { LIMBS } from "../../../spec/primitives/limbs.js";
import { WIDTH } from "../../../spec/primitives/poseidon2.js";
import { DIGEST_WORDS, wordsToDigest } from "../../../spec/primitives/sponge.js";
import type { RootPair } from "../air.js";
import { Calls, ZEROS_AT } from "./calls.js";
import { type FlatTerm, isOldJunction, leftOf, N, O, OPERAND_WORDS, S } from "./term.js";

const BLOCK = DIGEST_WORDS;

/** The words that a row of each kind adds to the heap: its two digests, or its message. */
const WORDS_OF_OP = [2 * DIGEST_WORDS, WIDTH + OPERAND_WORDS, 3 * BLOCK, 3 * BLOCK, WIDTH];

/** Between two runs of rows there are at most so many finished subterms: one for each depth. */
const MAX_EARLIER_CHILDREN = 272;

export function permutationsAt(term: FlatTerm, row: number): number {
  if (term.op[row] === S) return 0;
  return term.op[row] === N && isOldJunction(term, row) ? 5 : 3;
}

/** The sponges of the rows [from, to). Its arrays are indexed from `from`, and hold places in the calls' heap. */
export class Sponges {
  readonly calls: Calls;
  /** The state after a row's first block, and after its second on the new and the old side. */
  readonly first: Uint32Array;
  readonly second: Uint32Array;
  /** Zeros, unless the row is a junction of the pre-state. */
  readonly oldSecond: Uint32Array;
  readonly oldDigest: Uint32Array;
  readonly newDigest: Uint32Array;
  /** The rows that are hashed, each one level above its children. */
  readonly #levels: number[][] = [[]];
  /** The place of the second block of a row that is no junction. Its third follows. */
  readonly #blocks: Uint32Array;
  readonly #term: FlatTerm;
  readonly #from: number;

  constructor(backend: Backend, term: FlatTerm, from: number, to: number) {
    [this.#term, this.#from] = [term, from];
    const perRow = (): Uint32Array => new Uint32Array(to - from);
    [this.first, this.second, this.oldSecond] = [perRow(), perRow(), perRow()];
    [this.oldDigest, this.newDigest, this.#blocks] = [perRow(), perRow(), perRow()];
    const levelOf = perRow();
    let [capacity, words] = [0, 3 * DIGEST_WORDS * MAX_EARLIER_CHILDREN];
    for (let row = from; row < to; row++) {
      words += WORDS_OF_OP[term.op[row]];
      if (term.op[row] === S) continue;
      capacity += permutationsAt(term, row);
      if (term.op[row] === N) {
        const left = leftOf(term, row) - from;
        const right = row - 1 - from;
        levelOf[row - from] = 1 + Math.max(left < 0 ? 0 : levelOf[left], right < 0 ? 0 : levelOf[right]);
      }
      if (levelOf[row - from] === this.#levels.length) this.#levels.push([]);
      this.#levels[levelOf[row - from]].push(row);
    }
    this.calls = new Calls(backend, capacity, words);
    for (let row = from; row < to; row++) this.#absorbFirst(row);
  }

  /** After these steps the heap holds every digest. */
  *hashing(): Steps<void> {
    yield this.calls.permuting();
    for (const rows of this.#levels) {
      this.#absorbSecond(rows);
      yield this.calls.permuting();
      this.#absorbLast(rows);
      yield this.calls.permuting();
    }
  }

  /** Copies the digests of a row into the term. */
  keepDigests(row: number): void {
    const { heap } = this.calls;
    for (let i = 0; i < DIGEST_WORDS; i++) {
      this.#term.oldDigest[DIGEST_WORDS * row + i] = heap[this.oldDigest[row - this.#from] + i];
      this.#term.newDigest[DIGEST_WORDS * row + i] = heap[this.newDigest[row - this.#from] + i];
    }
  }

  #absorbFirst(row: number): void {
    const { calls } = this;
    const term = this.#term;
    const op = term.op[row];
    const r = row - this.#from;
    const at = calls.reserve(WORDS_OF_OP[op]);
    if (op === S) {
      this.oldDigest[r] = calls.write(at, term.oldDigest, DIGEST_WORDS * row, DIGEST_WORDS);
      this.newDigest[r] = calls.write(at + DIGEST_WORDS, term.newDigest, DIGEST_WORDS * row, DIGEST_WORDS);
    } else if (op === N || op === O) {
      // A junction's first block is wider than the others, so it is laid out as a whole state.
      calls.heap[at] = NODE_TAG;
      calls.heap[at + 1] = term.depth[row];
      calls.write(at + 2, term.region, LIMBS * row, LIMBS);
      if (op === O)
        this.#blocks[r] = calls.write(at + WIDTH, term.operands, OPERAND_WORDS * row, OPERAND_WORDS);
      this.first[r] = calls.absorb(at, ZEROS_AT, false);
    } else {
      calls.heap[at] = LEAF_TAG;
      calls.write(at + 1, term.region, LIMBS * row, LIMBS);
      calls.write(at + 1 + LIMBS, term.operands, OPERAND_WORDS * row, LIMBS);
      this.#blocks[r] = at + BLOCK;
      this.first[r] = calls.absorb(ZEROS_AT, at, false);
    }
  }

  #absorbSecond(rows: readonly number[]): void {
    const [{ calls }, term] = [this, this.#term];
    for (const row of rows) {
      const r = row - this.#from;
      const block = term.op[row] === N ? this.#newOf(leftOf(term, row)) : this.#blocks[r];
      this.second[r] = calls.absorb(this.first[r], block, false);
      if (permutationsAt(term, row) === 5) {
        this.oldSecond[r] = calls.absorb(this.first[r], this.#oldOf(leftOf(term, row)), false);
      }
    }
  }

  #absorbLast(rows: readonly number[]): void {
    const [{ calls }, term] = [this, this.#term];
    for (const row of rows) {
      const r = row - this.#from;
      const isJunction = term.op[row] === N;
      this.newDigest[r] = calls.absorb(
        this.second[r],
        isJunction ? this.#newOf(row - 1) : this.#blocks[r] + BLOCK,
        true,
      );
      if (!isJunction) {
        this.oldDigest[r] = term.absent[row] === 0 ? this.newDigest[r] : ZEROS_AT;
      } else if (isOldJunction(term, row)) {
        this.oldDigest[r] = calls.absorb(this.oldSecond[r], this.#oldOf(row - 1), true);
      } else {
        // A new junction passes on the digest of the child that it had, if any.
        this.oldDigest[r] = this.#oldOf(term.absent[row - 1] === 0 ? row - 1 : leftOf(term, row));
      }
    }
  }

  #oldOf(row: number): number {
    return row >= this.#from ? this.oldDigest[row - this.#from] : this.#earlier(this.#term.oldDigest, row);
  }

  #newOf(row: number): number {
    return row >= this.#from ? this.newDigest[row - this.#from] : this.#earlier(this.#term.newDigest, row);
  }

  #earlier(digests: Uint32Array, row: number): number {
    return this.calls.write(this.calls.reserve(DIGEST_WORDS), digests, DIGEST_WORDS * row, DIGEST_WORDS);
  }
}

/** Fills in the digests of the rows [from, to) of a well placed term, given those before, on this thread. */
export function hashRows(term: FlatTerm, from = 0, to = term.size): void {
  const backend = localBackend();
  backend.scoped(() => {
    const sponges = new Sponges(backend, term, from, to);
    runStepsNow(backend, sponges.hashing());
    for (let row = from; row < to; row++) sponges.keepDigests(row);
  });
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
