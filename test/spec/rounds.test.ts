import fc from "fast-check";
import { expect, test } from "vitest";
import { poseidon2, sha256 } from "../../spec/1-hashing/suites.js";
import type { Opcode } from "../../spec/3-transcripts/round.js";
import {
  enforceTranscriptRules,
  execute,
  hashPreState,
  verifyTranscript,
} from "../../spec/3-transcripts/verifier.js";
import { evaluate } from "../../spec/4-trees/openings.js";
import { digestOf, treeOf } from "../../spec/4-trees/tree.js";
import { completeness, generatorInvariant } from "../../spec/7-rounds/completeness.js";
import { generateRound } from "../../spec/7-rounds/generator.js";
import { parse, serialize, streamTermCorrespondence } from "../../spec/7-rounds/parsing.js";
import { oldProjection, reconstruction, roundSoundness } from "../../spec/7-rounds/soundness.js";
import { a, c, d } from "../../spec/counterexamples/specimens.js";
import { roundCounterexamples } from "../../spec/counterexamples/transcript-checks.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { growth, hostileRounds } from "./arbitraries.js";

const [ha, hc, hd] = [a, c, d].map(({ key, value }) => sha256.leafHash(key, value));

// @tests Equation 2
test("the four-way rule hashes a junction only if both its sides existed", () => {
  const rule = (left, right) => hashPreState(sha256, 0, a.key, left, right);
  expect([rule(null, null), rule(ha, null), rule(null, hc)]).toEqual([null, ha, hc]);
  expect(rule(ha, hc)).toEqual(sha256.nodeHash(0, a.key, ha, hc));
});

// @tests Algorithm 2, Definition 11
test("the paper's worked insertion has the paper's opcodes and stacks", () => {
  const round = generateRound(sha256, treeOf([a, c]), [d]);
  expect(round.transcript).toEqual([
    { op: "S", digest: ha },
    { op: "OL", ...c },
    { op: "L" },
    { op: "N", depth: 1 },
    { op: "N", depth: 0 },
  ]);
  const entry = (oldDigest, newDigest, depth?, region?) => ({
    oldDigest,
    newDigest,
    advice: region ? { depth, region } : null,
  });
  const [opaque, open, added] = [entry(ha, ha), entry(hc, hc, 256, c.key), entry(null, hd, 256, d.key)];
  expect(Array.from(execute(sha256, round, enforceTranscriptRules), (stack) => [...stack])).toEqual([
    [opaque],
    [opaque, open],
    [opaque, open, added],
    [opaque, entry(hc, sha256.nodeHash(1, c.key, hc, hd), 1, c.key)],
    [entry(round.oldRoot, round.newRoot, 0, a.key)],
  ]);
});

// @tests Algorithm 2, Theorem 4, Theorem 5
test("an empty batch keeps any root, the absent one too", () => {
  for (const tree of [null, treeOf([a, c])]) {
    const round = completeness(sha256, tree, []);
    expect(round).toEqual({
      oldRoot: digestOf(sha256, tree),
      newRoot: digestOf(sha256, tree),
      batch: [],
      transcript: [],
    });
    expect(roundSoundness(sha256, tree, round)).toBe(tree);
  }
});

// @tests Algorithm 2
test("a root of zeros is not the absent root", () => {
  const round = { ...generateRound(poseidon2, null, [a]), oldRoot: new Uint8Array(32) };
  expect(() => verifyTranscript(poseidon2, round)).toThrow("old-root");
});

// @tests Algorithm 2
test("a rejection names its rule, its opcode and its statement", () => {
  const { round } = roundCounterexamples(sha256).find(({ rule }) => rule === "confinement");
  expect(rejectionOf(() => verifyTranscript(sha256, round)).message).toBe(
    "confinement: at opcode 2, a new junction must not have an opaque child (Definition 10(c))",
  );
});

// @tests Algorithm 2
test("the machine takes 100,000 insertions", () => {
  const batch = Array.from({ length: 100_000 }, (_, i) => {
    const key = new Uint8Array(32);
    new DataView(key.buffer).setUint32(0, i << 15);
    return { key, value: a.value };
  });
  // The hash is beside the point here, and would take most of the time.
  const cheap = { ...sha256, leafHash: () => ha, nodeHash: () => ha };
  const subtree = (from: number, depth: number, out: Opcode[]): Opcode[] => {
    const middle = from + 2 ** (16 - depth);
    if (depth === 17) out.push({ op: "L" });
    else if (middle >= batch.length) subtree(from, depth + 1, out);
    else subtree(middle, depth + 1, subtree(from, depth + 1, out)).push({ op: "N", depth });
    return out;
  };
  const round = { oldRoot: null, newRoot: ha, batch, transcript: subtree(0, 0, []) };
  expect(rejectionOf(() => verifyTranscript(cheap, round))).toBeNull();
});

// @tests Definition 10, Lemma 5, Lemma 6, Lemma 7, Definition 11, Lemma 8
test("the generator's term survives serialization, projects to the old tree and grafts to the new", () => {
  fc.assert(
    fc.property(growth(), ({ map, batch }) => {
      const tree = treeOf(map);
      const [term, round] = [generatorInvariant(sha256, tree, batch), generateRound(sha256, tree, batch)];
      expect(parse(serialize(term), batch)).toEqual(term);
      expect(streamTermCorrespondence(sha256, round)).toEqual(term);
      const projection = oldProjection(sha256, term);
      expect(projection && evaluate(sha256, projection)).toEqual(digestOf(sha256, tree));
      expect(reconstruction(sha256, tree, term, round)).toEqual(treeOf([...map, ...batch]));
    }),
  );
});

// @tests Theorem 4, Theorem 5
test.each([sha256, poseidon2])(
  "under $name, an honest round is accepted and yields the new tree",
  (suite) => {
    fc.assert(
      fc.property(growth(), ({ map, batch }) => {
        const round = completeness(suite, treeOf(map), batch);
        expect(roundSoundness(suite, treeOf(map), round)).toEqual(treeOf([...map, ...batch]));
      }),
      { numRuns: 30 },
    );
  },
);

// @tests Algorithm 2, Lemma 5, Lemma 7, Theorem 4
test("a hostile round is rejected by the machine and the term alike, or is true", () => {
  const verdicts = new Set<string>();
  fc.assert(
    fc.property(hostileRounds(sha256), ({ map, round }) => {
      const rejection = rejectionOf(() => verifyTranscript(sha256, round));
      verdicts.add(rejection?.rule ?? "accepted");
      expect(streamTermCorrespondence(sha256, round) !== undefined).toBe(rejection === null);
      if (rejection === null)
        expect(roundSoundness(sha256, treeOf(map), round)).toEqual(treeOf([...map, ...round.batch]));
    }),
    { numRuns: 2000 },
  );
  const placement = ["coherence-depth", "coherence-side", "agreement", "advised-child", "confinement"];
  for (const verdict of ["accepted", "old-root", "stack-underflow", ...placement])
    expect(verdicts).toContain(verdict);
});

// @tests Definition 10, Lemma 5
test("no term accepts what the machine rejects for an operand outside its domain", () => {
  for (const { rule, round } of roundCounterexamples(poseidon2)) {
    if (round.batch.length > 0) expect(streamTermCorrespondence(poseidon2, round), rule).toBeUndefined();
  }
});
