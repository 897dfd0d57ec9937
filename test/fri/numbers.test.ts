import { expect, test } from "vitest";
import { hornerOver, NUMBERS, reciprocal } from "../../fri/field/numbers.js";
import { embed, extension } from "../../spec/primitives/extension.js";
import { P } from "../../spec/primitives/field.js";
import { elements } from "./elements.js";

const random = elements(1);
const LARGEST = Array(4).fill(P - 1);

test("a product reduced once is the specification's product", () => {
  const operand = (i) => (i % 3 === 0 ? embed(random(1)[0]) : random(4));
  const cases = Array.from({ length: 5000 }, (_, i) => [operand(i), operand(i >> 2), random(4)]);
  for (const [a, b, c] of [[LARGEST, LARGEST, LARGEST], ...cases]) {
    expect(NUMBERS.mulAdd(a, b, c)).toEqual(extension.add(extension.mul(a, b), c));
  }
});

test("Euclid's inverse is the specification's", () => {
  const cases = [
    LARGEST,
    ...Array.from({ length: 3000 }, (_, i) => (i % 3 ? random(4) : embed(random(1)[0] || 1))),
  ];
  for (const a of cases) expect(reciprocal(a)).toEqual(extension.inverse(a));
});

test.each([0, 1, 255, 256, 257, 1500])("Horner's rule over %i elements is the step-by-step one", (length) => {
  for (const row of [random(length), Array(length).fill(P - 1)]) {
    const [sum, x] = [random(4), random(4)];
    const expected = row.reduce((sum, element) => extension.add(extension.mul(sum, x), embed(element)), sum);
    expect(hornerOver(sum, Uint32Array.from(row), x)).toEqual(expected);
  }
});
