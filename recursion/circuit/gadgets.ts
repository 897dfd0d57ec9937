/**
 * Bits, coordinates and conditional hints.
 *
 * @module
 */
import { fromCoordinates, horner } from "../../fri/field/algebra.js";
import { type StarkRule, select } from "../../fri/transcript/reader.js";
import { type Ext, embed, equal, extension, ZERO } from "../../spec/primitives/extension.js";
import { TWO_ADICITY } from "../../spec/primitives/field.js";
import type { Circuit, DigestWires, Wire } from "./circuit.js";

const BIT: StarkRule = { rule: "bit", detail: "a hint is neither 0 nor 1" };
const COORDINATES: StarkRule = {
  rule: "coordinates",
  detail: "hints do not add up to the word that they were cut from",
};
const CANONICAL: StarkRule = { rule: "canonical-bits", detail: "bits spell a number of p or more" };
const UNUSED: StarkRule = { rule: "unused-hint", detail: "a hint that this case does not use is not zero" };

export function bitHint(circuit: Circuit, value: boolean | number): Wire {
  const bit = circuit.hint(embed(Number(value)));
  circuit.assertProduct(bit, bit, bit, BIT);
  return bit;
}

/** Requires a wire to be zero unless the bit `used` is 1, so that no case leaves a hint free. */
export function zeroUnless(circuit: Circuit, used: Wire, wire: Wire): Wire {
  if (used !== circuit.one) circuit.assertProduct(used, wire, wire, UNUSED);
  return wire;
}

export function hintIf(circuit: Circuit, used: Wire, value: Ext): Wire {
  return zeroUnless(circuit, used, circuit.hint(value));
}

/** 1 if the wire is not zero, and 0 if it is. */
export function isNonZero(circuit: Circuit, wire: Wire, check: StarkRule): Wire {
  const reciprocal = circuit.hint(equal(wire.value, ZERO) ? ZERO : extension.inverse(wire.value));
  const flag = circuit.mul(wire, reciprocal);
  circuit.assertProduct(flag, wire, wire, check);
  zeroUnless(circuit, flag, reciprocal);
  return flag;
}

/** The number that some bits spell, lowest first. */
export function fromBits(circuit: Circuit, bits: readonly Wire[]): Wire {
  return horner(circuit, bits.toReversed(), circuit.scalar(2));
}

function bitHints(circuit: Circuit, value: number, count: number): Wire[] {
  return Array.from({ length: count }, (_, i) => bitHint(circuit, (value >> i) & 1));
}

/** The bits of a number that must be below 2^count. With at most 30 of them, the sum cannot wrap. */
export function toBits(circuit: Circuit, number: Wire, count: number, check: StarkRule): Wire[] {
  if (count > 30) throw new RangeError("more than 30 bits can spell a number of p or more");
  const bits = bitHints(circuit, number.value[0], count);
  circuit.assertEqual(fromBits(circuit, bits), number, check);
  return bits;
}

/** The 31 bits of an element of the base field. As p = 15 · 2^27 + 1, four high ones allow no low one. */
export function canonicalBits(circuit: Circuit, element: Wire): Wire[] {
  const bits = bitHints(circuit, element.value[0], 31);
  const [low, high] = [fromBits(circuit, bits.slice(0, TWO_ADICITY)), bits.slice(TWO_ADICITY)];
  circuit.assertProduct(high.reduce(circuit.mul), low, circuit.zero, CANONICAL);
  circuit.assertEqual(
    circuit.mulAdd(fromBits(circuit, high), circuit.scalar(2 ** TWO_ADICITY), low),
    element,
    COORDINATES,
  );
  return bits;
}

export function coordinatesOf(circuit: Circuit, word: Wire): Wire[] {
  const coordinates = word.value.map((value) => circuit.baseHint(value));
  circuit.assertEqual(fromCoordinates(circuit, coordinates), word, COORDINATES);
  return coordinates;
}

/** Elements of the base field, four to a word; the last word is filled with zeros. */
export function toWords(circuit: Circuit, elements: readonly Wire[]): Wire[] {
  const count = Math.ceil(elements.length / 4);
  return Array.from({ length: count }, (_, i) => fromCoordinates(circuit, elements.slice(4 * i, 4 * i + 4)));
}

export function selectDigest(
  circuit: Circuit,
  bit: Wire,
  ifZero: DigestWires,
  ifOne: DigestWires,
): DigestWires {
  return ifZero.map((word, i) => select(circuit, bit, word, ifOne[i]));
}

export function assertDigest(circuit: Circuit, a: DigestWires, b: DigestWires, check: StarkRule): void {
  for (const [i, word] of a.entries()) circuit.assertEqual(word, b[i], check);
}
