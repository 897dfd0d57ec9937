/**
 * The machine on which a verifier runs for real: extension elements are numbers, and a failed check throws.
 *
 * @module
 */
import * as E from "../spec/primitives/extension.js";
import { add, P } from "../spec/primitives/field.js";
import { Rejection } from "../spec/rejection.js";
import { NUMBERS } from "./algebra.js";
import type { Backend } from "./backend.js";
import type { FriConfig } from "./config.js";
import { memoize } from "./memo.js";
import { DIGEST_WORDS } from "./merkle/shape.js";
import { parseOpening, rootOf } from "./merkle/verifier.js";
import type { Check, Machine } from "./reader.js";
import { pack, packDigest, spongeOn } from "./words.js";

type Ext = E.Ext;

/** Hands out the words of a proof in order. Each field element has one encoding: itself, below p. */
export class Words {
  readonly #proof: Uint32Array;
  readonly #digestsAreElements: boolean;
  #at = 0;

  constructor(config: FriConfig, proof: Uint32Array) {
    this.#proof = proof;
    this.#digestsAreElements = config.hash === "poseidon2";
  }

  take = (count: number, kind: "elements" | "digests"): Uint32Array => {
    const [proof, start, end] = [this.#proof, this.#at, this.#at + count];
    if (end > proof.length) throw new Rejection("truncated", `the proof ends after ${proof.length} words`);
    if (kind === "elements" || this.#digestsAreElements) {
      for (let i = start; i < end; i++) {
        if (proof[i] >= P) throw new Rejection("canonical-word", `word ${i} of the proof is not below p`);
      }
    }
    this.#at = end;
    return proof.subarray(start, end);
  };

  finish(): void {
    const left = this.#proof.length - this.#at;
    if (left > 0) throw new Rejection("trailing-bytes", `${4 * left} bytes follow the end of the proof`);
  }
}

/** Σ row[i] · weights[top − i], reduced once in 256 terms in the way of `mul`. */
function weightedSum(row: Uint32Array, weights: readonly number[], top: number): number {
  let total = 0;
  for (let start = 0; start < row.length; start += 256) {
    let [estimate, wrapped] = [0, 0];
    for (let i = start, end = Math.min(start + 256, row.length); i < end; i++) {
      estimate += row[i] * weights[top - i];
      wrapped = (wrapped + Math.imul(row[i], weights[top - i])) | 0;
    }
    const remainder = (wrapped - Math.imul(Math.round(estimate / P), P)) | 0;
    total = add(total, remainder < 0 ? remainder + P : remainder);
  }
  return total;
}

/** The powers of x, as one list for each coordinate, extended as longer rows ask for them. */
const powersOf = memoize((x: Ext) => {
  const coordinates = E.ONE.map((value) => [value]);
  let last = E.ONE;
  return (exponent: number): readonly number[][] => {
    while (coordinates[0].length <= exponent) {
      last = E.mul(last, x);
      for (let k = 0; k < 4; k++) coordinates[k].push(last[k]);
    }
    return coordinates;
  };
});

function horner(sum: Ext, row: Uint32Array, x: Ext): Ext {
  const coordinates = powersOf(x)(row.length);
  const [shift] = pack(coordinates.map((powers) => powers[row.length]));
  const [rest] = pack(coordinates.map((powers) => weightedSum(row, powers, row.length - 1)));
  return E.add(E.mul(sum, shift), rest);
}

/** The number that some bits spell, lowest first. */
export function indexOf(bits: readonly Ext[]): number {
  return bits.reduce((index, [bit], i) => index + (bit << i), 0);
}

function reject({ rule, detail }: Check): never {
  throw new Rejection(rule, detail);
}

export function nativeMachine(backend: Backend, config: FriConfig, words: Words): Machine<Ext, Uint32Array> {
  return {
    ...NUMBERS,
    ...spongeOn(backend),
    config,
    assertEqual(a, b, check) {
      if (!E.equal(a, b)) reject(check);
    },
    invert: (a, check) => (E.equal(a, E.ZERO) ? reject(check) : E.inverse(a)),
    bits: (a, count) =>
      a
        .slice(0, count)
        .map((element) => Array.from({ length: 31 }, (_, i) => ((element >> i) & 1 ? E.ONE : E.ZERO))),
    read: (count) => pack(words.take(4 * count, "elements")),
    readDigest: () => packDigest(config.hash, words.take(DIGEST_WORDS, "digests")),
    open(root, matrices, indexBits) {
      const indices = indexBits.map(indexOf);
      const opening = parseOpening(config, matrices, indices.length, words.take);
      const found = packDigest(config.hash, rootOf(backend, config, matrices, indices, opening));
      if (!found.every((word, i) => E.equal(word, root[i]))) {
        throw new Rejection("merkle-root", "the top of an opened tree does not lead to the committed root");
      }
      return opening.queries.map(({ rows }) => [...rows]);
    },
    horner,
    elementsOf: pack,
  };
}
