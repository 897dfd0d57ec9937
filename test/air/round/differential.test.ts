import { expect, test } from "vitest";
import { planRound } from "../../../air/round/plan.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import { roundCounterexamples } from "../../../spec/counterexamples/transcript-checks.js";
import { rejectionOf } from "../../../spec/support/checks.js";
import { compare, compareMutants } from "./differential.js";

// @tests Algorithm 2
// @tests Lemma 5
test("the tables are satisfied by a mutated transcript exactly if Algorithm 2 accepts it", () => {
  expect(Object.keys(compareMutants(400))).toEqual(
    expect.arrayContaining(["accepted", "coherence-side", "agreement", "confinement"]),
  );
});

test.each(roundCounterexamples(poseidon2).filter(({ rule }) => !/^empty-batch|^(old|new)-root/.test(rule)))(
  "the specification's counterexample to $rule has no witness that satisfies the tables",
  ({ round, rule }) => {
    expect(["no witness", rule]).toContain(compare(round));
    expect(rejectionOf(() => planRound(round))?.rule).toBe(rule);
  },
);
