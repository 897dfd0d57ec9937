import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { mainWidth } from "../../../air/engine/table.js";
import { PROFILES } from "../../../air/profiles.js";
import { publicValuesOf, ROUND_AIR } from "../../../air/round/air.js";
import { classesOf } from "../../../air/round/classes.js";
import { planRound } from "../../../air/round/plan.js";
import { fits, tightShape } from "../../../air/round/shape.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { verifyTranscript } from "../../../spec/3-transcripts/verifier.js";
import { prefix, withBit } from "../../../spec/primitives/bits.js";
import { bindings, bound, bytesOf, flipped, roundOf, violationsOf } from "./rounds.js";

const depthsOf = (round: Round, op: "N" | "O") =>
  round.transcript.flatMap((opcode) => (opcode.op === op ? [opcode.depth] : []));
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);
const SPINES = { zeros: new Uint8Array(32), ones: new Uint8Array(32).fill(255), mixed: bytesOf("spine") };

// @tests Theorem 5
describe("the tables accept the honest witness", () => {
  test("for one leaf in an empty tree", () => {
    expect(violationsOf(roundOf([], bindings("new", 1)))).toEqual([]);
  });

  test.each(Object.entries(SPINES))("for new and old junctions at every depth, along %s", (_, spine) => {
    const comb = upTo(256).map((depth) => bound(flipped(spine, depth)));
    for (const round of [roundOf([], [...comb, bound(spine)]), roundOf(comb, [bound(spine)])]) {
      expect(depthsOf(round, "N").sort((a, b) => a - b)).toEqual(upTo(256));
      expect(violationsOf(round)).toEqual([]);
    }
  });

  test.each(Object.entries(SPINES))("for openings at every depth, along %s", (_, spine) => {
    // Cone i parts from the spine at bit i. Its junction at i + 2 is opened by a key that leaves at i + 1.
    const cones = upTo(254).map((i) => flipped(spine, i));
    const recorded = cones.flatMap((key, i) => [key, flipped(key, i + 2)]).map(bound);
    const deep = roundOf(
      recorded,
      cones.map((key, i) => bound(flipped(key, i + 1))),
    );
    const atOne = roundOf([spine, flipped(spine, 1)].map(bound), [bound(flipped(spine, 0))]);
    expect([...depthsOf(atOne, "O"), ...depthsOf(deep, "O").sort((a, b) => a - b)]).toEqual(
      upTo(256).slice(1),
    );
    for (const round of [deep, atOne]) expect(violationsOf(round)).toEqual([]);
  });

  test("for equal values, and for equal permutations", () => {
    // Keys that differ only in their last limb share the first block of their sponges.
    const value = new Uint8Array(32);
    const batch = [250, 251, 252, 253].map((bit) => ({ key: flipped(SPINES.mixed, bit), value }));
    expect(violationsOf(roundOf(batch.slice(0, 2), batch.slice(2)))).toEqual([]);
  });

  test("for a present digest of all zeros", () => {
    const zeros = new Uint8Array(32);
    const [old, fresh] = [200, 255].map((bit) => bound(withBit(SPINES.ones, bit, 0)));
    const [oldLeaf, freshLeaf] = [old, fresh].map(({ key, value }) => poseidon2.leafHash(key, value));
    const grown = poseidon2.nodeHash(200, prefix(old.key, 200), oldLeaf, freshLeaf);
    const round: Round = {
      oldRoot: poseidon2.nodeHash(0, zeros, zeros, oldLeaf),
      newRoot: poseidon2.nodeHash(0, zeros, zeros, grown),
      batch: [fresh],
      transcript: [
        { op: "S", digest: zeros },
        { op: "OL", ...old },
        { op: "L" },
        { op: "N", depth: 200 },
        { op: "N", depth: 0 },
      ],
    };
    verifyTranscript(poseidon2, round);
    expect(violationsOf(round)).toEqual([]);
  });

  // 16 and 17 leaves straddle 32 rows of A; 11 and 12, 64 of B; 32, 33 and 34, 32 of L and of J.
  test.each([11, 12, 16, 17, 32, 33, 34])("for %i leaves, near a power of two", (count) => {
    expect(violationsOf(roundOf([], bindings("new", count)))).toEqual([]);
  });

  test.each([31, 32, 33])("for %i openings, near a power of two", (count) => {
    const keys = bindings("cone", count).map(({ key }) => key);
    const recorded = keys.flatMap((key) => [key, flipped(key, 100)]).map(bound);
    const round = roundOf(
      recorded,
      keys.map((key) => bound(flipped(key, 50))),
    );
    expect(depthsOf(round, "O")).toHaveLength(count);
    expect(violationsOf(round)).toEqual([]);
  });

  test("for any round over keys with long shared prefixes, tight or padded to a size class", () => {
    const key = fc.array(fc.nat(255), { maxLength: 3 }).map((bits) => bits.reduce(flipped, SPINES.mixed));
    const keys = fc.uniqueArray(key, { minLength: 1, maxLength: 24, selector: String });
    fc.assert(
      fc.property(keys, fc.nat(), fc.boolean(), (all, cut, foldable) => {
        const [map, at] = [all.map(bound), cut % all.length];
        expect(
          violationsOf(roundOf(map.slice(0, at), map.slice(at)), {
            classes: foldable ? classesOf(PROFILES.small) : undefined,
          }),
        ).toEqual([]);
      }),
      { numRuns: 25 },
    );
  });
});

test("the public values are the round's roots, as the specification hashes them", () => {
  const round = roundOf(bindings("old", 20), bindings("new", 7));
  const { witness } = planRound(round).segments[0].build();
  expect(witness.publicValues).toEqual(publicValuesOf({ ...round, newRoot: round.newRoot as Uint8Array }));
});

test("a false round is refused with Algorithm 2's reason", () => {
  const round = roundOf(bindings("old", 20), bindings("new", 7));
  expect(() => violationsOf({ ...round, oldRoot: null })).toThrow(/^old-root/);
  expect(() => violationsOf({ ...round, newRoot: round.oldRoot })).toThrow(/^new-root/);
  expect(() => planRound({ ...round, batch: round.batch.slice(1) })).toThrow(
    /^(batch-overrun|coherence|agree)/,
  );
});

describe("shapes", () => {
  const fresh = (n: number) => ({
    opcodes: 2 * n - 1,
    permutations: 6 * n - 3,
    leaves: n,
    joins: n - 1,
    openings: 0,
  });

  test("4,096 insertions into an empty tree waste three rows of B", () => {
    expect(tightShape(fresh(4096))).toEqual([13, 14, 13, 12, 12, 5, 11, 5]);
  });

  test("no other two heights hold the permutations in fewer rows", () => {
    for (let permutations = 1; permutations < 1100; permutations++) {
      const counts = { ...fresh(1), permutations };
      const shape = tightShape(counts);
      const sums = [5, 6, 7, 8, 9, 10].flatMap((a, _, all) => all.map((b) => 2 ** a + 2 ** b));
      expect(fits(counts, shape)).toBe(true);
      expect(2 ** shape[1] + 2 ** shape[2]).toBe(Math.min(...sums.filter((rows) => rows >= permutations)));
    }
  });

  test("the main and LogUp columns, which set a proof's size, number under 1,250", () => {
    const widths = ROUND_AIR.tables.map((t) => mainWidth(t) + 4 * Math.ceil(t.interactions.length / 2));
    expect(widths.reduce((a, b) => a + b)).toBeLessThan(1250);
  });
});
