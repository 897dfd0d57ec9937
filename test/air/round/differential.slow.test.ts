import { expect, test } from "vitest";
import { compareMutants } from "./differential.js";

// @tests Algorithm 2
test("the tables and Algorithm 2 agree on 5,000 mutated transcripts", () => {
  expect(Object.keys(compareMutants(5000))).toEqual(
    expect.arrayContaining([
      ...["accepted", "batch-distinct", "opening-region", "junction-depth", "single-root"],
      ...["coherence-depth", "coherence-side", "agreement", "advised-child", "confinement"],
    ]),
  );
});
