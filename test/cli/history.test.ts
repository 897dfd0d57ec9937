/** What takes no step of a fold. The checkpoint is that of the conformance suite. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseGenesis } from "../../src/network/protocol/genesis.js";
import { Archive } from "../../src/network/server/archive/archive.js";
import { openArchive } from "../../src/network/server/folder.js";
import { VECTORS } from "../conformance/bundled.js";
import { newNetwork } from "../network/fixtures.js";
import { rsmt, scratch } from "../rsmt.js";

const cwd = scratch();
const run = (...args) => rsmt([...args, "--json"], { cwd });
const checkpoint = join(VECTORS, "checkpoint.bin");

test("a checkpoint audits with its genesis alone, and a file that is no proof fails the audit", () => {
  const [{ input, output }] = JSON.parse(readFileSync(join(VECTORS, "checkpoint.json"), "utf8")).cases;
  writeFileSync(join(cwd, "genesis.json"), JSON.stringify(input.genesis));
  const audit = (...proofs) => run("audit", checkpoint, "--genesis", "genesis.json", ...proofs);
  expect(audit()).toMatchObject({ status: 0, json: { valid: true, ...output } });
  expect(audit("--min-round", "2")).toMatchObject({ status: 1, json: { rule: "stale-proof" } });
  const { folder } = new Archive(scratch(), parseGenesis(JSON.stringify(input.genesis)));
  expect(audit("--archive", folder)).toMatchObject({
    status: 1,
    json: {
      valid: false,
      rule: "unsealed",
      reason: expect.stringContaining("needs one that reaches round 1"),
    },
  });
  expect(audit("genesis.json")).toMatchObject({
    status: 1,
    json: { valid: false, proofs: [{ standing: "rejected" }] },
  });
});

test.each([
  [{ suite: "sha256" }, "the suite sha256"],
  [{ suite: "poseidon2", profile: "blake3" }, "the profile blake3"],
])("a network of %o cannot be folded, and is told why", (options, cause) => {
  expect(run("fold", newNetwork(options).folder, "--out", "x")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});

test("another network's checkpoint is neither kept nor pruned behind", () => {
  const { folder } = newNetwork({ suite: "poseidon2" });
  const fold = (...flags) => run("fold", folder, "--out", "x", ...flags);
  expect(fold("--from", checkpoint, "--prune")).toMatchObject({ status: 1, json: { rule: "other-genesis" } });
  expect(openArchive(folder).summary()).toMatchObject({ checkpoint: null, pruned: 0 });
  expect(fold("--to", "1").stderr).toContain("ends at round 0");
  expect(fold("--keep", "1").stderr).toContain("--prune");
});

test.each([
  ["--every 5", "--follow"],
  ["--mirror m", "URL"],
  ["--submit here", "URL"],
  ["--database postgres://127.0.0.1/x --threads 1", "--database"],
])("fold %s is refused before anything is opened", (flags, cause) => {
  expect(run("fold", "nowhere", "--out", "x", ...flags.split(" "))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});
