import { expect, test } from "vitest";
import { PROFILES, RELEASED_PROFILES } from "../../../air/profiles.js";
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
  for (const profile of [PROFILES.default, PROFILES.small, RELEASED_PROFILES.small]) {
    const family = classesOf(profile);
    for (const shape of family) {
      checkRoundShape(profile, shape);
      expect(shape.every((logHeight, t) => logHeight <= family.at(-1)[t])).toBe(true);
    }
  }
});

test("a backlog nearly fills a class in a tree of a million keys", () => {
  const cut = batchThatFills(expectedCounts(1e6, 65_536), 65_536, classes);
  expect(cut).toBeGreaterThan(5500);
  expect(fillOf(expectedCounts(1e6, cut), classes)).toBeGreaterThan(0.85);
});

test("a batch that overflows a class is cut to fill it", () => {
  const { tree } = WorkingTree.empty(poseidon2).merge(bindings("old", 4000));
  const batch = bindings("new", 500);
  const countsOf = (keys) => rowCounts(flatten(tree.merge(batch.slice(0, keys)).round));
  expect(expectedCounts(4000, 500).permutations / countsOf(500).permutations).toBeCloseTo(1, 1);
  const cut = batchThatFills(countsOf(500), 500, classes);
  expect(fillOf(countsOf(500), classes)).toBeLessThan(0.6);
  expect(fillOf(countsOf(cut), classes)).toBeGreaterThan(0.65);
  expect(classFor(countsOf(cut), classes)).toBe(classes[3]);
});
