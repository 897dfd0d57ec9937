import { expect, test } from "vitest";
import { FORGERIES, verdictOn } from "./forgeries/all.js";
import { forge, worked } from "./forgeries/forgery.js";

test("the dishonest prover's pipeline, given the truth, makes a proof that verifies", async () => {
  expect(await verdictOn(worked().finish())).toBe("accepted");
});

/** One of each kind; soundness.slow.test.ts proves them all. */
const KINDS = [
  ...["subtree starts", "one junction's digest spliced", "a non-canonical key, through digit 2 of limb 0"],
  ...[
    "an opened region with a stray bit just",
    "missing advice",
    "a duplicated",
    "an omitted",
    "a forged range",
  ],
  ...["a forged power", "non-zero padding in Table A", "an altered new root", "Remark 1:", "a deleted leaf"],
  ...[
    "a changed value",
    "a disconnected cycle",
    "a real row after",
    "no real row",
    "an absent root passed off",
  ],
  ...["a key limb that wraps", "a wrong seventh"],
];

// @tests Theorem 4
// @tests Remark 1
test.each(KINDS.map((kind) => FORGERIES.filter(({ name }) => name.startsWith(kind))[0]))(
  "the verifier rejects a proof of $name",
  async (forgery) => {
    expect(await verdictOn(forge(forgery))).toMatch(/^(constraints|bus-balance)$/);
  },
);
