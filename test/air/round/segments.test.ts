import fc from "fast-check";
import { expect, test } from "vitest";
import { PROFILES } from "../../../air/profiles.js";
import { classesOf } from "../../../air/round/classes.js";
import { planRound } from "../../../air/round/plan.js";
import { Splitter } from "../../../air/round/segments.js";
import { SMALLEST_SHAPE } from "../../../air/round/shape.js";
import { hashRows } from "../../../air/round/witness/hashing.js";
import { type FlatTerm, flatten } from "../../../air/round/witness/term.js";
import { rowCounts } from "../../../air/round/witness/traces.js";
import { sortedByKey } from "../../../spec/2-accumulator/maps.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { bindings, bound, bytesOf, flipped, roundOf, violationsOf } from "./rounds.js";

function splitterOf(round: Round, window = round.transcript.length) {
  const term = flatten(round) as FlatTerm;
  for (let row = 0; row < term.size; row += window) hashRows(term, row, Math.min(row + window, term.size));
  return new Splitter(round, term);
}

// @tests Definition 11
test("a segment is the round that the difference generator makes for its run of the batch", () => {
  const key = fc.array(fc.nat(7), { maxLength: 5 }).map((bits) => bits.reduce(flipped, bytesOf("spine")));
  const keys = fc.uniqueArray(key, { minLength: 1, maxLength: 20, size: "max", selector: String });
  fc.assert(
    fc.property(
      keys,
      fc.nat(),
      fc.nat(),
      fc.nat(),
      fc.integer({ min: 1, max: 9 }),
      (all, cut, a, b, window) => {
        const recorded = all.slice(0, cut % all.length).map(bound);
        const batch = sortedByKey(all.slice(recorded.length).map(bound));
        const from = a % batch.length;
        const to = from + 1 + (b % (batch.length - from));
        const expected = roundOf([...recorded, ...batch.slice(0, from)], batch.slice(from, to));

        const splitter = splitterOf(roundOf(recorded, batch.toReversed()), window);
        expect(splitter.segment(from, to)).toEqual({
          batch: expected.batch,
          transcript: expected.transcript,
        });
        expect(splitter.counts(from, to)).toEqual(rowCounts(flatten(expected) as FlatTerm));
      },
    ),
    { numRuns: 150 },
  );
});

test("a round above the limit becomes a chain of satisfiable segments from its old root to its new one", () => {
  const round = roundOf(bindings("old", 60), bindings("new", 120));
  const [shape] = classesOf(PROFILES.small);
  const options = { classes: [shape] };
  const plan = planRound(round, options).segments;
  const segments = plan.map((segment) => segment.build());
  expect(plan.map((segment) => segment.shape)).toEqual([shape, shape, shape]);
  expect([...segments.map(({ oldRoot }) => oldRoot), round.newRoot]).toEqual([
    round.oldRoot,
    ...segments.map(({ newRoot }) => newRoot),
  ]);
  expect(violationsOf(round, options)).toEqual([]);
});

test("a lower limit on the shape gives more segments", () => {
  const round = roundOf([], bindings("new", 16));
  const shapes = planRound(round, {}, SMALLEST_SHAPE).segments.map(({ shape }) => shape);
  expect(shapes).toEqual([SMALLEST_SHAPE, SMALLEST_SHAPE]);
});

test("a limit that one insertion overflows is an error, not a loop", () => {
  const spine = bytesOf("spine");
  const comb = Array.from({ length: 40 }, (_, depth) => bound(flipped(spine, depth)));
  expect(() => splitterOf(roundOf(comb, [bound(spine)])).runs(SMALLEST_SHAPE)).toThrow(/overflows/);
});
