/**
 * Lays out a circuit and computes its wires in one pass. The layout never depends on the values, so the
 * same code that proves a step also defines its program, when it is run on placeholders.
 *
 * A failed check does not stop the layout. It is noted, and the witness breaks a constraint there.
 *
 * @module
 */

import { localBackend } from "../../fri/backends/local.js";
import { type Field, horner } from "../../fri/field/algebra.js";
import { hornerOver, NUMBERS, reciprocal } from "../../fri/field/numbers.js";
import type { Sponge } from "../../fri/transcript/challenger.js";
import type { StarkRule } from "../../fri/transcript/reader.js";
import { spongeOn } from "../../fri/transcript/words.js";
import { type Ext, embed, equal, extension, ONE, ZERO } from "../../spec/primitives/extension.js";
import { P } from "../../spec/primitives/field.js";
import type { GateKind } from "./tables.js";

export interface Wire {
  readonly address: number;
  readonly value: Ext;
  readonly isConstant: boolean;
}

/** In the order of its table's columns. */
interface Gate {
  readonly settings: readonly number[];
  readonly ports: readonly Wire[];
}

/** Eight field elements on two wires. */
export type DigestWires = readonly Wire[];

const PLAIN = [0, 0, 0, 0, 0];
const BASE_FIELD: StarkRule = { rule: "base-field", detail: "a hint is not in the base field" };

export class Circuit implements Field<Wire>, Sponge<Wire> {
  readonly gates: Record<GateKind, Gate[]> = { permutation: [], arithmetic: [], horner: [] };
  readonly failures: StarkRule[] = [];
  readonly zero: Wire;
  readonly one: Wire;
  /** How many wires there are. */
  size = 0;
  readonly #constants = new Map<number | string, Wire>();
  readonly #sponge = spongeOn(localBackend());
  readonly #minusOne: Wire;
  readonly #row = new Uint32Array(8);
  #lists = 0;

  constructor() {
    // z = z · z + z has one solution. Every other constant is z · z + z plus a setting.
    this.zero = this.#wire(ZERO, true);
    this.#constants.set(0, this.zero);
    this.#gate(PLAIN, this.zero, this.zero, this.zero, this.zero);
    this.one = this.constant(ONE);
    this.#minusOne = this.scalar(P - 1);
  }

  constant = (value: Ext): Wire => {
    const name = (value[1] | value[2] | value[3]) === 0 ? value[0] : value.join();
    let wire = this.#constants.get(name);
    if (wire === undefined) {
      wire = this.#wire(value, true);
      this.#constants.set(name, wire);
      this.#gate([...value, 0], this.zero, this.zero, this.zero, wire);
    }
    return wire;
  };

  scalar(value: number): Wire {
    return this.constant(embed(value));
  }

  /** A value that the prover chooses. Whoever asks for it must constrain it. */
  hint(value: Ext): Wire {
    return this.#wire(value);
  }

  /** A hint in the base field. */
  baseHint(value: number): Wire {
    const wire = this.hint(embed(value));
    if (!equal(wire.value, embed(wire.value[0]))) this.failures.push(BASE_FIELD);
    this.#gate([0, 0, 0, 0, 1], wire, this.zero, this.zero, this.zero);
    return wire;
  }

  mulAdd = (a: Wire, b: Wire, c: Wire): Wire => {
    if (a === this.zero || b === this.zero) return c;
    if (c === this.zero && (a === this.one || b === this.one)) return a === this.one ? b : a;
    const value = NUMBERS.mulAdd(a.value, b.value, c.value);
    if (a.isConstant && b.isConstant && c.isConstant) return this.constant(value);
    const d = this.#wire(value);
    this.#gate(PLAIN, a, b, c, d);
    return d;
  };

