import { expect, test } from "vitest";
import { rsmt, scratch } from "../../rsmt.js";

test("the demo tells its story from any folder", () => {
  const { status, json } = rsmt(["demo", "--json"], { cwd: scratch() });
  expect(status).toBe(0);
  expect(json.steps).toMatchObject([
    { inserted: 16 },
    { inserted: 8, duplicates: 1, conflicts: [{ line: 8 }] },
    { valid: true, root: json.steps[1].newRoot },
    { relations: ["inclusion", "non-inclusion"] },
    { rejected: [expect.any(String), "expected-old-root", "expected-value"] },
    { round: 2, scheme: ["0", "1"] },
    { round: 3, conflicts: [{ line: 8 }] },
    { rounds: 3, pruned: 3 },
    { valid: true, rounds: 3, standing: "proven" },
  ]);
});
