import { expect, test } from "vitest";
import { FORGERIES, verdictOn } from "./forgeries/all.js";
import { forge } from "./forgeries/forgery.js";

// @tests Theorem 4
test.each(FORGERIES)("the verifier rejects a proof of $name", async (forgery) => {
  expect(await verdictOn(forge(forgery))).toMatch(/^(constraints|bus-balance)$/);
});
