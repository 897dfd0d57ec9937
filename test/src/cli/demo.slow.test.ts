import { expect, test } from "vitest";
import { rsmt, scratch } from "../../rsmt.js";

test("the demo tells its story from any folder", () => {
  const { status, json } = rsmt(["demo", "--json"], { cwd: scratch() });
  expect(status).toBe(0);
  expect(json.steps.slice(0, 5)).toMatchObject([
    { inserted: 16 },
    { inserted: 8, duplicates: 1, conflicts: [{ line: 8 }] },
    { valid: true, root: json.steps[1].newRoot },
    { relations: ["inclusion", "non-inclusion"] },
    { rejected: [expect.any(String), "expected-old-root", "expected-value"] },
  ]);
});
