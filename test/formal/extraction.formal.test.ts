/** The link between the proofs and the TypeScript: the extracted model answers as spec/ does. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { sha256 } from "../../spec/1-hashing/suites.js";
import { TRANSCRIPT_RULES } from "../../spec/3-transcripts/rules.js";
import { CERTIFICATE_RULES } from "../../spec/5-certificates/verifier.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { VERSION } from "../../src/conformance/case-file.js";
import { certificates, certifying, update } from "../../src/conformance/groups/certificates.js";
import { leafHash, nodeHash, tree } from "../../src/conformance/groups/hashes.js";
import { roundGroup, transcript } from "../../src/conformance/groups/transcripts.js";
import { parseScenarios } from "../../src/conformance/lines.js";
import { casesOf } from "../conformance/bundled.js";
import { rsmt, scratch } from "../rsmt.js";
import { sharedIsAbsent, sharedPath } from "../shared.js";
import { bytes32, growth } from "../spec/arbitraries.js";
import { FORMAL, make } from "./coq.js";
import { forgedClaims, forgedRounds } from "./forgeries.js";

beforeAll(() => make("build/adapter"));

/** Runs `rsmt vectors run` on the model, which must pass exactly so many cases and fail none. */
function expectPasses(cases, ...args) {
  const adapter = `"${join(FORMAL, "build/adapter")}"`;
  const { json } = rsmt(["vectors", "run", "--against", adapter, "--timeout", "120", "--json", ...args]);
  expect(json).toMatchObject({ failures: [], passed: cases, skipped: 0 });
}

/** Puts questions to the model. Each has its `output`, or else the `rule` that rejects it. */
function expectAnswers(group, questions) {
  const cases = questions.map(({ input, output, rule }, i) => ({
    id: `case-${i}`,
    statement: group.statement,
    reason: "The model must agree.",
    input: group.input.encode(input),
    ...(rule ? { result: "invalid", rule } : { result: "valid", output: group.output.encode(output) }),
  }));
  const file = join(scratch(), `${group.name}.sha256.json`);
  const header = { version: VERSION, group: group.name, suite: "sha256", description: group.description };
  writeFileSync(file, JSON.stringify({ ...header, cases }));
  expectPasses(cases.length, file);
}

/** Compares the model with spec/ on seeded inputs, and returns the verdicts that occurred. */
function compare(group, inputs, count) {
  const questions = fc.sample(inputs, count).map((input) => {
    const answer = () => group.answer(input, sha256);
    const rule = rejectionOf(answer)?.rule;
    return rule ? { input, rule } : { input, output: answer() ?? {} };
  });
  expectAnswers(group, questions);
  return new Set(questions.map(({ rule }) => rule ?? "accepted"));
}

/** Acceptance, and every check that can fail: under `sha256` any bytes are a value. */
const verdictsOf = (rules) =>
  new Set(["accepted", ...Object.keys(rules).filter((rule) => !rule.endsWith("-value"))]);

test.each([leafHash, nodeHash, tree, certifying, certificates, update, roundGroup, transcript])(
  "the model passes the vectors of $name",
  (group) => expectPasses(casesOf(group, "sha256").length, "--group", `${group.name}.sha256`),
);

// @tests Algorithm 2, Definition 11
test.skipIf(sharedIsAbsent)("the model generates and accepts all 92 rounds of rsmt-air", () => {
  const scenarios = parseScenarios(readFileSync(sharedPath("vectors/rsmt-air-sha256.txt"), "utf8"));
  const rounds = scenarios.flatMap(({ rounds }) =>
    rounds.map((round, i) => ({ ...round, recorded: rounds.slice(0, i).flatMap(({ batch }) => batch) })),
  );
  expect(rounds).toHaveLength(92);
  const questions = rounds.map((round) => ({ input: round, output: round }));
  expectAnswers(roundGroup, questions);
  expectAnswers(transcript, questions);
});

// @tests Algorithm 2
test("the model and spec/ judge hostile rounds alike", () => {
  expect(compare(transcript, forgedRounds, 4000)).toEqual(verdictsOf(TRANSCRIPT_RULES));
});

// @tests Definition 5
test("the model and spec/ judge hostile certificates alike", () => {
  expect(compare(certificates, forgedClaims, 2000)).toEqual(verdictsOf(CERTIFICATE_RULES));
});

// @tests Definition 7
test("the model and spec/ read hostile updates alike", () => {
  const updates = fc
    .tuple(forgedClaims, bytes32)
    .map(([{ key, ...claim }, value]) => ({ ...claim, binding: { key, value } }));
  expect(compare(update, updates, 2000)).toEqual(verdictsOf(CERTIFICATE_RULES).add("absent-key"));
});

// @tests Definition 11
test("the model and spec/ generate the same rounds", () => {
  const growths = growth().map(({ map, batch }) => ({ recorded: map, batch }));
  expect(compare(roundGroup, growths, 500)).toEqual(new Set(["accepted"]));
});
