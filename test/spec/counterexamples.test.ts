import { describe, expect, test } from "vitest";
import { disjointUnion } from "../../spec/1-accumulator/maps.js";
import { equalRoots, isKey } from "../../spec/2-hashing/suite.js";
import { SUITES } from "../../spec/2-hashing/suites.js";
import { TRANSCRIPT_RULES } from "../../spec/3-transcripts/rules.js";
import { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import { digestOf, treeOf } from "../../spec/4-trees/tree.js";
import { isTrueOf } from "../../spec/5-certificates/correctness.js";
import { CERTIFICATE_RULES, verifyCertificate } from "../../spec/5-certificates/verifier.js";
import { rejectionOf } from "../../spec/checks.js";
import { certificateCounterexamples } from "../../spec/counterexamples/certificate-checks.js";
import { roundCounterexamples } from "../../spec/counterexamples/transcript-checks.js";
import { verifyCertificateWithout, verifyTranscriptWithout } from "../../spec/counterexamples/waivers.js";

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
