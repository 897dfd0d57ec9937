import { expect, test } from "vitest";
import { PROFILES } from "../../../air/profiles.js";
import { classesOf, classFor } from "../../../air/round/classes.js";
import { batchThatFills, expectedCounts, fillOf } from "../../../air/round/filling.js";
import { checkRoundShape } from "../../../air/round/shape.js";
import { flatten } from "../../../air/round/witness/term.js";
import { rowCounts } from "../../../air/round/witness/traces.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import { WorkingTree } from "../../../src/dictionary/tree/tree.js";
import { bindings } from "./rounds.js";

const classes = classesOf(PROFILES.default);

test("every class is an admitted shape, and the last holds all others", () => {
  for (const family of [classes, classesOf(PROFILES.small)]) {
    for (const shape of family) {
      checkRoundShape(PROFILES.default, shape);
      expect(shape.every((logHeight, t) => logHeight <= family.at(-1)[t])).toBe(true);
    }
  }
});

test("4,096 keys fill a class of an empty tree", () => {
  const counts = { opcodes: 8191, permutations: 24_573, leaves: 4096, joins: 4095, openings: 0 };
  expect(batchThatFills(counts, 4096, classes)).toBe(4096);
  expect(fillOf(counts, classes)).toBeGreaterThan(0.98);
});

test("a batch that overflows a class is cut to fill it", () => {
  const { tree } = WorkingTree.empty(poseidon2).merge(bindings("old", 4000));
  const batch = bindings("new", 700);
  const countsOf = (keys) => rowCounts(flatten(tree.merge(batch.slice(0, keys)).round));
  expect(expectedCounts(4000, 700).permutations / countsOf(700).permutations).toBeCloseTo(1, 1);
  const cut = batchThatFills(countsOf(700), 700, classes);
  expect(fillOf(countsOf(700), classes)).toBeLessThan(0.7);
  expect(fillOf(countsOf(cut), classes)).toBeGreaterThan(0.85);
  expect(classFor(countsOf(cut), classes)).toBe(classes[3]);
});
