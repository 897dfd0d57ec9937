/**
 * The machine on which a verifier runs for real: extension elements are numbers, and a failed check throws.
 *
 * @module
 */
import * as E from "../../spec/primitives/extension.js";
import { P } from "../../spec/primitives/field.js";
import { DIGEST_WORDS } from "../../spec/primitives/sponge.js";
import { Rejection } from "../../spec/support/rejection.js";
import type { Backend } from "../backends/backend.js";
import { hornerOver, NUMBERS, reciprocal } from "../field/numbers.js";
import { parseOpening, rootOf } from "../merkle/verifier.js";
import type { FriConfig } from "../pcs/config.js";
import type { Machine, StarkRule } from "./reader.js";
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
    // The arithmetic assumes words below p. A larger one would hash as one number and compute as another.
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

const PLACES = Array.from({ length: 31 }, (_, i) => i);

/** The number that some bits spell, lowest first. */
function indexOfBits(bits: readonly Ext[]): number {
  return bits.reduce((index, [bit], i) => index + (bit << i), 0);
}

function reject({ rule, detail }: StarkRule): never {
  throw new Rejection(rule, detail);
}

export function nativeMachine(backend: Backend, config: FriConfig, words: Words): Machine<Ext, Uint32Array> {
  // Spelt out: a spread would give each machine a hidden class of its own, and V8 would optimise anew for each.
  const { constant, add, sub, mul, mulAdd } = NUMBERS;
  return {
    config,
    constant,
    add,
    sub,
    mul,
    mulAdd,
    permute: spongeOn(backend).permute,
    assertEqual(a, b, check) {
      if (!E.equal(a, b)) reject(check);
    },
    invert: (a, check) => (E.equal(a, E.ZERO) ? reject(check) : reciprocal(a)),
    bits: (a, count) =>
      a.slice(0, count).map((element) => PLACES.map((i) => ((element >> i) & 1 ? E.ONE : E.ZERO))),
    read: (count) => pack(words.take(4 * count, "elements")),
    readDigest: () => packDigest(config.hash, words.take(DIGEST_WORDS, "digests")),
    open(root, matrices, indexBits) {
      const indices = indexBits.map(indexOfBits);
      const opening = parseOpening(config, matrices, indices.length, words.take);
      const found = packDigest(config.hash, rootOf(backend, config, matrices, indices, opening));
      // The cap is not absorbed, so without this a prover could send one that fits rows of its choice.
      if (!found.every((word, i) => E.equal(word, root[i]))) {
        throw new Rejection("merkle-root", "the top of an opened tree does not lead to the committed root");
      }
      return opening.queries.map(({ rows }) => [...rows]);
    },
    split: (row, count) => [row.subarray(0, count), row.subarray(count)],
    horner: hornerOver,
    elementsOf: pack,
  };
}