  add = (a: Wire, b: Wire): Wire => this.mulAdd(a, this.one, b);
  sub = (a: Wire, b: Wire): Wire => this.mulAdd(b, this.#minusOne, a);
  mul = (a: Wire, b: Wire): Wire => this.mulAdd(a, b, this.zero);

  assertProduct(a: Wire, b: Wire, product: Wire, check: StarkRule): void {
    if (!equal(NUMBERS.mul(a.value, b.value), product.value)) this.failures.push(check);
    this.#gate(PLAIN, a, b, this.zero, product);
  }

  assertEqual = (a: Wire, b: Wire, check: StarkRule): void => {
    if (!equal(a.value, b.value)) this.failures.push(check);
    this.#gate(PLAIN, a, this.one, this.zero, b);
  };

  invert = (a: Wire, check: StarkRule): Wire => {
    const inverse = this.hint(equal(a.value, ZERO) ? ZERO : reciprocal(a.value));
    this.assertProduct(a, inverse, this.one, check);
    return inverse;
  };

  /** Carries on Horner's rule at x over the eight coordinates of two words. */
  hornerStep(before: Wire, x: Wire, first: Wire, second: Wire): Wire {
    return this.#horner(0, before, x, first, second);
  }

  /** Requires each digest to be the entry of the list at its place. A place must be in the base field. */
  assertListed(
    list: readonly DigestWires[],
    claims: readonly { place: Wire; digest: DigestWires }[],
    check: StarkRule,
  ): void {
    const number = ++this.#lists;
    const uses = list.map(() => 0);
    for (const { place, digest } of claims) {
      const [at] = place.value;
      if (list[at]?.every((word, i) => equal(word.value, digest[i].value))) uses[at]++;
      else this.failures.push(check);
      this.#horner(number, place, this.#minusOne, digest[0], digest[1]);
    }
    list.forEach(([first, second], at) => {
      this.#horner(number, this.scalar(at), this.#wire(embed(uses[at])), first, second);
    });
  }

  permute = (state: readonly Wire[]): Wire[] => {
    if (!state.every((wire) => wire.isConstant)) return this.#permutation(state, this.zero, false);
    return this.#sponge.permute(state.map(({ value }) => value)).map(this.constant);
  };

  /** The Merkle node over two digests, which change places if `swap`, a bit, is 1. */
  compress(left: DigestWires, right: DigestWires, swap: Wire = this.zero): DigestWires {
    return this.#permutation([...left, ...right], swap, true).slice(0, 2);
  }

  /** Makes a digest the public values. A circuit does this once. */
  expose(digest: DigestWires): void {
    this.#permutation([...digest, this.zero, this.zero], this.zero, false);
    this.gates.permutation.unshift(this.gates.permutation.pop() as Gate);
  }

  #permutation(state: readonly Wire[], swap: Wire, compresses: boolean): Wire[] {
    const input = (equal(swap.value, ONE) ? [2, 3, 0, 1] : [0, 1, 2, 3]).map((i) => state[i].value);
    const output = this.#sponge
      .permute(input)
      .map((word, i) => this.#wire(compresses && i < 2 ? extension.add(word, input[i]) : word));
    this.gates.permutation.push({ settings: [Number(compresses)], ports: [...state, swap, ...output] });
    return output;
  }

  #horner(list: number, before: Wire, x: Wire, first: Wire, second: Wire): Wire {
    this.#row.set(first.value);
    this.#row.set(second.value, 4);
    // A row of a list has its own x, whose powers are not worth keeping.
    const value =
      list === 0
        ? hornerOver(before.value, this.#row, x.value)
        : horner(NUMBERS, [before.value, ...Array.from(this.#row, embed)], x.value);
    const after = this.#wire(value);
    this.gates.horner.push({ settings: [list], ports: [before, x, first, second, after] });
    return after;
  }

  #gate(settings: readonly number[], ...ports: Wire[]): void {
    this.gates.arithmetic.push({ settings, ports });
  }

  #wire(value: Ext, isConstant = false): Wire {
    return { address: this.size++, value, isConstant };
  }
}
