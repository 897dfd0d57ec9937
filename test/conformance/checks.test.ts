import { describe, expect, test } from "vitest";
import { poseidon2, sha256 } from "../../spec/1-hashing/suites.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import { TRANSCRIPT_RULES, type TranscriptRule } from "../../spec/3-transcripts/rules.js";
import { CERTIFICATE_RULES, type CertificateRule } from "../../spec/5-certificates/verifier.js";
import { verifyCertificateWithout, verifyTranscriptWithout } from "../../spec/counterexamples/waivers.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { verifyTampered } from "../../src/conformance/example-proof.js";
import { certificates, certifying } from "../../src/conformance/groups/certificates.js";
import { tree } from "../../src/conformance/groups/hashes.js";
import { stark } from "../../src/conformance/groups/starks.js";
import { roundGroup, transcript } from "../../src/conformance/groups/transcripts.js";
import { Random } from "../../src/conformance/random.js";
import { WorkingTree } from "../../src/dictionary/tree/tree.js";
import { casesOf } from "./bundled.js";

/**
 * The checks for which no input fails alone. Two leaves of one key meet at some junction, where coherence
 * fails too. Under sha256 any bytes are a value, so a check on values never fails.
 */
const UNCAUGHT = {
  poseidon2: { transcript: ["batch-distinct"], certificate: [] },
  sha256: { transcript: ["batch-value", "batch-distinct", "opened-value"], certificate: ["terminal-value"] },
};

/** The rules whose removal the cases do not notice. Any that they do, the case named for it notices. */
function unnoticed<Rule extends string, Input>(
  rules: Rule[],
  cases: { id: string; result: string; input: Input }[],
  verifyWithout: (rule: Rule, input: Input) => unknown,
) {
  return rules.filter((rule) => {
    const invalid = cases.filter(({ result }) => result === "invalid");
    const accepted = invalid.filter(({ input }) => rejectionOf(() => verifyWithout(rule, input)) === null);
    if (accepted.length > 0) expect(accepted.map(({ id }) => id)).toContain(rule);
    return accepted.length === 0;
  });
}

describe.each([sha256, poseidon2])("under $name", (suite) => {
  const uncaught = UNCAUGHT[suite.name as keyof typeof UNCAUGHT];

  // @tests Algorithm 2
  test("a transcript verifier that lacks any one check fails a case", () => {
    const rules = Object.keys(TRANSCRIPT_RULES) as TranscriptRule[];
    const missed = unnoticed(rules, casesOf(transcript, suite.name), (rule, input) =>
      verifyTranscriptWithout([rule], suite, input),
    );
    expect(missed).toEqual(uncaught.transcript);
  });

  // @tests Definition 5
  test("a certificate verifier that lacks any one check fails a case", () => {
    const rules = Object.keys(CERTIFICATE_RULES) as CertificateRule[];
    const missed = unnoticed(rules, casesOf(certificates, suite.name), (rule, { root, key, certificate }) =>
      verifyCertificateWithout([rule], suite, root, key, certificate),
    );
    expect(missed).toEqual(uncaught.certificate);
  });

  test("the working tree gives the specification's answers", () => {
    const grown = (bindings: readonly Binding[]) => WorkingTree.empty(suite).merge(bindings);
    for (const { input, output } of casesOf(tree, suite.name)) {
      expect({ root: grown(input.bindings).tree.root }).toEqual(output);
    }
    for (const { input, output } of casesOf(certifying, suite.name)) {
      expect({ certificate: grown(input.bindings).tree.certify(input.key) }).toEqual(output);
    }
    for (const { input, output } of casesOf(roundGroup, suite.name)) {
      const { oldRoot, newRoot, transcript } = grown(input.recorded).tree.merge(input.batch).round;
      expect({ oldRoot, newRoot, transcript }).toEqual(output);
    }
  });
});

test.each([1, 2])("each cheating STARK of version %i is stopped by its own check alone", async (version) => {
  const drafts = await stark(version).cases({ random: new Random("cheats"), suite: poseidon2, attach() {} });
  const cheats = drafts.filter(({ reason }) => reason.startsWith("Only this check fails"));
  const rules = ["constraints", "bus-balance", "fri-folding", "fri-final", "proof-of-work"];
  expect([...new Set(cheats.map(({ rule }) => rule))]).toEqual(rules);
  for (const { id, rule, input } of cheats) {
    const failed = new Set();
    verifyTampered(input, ({ machine }) => {
      machine.assertEqual = (a, b, check) => {
        if (a.join() !== b.join()) failed.add(check.rule);
      };
    });
    expect([...failed], id).toEqual([rule]);
  }
});
