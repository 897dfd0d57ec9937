import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { embed, equal, extension, ONE, ZERO } from "../../spec/primitives/extension.js";
import * as F from "../../spec/primitives/field.js";
import { permute } from "../../spec/primitives/poseidon2.js";
import { sharedIsAbsent, sharedPath } from "../shared.js";

const element = fc.oneof(
  fc.constantFrom(0, 1, 2, F.P - 1, F.P - 2, (F.P - 1) / 2, (F.P + 1) / 2),
  fc.integer({ min: 0, max: F.P - 1 }),
);
const ext = fc.tuple(element, element, element, element);
const p = BigInt(F.P);

test("field operations agree with big integers", () => {
  fc.assert(
    fc.property(element, element, (a, b) => {
      const [x, y] = [BigInt(a), BigInt(b)];
      const expected = [(x + y) % p, (x - y + p) % p, (x * y) % p].map(Number);
      expect([F.add(a, b), F.sub(a, b), F.mul(a, b)]).toEqual(expected);
    }),
    { numRuns: 5000 },
  );
});

test("a root of unity has exactly its order", () => {
  for (let k = 1; k <= F.TWO_ADICITY; k++) expect(F.pow(F.rootOfUnity(k), 2 ** (k - 1))).toBe(F.P - 1);
});

test("the extension is a field in which x^4 = 11", () => {
  expect(extension.pow([0, 1, 0, 0], 4)).toEqual(embed(11));
  fc.assert(
    fc.property(ext, ext, ext, (a, b, c) => {
      expect(extension.mul(extension.mul(a, b), c)).toEqual(extension.mul(a, extension.mul(c, b)));
      expect(extension.mul(a, extension.add(b, c))).toEqual(
        extension.add(extension.mul(a, b), extension.mul(a, c)),
      );
      if (!equal(a, ZERO)) expect(extension.mul(a, extension.inverse(a))).toEqual(ONE);
    }),
  );
  expect(() => extension.inverse(ZERO)).toThrow("zero has no inverse");
});

test.skipIf(sharedIsAbsent)("Poseidon2 gives Plonky3's known answer", () => {
  const { knownAnswer } = JSON.parse(readFileSync(sharedPath("vectors/poseidon2-babybear-16.json"), "utf8"));
  expect(permute(knownAnswer.input)).toEqual(knownAnswer.output);
});
