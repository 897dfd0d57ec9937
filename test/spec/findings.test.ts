/** Where the paper's words, read literally, are false or leave a gap. None touches a theorem's proof. */
import { expect, test } from "vitest";
import { equalRoots } from "../../spec/1-hashing/suite.js";
import { sha256 } from "../../spec/1-hashing/suites.js";
import type { Opcode } from "../../spec/3-transcripts/round.js";
import { enforceTranscriptRules, execute, verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import { isCoherentlyPlaced } from "../../spec/4-trees/in-circuit.js";
import { nodeAt } from "../../spec/4-trees/shape.js";
import { digestOf, junctionAlong, leaf, mapOf, treeOf } from "../../spec/4-trees/tree.js";
import { certify } from "../../spec/5-certificates/certificate.js";
import { impliedRoot, verifyCertificate } from "../../spec/5-certificates/verifier.js";
import { nextRoot } from "../../spec/6-insertion/update.js";
import { project } from "../../spec/7-rounds/soundness.js";
import { serve } from "../../spec/8-histories/corollaries.js";
import { generateHistory } from "../../spec/8-histories/history.js";
import { a, again, b, c, d } from "../../spec/counterexamples/specimens.js";
import { withImpliedRoots } from "../../spec/counterexamples/waivers.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { bits, FOREIGN, maps, symbolic, VALUES } from "./small-model.js";

// @tests Definition 1
test("Definition 1(i): a lone consistency proof can verify between roots that commit to no map", () => {
  const round = withImpliedRoots(symbolic, {
    batch: [{ key: bits("100"), value: VALUES[0] }],
    transcript: [
      { op: "O", depth: 1, region: bits("0"), left: FOREIGN, right: FOREIGN },
      { op: "L" },
      { op: "N", depth: 0 },
    ],
  });
  expect(rejectionOf(() => verifyTranscript(symbolic, round))).toBeNull();
  // The hash has no collisions, so Definition 1(i) leaves no way out but a map, and there is none.
  expect(maps().some((map) => equalRoots(digestOf(symbolic, treeOf(map)), round.oldRoot))).toBe(false);
});

// @tests Definition 2, Remark 1
test("Definition 2(ii): in Remark 1's attack the inserted leaf is just where its key leads", () => {
  const after = junctionAlong(c.key, 0, leaf(again(c)), leaf(c));
  expect(certify(sha256, after, c.key).terminal).toEqual(again(c));
  expect(mapOf(after)).toContainEqual(c);
  expect(isCoherentlyPlaced(after)).toBe(false);
});

// @tests Definition 7
test("Definition 7: the update reading is defined for some certificates that can serve no insertion", () => {
  // The keys part at depth 0, where the path has no step; but they also differ at depth 1, where it has one.
  const path = certify(sha256, treeOf([a, b]), a.key);
  expect(nextRoot(sha256, path, d)).toBeDefined();
  expect(() => verifyCertificate(sha256, impliedRoot(sha256, path), d.key, path)).toThrow("path-descent");
});

// @tests Lemma 6
test("Lemma 6: a term that is not ok may have no old projection", () => {
  const opaque = { op: "S", digest: FOREIGN } as const;
  expect(() => project(symbolic, { op: "N", depth: 0, left: opaque, right: opaque })).toThrow(
    "has no region",
  );
});

// @tests Corollary 6
test("Corollary 6(i): under an absent root the certificate has no terminal key", () => {
  expect(serve(sha256, generateHistory(sha256, [[]]), a.key, 1)).toEqual({ round: 1, certificate: null });
});

// @tests Algorithm 2
test("Algorithm 2: the stack is bounded by the depth of the tree only for transcripts that it accepts", () => {
  const transcript = new Array<Opcode>(1000).fill({ op: "S", digest: digestOf(sha256, leaf(a)) });
  let highest = 0;
  const rejection = rejectionOf(() => {
    const round = { oldRoot: null, newRoot: null, batch: [a], transcript };
    for (const stack of execute(sha256, round, enforceTranscriptRules)) highest = stack.length;
  });
  expect([highest, rejection?.rule]).toEqual([1000, "batch-consumed"]);
});

// @tests Lemma 2
test("an insertion does re-hash old junctions: those above it keep their place, and not their digest", () => {
  const [before, after] = [
    [a, c],
    [a, c, d],
  ].map((map) => nodeAt(sha256, treeOf(map), 0, a.key));
  expect([before?.kind, after?.kind]).toEqual(["junction", "junction"]);
  expect(digestOf(sha256, after)).not.toEqual(digestOf(sha256, before));
});
