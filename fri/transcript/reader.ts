/**
 * The verifier's end of the channel. The verifier is written once, against `Machine`; one machine computes
 * with numbers, and another lays out a circuit. It sees the proof only through `ProofReader`, which absorbs all
 * that it hands out, so no message can be left out of the transcript.
 *
 * @module
 */

import { ONE, ZERO } from "../../spec/primitives/extension.js";
import type { RejectionRule } from "../../spec/support/rules.js";
import type { Field } from "../field/algebra.js";
import type { Dimensions, FriConfig } from "../pcs/config.js";
import { Challenger, type Sponge } from "./challenger.js";

/** Why a proof is rejected, if it is. */
export interface StarkRule {
  readonly rule: RejectionRule;
  readonly detail: string;
}

/** X is an extension element; a Row is one opened row of base-field elements. */
export interface Machine<X, Row> extends Field<X>, Sponge<X> {
  readonly config: FriConfig;
  assertEqual(a: X, b: X, check: StarkRule): void;
  /** Rejects zero. */
  invert(a: X, check: StarkRule): X;
  /** The 31 bits of the canonical value of each of the first `count` coordinates, lowest first. */
  bits(a: X, count: number): X[][];
  /** The next extension elements of the proof. */
  read(count: number): X[];
  /** The next digest of the proof, in the form that the challenger absorbs. */
  readDigest(): X[];
  /** Reads the next Merkle opening and checks it against a root. Returns each query's row at each height. */
  open(root: readonly X[], matrices: readonly Dimensions[], indices: readonly (readonly X[])[]): Row[][];
  /** The first `count` elements of a row, and the rest, as `horner` takes them. */
  split(row: Row, count: number): [Row, Row];
  /** Carries on Horner's rule at `x`, from `sum`, over the elements of a row. */
  horner(sum: X, row: Row, x: X): X;
  /** A row read as extension elements, four coordinates each. */
  elementsOf(row: Row): X[];
}

const WORK: StarkRule = {
  rule: "proof-of-work",
  detail: "a nonce does not fit the statement and the messages before it",
};

export class ProofReader<X, Row> {
  readonly machine: Machine<X, Row>;
  readonly challenger: Challenger<X>;

  constructor(machine: Machine<X, Row>) {
    this.machine = machine;
    this.challenger = new Challenger(machine);
  }

  receive(count: number): X[] {
    return this.#absorbed(this.machine.read(count));
  }

  receiveDigest(): X[] {
    return this.#absorbed(this.machine.readDigest());
  }

  /** The nonce is absorbed like any message, so work that was done for one transcript is of no use for another. */
  checkWork(bits: number): void {
    this.receive(1);
    const [sampled] = this.machine.bits(this.challenger.sample(), 1);
    for (const bit of sampled.slice(0, bits))
      this.machine.assertEqual(bit, this.machine.constant(ZERO), WORK);
  }

  /** Each index as its bits, lowest first. */
  sampleIndices(count: number, bits: number): X[][] {
    const samples = Array.from({ length: Math.ceil(count / 4) }, () => this.challenger.sample());
    const elements = samples.flatMap((sample, i) => this.machine.bits(sample, Math.min(4, count - 4 * i)));
    return elements.map((element) => element.slice(0, bits));
  }

  #absorbed(message: X[]): X[] {
    this.challenger.absorb(message);
    return message;
  }
}

/** `ifZero` or `ifOne`, as the bit says. */
export function select<X>(field: Field<X>, bit: X, ifZero: X, ifOne: X): X {
  return field.mulAdd(bit, field.sub(ifOne, ifZero), ifZero);
}

export function not<X>(field: Field<X>, bit: X): X {
  return field.sub(field.constant(ONE), bit);
}
