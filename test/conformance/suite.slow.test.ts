import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { rsmt, scratch } from "../rsmt.js";
import { sharedIsAbsent, sharedPath } from "../shared.js";
import { VECTORS } from "./bundled.js";

function contents(folder: string) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const paths = files.map(({ parentPath, name }) => join(parentPath, name));
  return new Map(paths.map((path) => [relative(folder, path), readFileSync(path)]));
}

test("vectors/ is what the generator writes today", () => {
  const out = scratch();
  expect(rsmt(["vectors", "generate", "--out", out])).toMatchObject({ status: 0 });
  const [fresh, committed] = [contents(out), contents(VECTORS)];
  const names = new Set([...fresh.keys(), ...committed.keys()]);
  const stale = [...names].filter((name) => !committed.get(name)?.equals(fresh.get(name) ?? Buffer.of()));
  expect(stale, "run `npm run vectors`, and delete what it no longer writes").toEqual([]);
});

test("another seed gives a suite that passes too", () => {
  const out = scratch();
  const { cases } = rsmt(["vectors", "generate", "--out", out, "--seed", "2", "--json"]).json;
  const { status, json } = rsmt(["vectors", "check", out, "--json"]);
  expect({ status, failed: json.failed }).toEqual({ status: 0, failed: 0 });
  expect(json.passed).toBeGreaterThan(cases);
  expect(contents(out).get("tree.sha256.json")).not.toEqual(contents(VECTORS).get("tree.sha256.json"));
});

// @tests Theorem 4
// @tests Theorem 5
test.skipIf(sharedIsAbsent).each([
  ["rsmt-air-sha256.txt", "sha256", 92],
  ["poseidon2.txt", "poseidon2", 30],
])("every round of %s matches, proves and verifies", (name, suite, rounds) => {
  const { status, json } = rsmt([
    "vectors",
    "check",
    sharedPath(`vectors/${name}`),
    "--suite",
    suite,
    "--prove",
    "--json",
  ]);
  expect({ status, ...json }).toMatchObject({ status: 0, passed: rounds, proved: rounds, failed: 0 });
});
