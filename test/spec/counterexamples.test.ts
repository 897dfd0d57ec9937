import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { equalRoots, isKey } from "../../spec/1-hashing/suite.js";
import { SUITES } from "../../spec/1-hashing/suites.js";
import { disjointUnion } from "../../spec/2-accumulator/maps.js";
import { TRANSCRIPT_RULES } from "../../spec/3-transcripts/rules.js";
import { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import { digestOf, treeOf } from "../../spec/4-trees/tree.js";
import { isTrueOf } from "../../spec/5-certificates/correctness.js";
import { CERTIFICATE_RULES, impliedRoot, verifyCertificate } from "../../spec/5-certificates/verifier.js";
import { opened } from "../../spec/7-rounds/generator.js";
import { certificateCounterexamples } from "../../spec/counterexamples/certificate-checks.js";
import { a, c } from "../../spec/counterexamples/specimens.js";
import { roundCounterexamples } from "../../spec/counterexamples/transcript-checks.js";
import {
  misspelt,
  verifyCertificateWithout,
  verifyTranscriptWithout,
} from "../../spec/counterexamples/waivers.js";
import { rejectionOf } from "../../spec/support/checks.js";

describe.each(Object.values(SUITES))("under $name", (suite) => {
  const [rounds, certificates] = [roundCounterexamples(suite), certificateCounterexamples(suite)];
  const rootOf = (map) => digestOf(suite, treeOf(map));

  test("every check that can fail has an input", () => {
    const canFail = (rule) => suite.name !== "sha256" || !rule.endsWith("-value");
    expect(rounds.map(({ rule }) => rule)).toEqual(Object.keys(TRANSCRIPT_RULES).filter(canFail));
    expect(certificates.map(({ rule }) => rule)).toEqual(Object.keys(CERTIFICATE_RULES).filter(canFail));
  });

  // @tests Algorithm 2, Definition 10
  test.each(rounds)("Algorithm 2 without $rule: $harm", ({ rule, harm, recorded, round }) => {
    expect(rejectionOf(() => verifyTranscript(suite, round))?.rule).toBe(rule);
    const without = rejectionOf(() => verifyTranscriptWithout([rule], suite, round));
    if (harm === "redundant") return expect(without?.rule).toBe("coherence-side");
    expect(without).toBeNull();
    if (harm !== "forgery") return;

    expect(round.oldRoot).toEqual(rootOf(recorded));
    const inDomain = round.batch.every(({ key, value }) => isKey(suite, key) && suite.isValue(value));
    const union = inDomain ? disjointUnion(recorded, round.batch) : undefined;
    expect(union !== undefined && equalRoots(round.newRoot, rootOf(union))).toBe(false);
  });

  // @tests Definition 5
  test.each(certificates)(
    "certificates without $rule: $harm",
    ({ rule, harm, recorded, root, key, certificate }) => {
      expect(rejectionOf(() => verifyCertificate(suite, root, key, certificate))?.rule).toBe(rule);
      const certified = verifyCertificateWithout([rule], suite, root, key, certificate);
      expect(isTrueOf(recorded, key, certified)).toBe(harm !== "forgery");
      if (harm === "forgery") expect(root).toEqual(rootOf(recorded));
    },
  );
});

// @tests Algorithm 2
test.each(Object.values(SUITES))("under $name, the checks on an opening hold at their edges", (suite) => {
  const opening = opened(suite, treeOf([a, c]));
  const ruleFor = (changes) => {
    const transcript = [{ ...opening, ...changes }, { op: "L" }, { op: "N", depth: 0 }];
    return rejectionOf(() =>
      verifyTranscript(suite, { oldRoot: null, newRoot: null, batch: [c], transcript }),
    )?.rule;
  };
  // A depth of 0.5 would be hashed as 0, and yet lie below a junction at depth 0.
  for (const depth of [0.5, -1, 256, Number.NaN, "1"]) expect(ruleFor({ depth })).toBe("opening-depth");
  for (const region of [new Uint8Array(31), new Uint8Array(33), c.key])
    expect(ruleFor({ region })).toBe("opening-region");
  for (const side of ["left", "right"]) {
    for (const digest of [misspelt(suite, opening[side]), null])
      expect(ruleFor({ [side]: digest })).toBe("opening-digest");
  }
});

// @tests Definition 5
test("a path may not have two steps at one depth", () => {
  const { sha256 } = SUITES;
  const step = { depth: 0, sibling: sha256.leafHash(c.key, c.value) };
  const certificate = { steps: [step, step], terminal: a };
  expect(() => verifyCertificate(sha256, impliedRoot(sha256, certificate), a.key, certificate)).toThrow(
    "path-order",
  );
});

test("the manual says of each check what its counterexample shows", () => {
  const rows = readFileSync("docs/specification.md", "utf8").split("\n");
  const all = Object.values(SUITES).flatMap((suite) => [
    ...roundCounterexamples(suite),
    ...certificateCounterexamples(suite),
  ]);
  for (const { rule, harm } of all) {
    expect(
      rows.some((row) => row.startsWith(`| ${harm} `) && row.includes(`\`${rule}\``)),
      rule,
    ).toBe(true);
  }
});
