import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PROFILES } from "../../air/profiles.js";
import { encodeRoundProof } from "../../air/round/envelope.js";
import { sha256 } from "../../spec/1-hashing/suites.js";
import { formatScenarios, parseScenarios } from "../../src/conformance/lines.js";
import { replayLines } from "../../src/conformance/replay.js";
import { rsmt } from "../rsmt.js";
import { sharedIsAbsent, sharedPath } from "../shared.js";
import { VECTORS } from "./bundled.js";

const ours = readFileSync(join(VECTORS, "scenarios.txt"), "utf8");

async function faults(text: string) {
  const found: string[] = [];
  for (const scenario of parseScenarios(text)) {
    for await (const { id, message } of replayLines(scenario, sha256))
      if (message) found.push(`${id}: ${message}`);
  }
  return found;
}

// @tests Algorithm 2
// @tests Theorem 5
test.skipIf(sharedIsAbsent).each([
  ["rsmt-air-sha256.txt", [], 92],
  ["poseidon2.txt", ["--suite", "poseidon2"], 30],
  ["poseidon2-rsmt-air.txt", ["--suite", "poseidon2-rsmt-air"], 22],
])("roots and opcodes match in every round of %s", (name, flags, passed) => {
  const { status, json } = rsmt(["vectors", "check", sharedPath(`vectors/${name}`), ...flags, "--json"]);
  expect({ status, ...json }).toMatchObject({ status: 0, passed, failed: 0 });
});

test.skipIf(sharedIsAbsent)("we write rsmt-air's file as it does, byte for byte", () => {
  const text = readFileSync(sharedPath("vectors/rsmt-air-sha256.txt"), "utf8");
  expect(formatScenarios(parseScenarios(text)) === text).toBe(true);
});

test("our own scenarios replay", async () => {
  expect(await faults(ours)).toEqual([]);
});

test("an empty value is a dash", () => {
  const text = ours.replace(/^(\w{64}) \w{64}$/m, "$1 -");
  const scenarios = parseScenarios(text);
  expect(scenarios[0].rounds[0].submitted[0].value).toEqual(new Uint8Array());
  expect(formatScenarios(scenarios)).toBe(text);
});

test("line ends, blank lines, indentation and upper-case hex change nothing", () => {
  const untidy = ours.replace(/\w{64}/g, (hex) => hex.toUpperCase()).replaceAll("\n", " \r\n\r\n\t");
  expect(formatScenarios(parseScenarios(untidy))).toBe(ours);
});

// @tests Algorithm 2
test("a mismatch names the scenario, the round and the first opcode that differs", async () => {
  const [fault, ...others] = await faults(ours.replace("\nN 0\n", "\nN 1\n"));
  expect(others).toEqual([]);
  expect(fault).toContain(
    "scenario edges_downwards, round 2: opcode 2: the file has N 1, the tree gives N 0",
  );
  expect(fault).toContain("Algorithm 2 rejects");
});

test.each([
  ["PROOF 1\nL\n", "PROOF 0\n", "opcode 0: the file has nothing more, the tree gives L"],
  ["PROOF 1\nL\n", "PROOF 2\nL\nL\n", "opcode 1: the file has L, the tree gives nothing more"],
  ["OLD none", `OLD ${"0".repeat(64)}`, "old root: the file has 0000"],
  [/NEW \w+/, "NEW none", "new root: the file has none"],
  [/APPLIED 1\n.*/, "APPLIED 0", "applied binding 0: the file has nothing more"],
])("a change of %j is noticed", async (from, to, message) => {
  expect(await faults(ours.replace(from, to))).toEqual([expect.stringContaining(message)]);
});

test.each([
  ["", "expected SCENARIO <name>, but the file ends"],
  [ours.replace("BATCH 1", "BATCH 999999999"), 'line 5: expected a key of 64 hex digits, found "APPLIED"'],
  [ours.replace("BATCH 1", "BATCH -1"), "line 3: expected a whole number"],
  [ours.replace(/^(\w{64} \w{63})\w$/m, "$1"), "line 4: expected a value in hex"],
  [ours.replace("\nL\n", "\nX\n"), 'line 10: expected an opcode, found "X"'],
  [ours.replace("ENDROUND\n", ""), 'line 11: expected ENDROUND, found "ROUND"'],
  [ours.replace(/ENDSCENARIO\n$/, ""), "expected ROUND or ENDSCENARIO, but the file ends"],
])("malformed text %# names its line and cause", (text, message) => {
  expect(() => parseScenarios(text)).toThrow(message);
});

test("a file under another suite fails, with a hint; one without rounds is no pass", () => {
  const other = rsmt(["vectors", "check", "-", "--suite", "poseidon2"], { input: ours });
  expect(other).toMatchObject({ status: 1, stderr: expect.stringContaining("try --suite sha256") });
  const empty = rsmt(["vectors", "check", "-"], { input: "SCENARIO a\nENDSCENARIO\n" });
  expect(empty).toMatchObject({ status: 2, stderr: expect.stringContaining("holds no round") });
});

test("--prove proves and verifies each round", () => {
  const input = formatScenarios(parseScenarios(ours).filter(({ name }) => name === "repeated_keys"));
  const { status, json } = rsmt(["vectors", "check", "-", "--prove", "--threads", "1", "--json"], { input });
  expect({ status, ...json }).toMatchObject({ status: 0, passed: 2, proved: 2, failed: 0 });
});

test("a proof that is damaged, or true of other roots, fails its round", async () => {
  const [{ name, rounds }] = parseScenarios(ours);
  const root = new Uint8Array(32);
  const identity = encodeRoundProof({
    profile: PROFILES.default,
    oldRoot: root,
    newRoot: root,
    segments: [],
  });
  for (const [proof, rule] of [
    [identity, "roots"],
    [identity.slice(0, -1), "truncated"],
  ] as const) {
    const { value } = await replayLines({ name, rounds }, sha256, async () => proof).next();
    expect(value).toMatchObject({ status: "failed", message: expect.stringContaining(`rejected: ${rule}`) });
  }
});
