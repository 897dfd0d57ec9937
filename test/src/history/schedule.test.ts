import fc from "fast-check";
import { expect, test } from "vitest";
import { nextMove } from "../../../src/history/schedule.js";

/** Plays a fold in which each proof takes one tick. Returns the ticks and the proofs that it took. */
function play(steps, workersAt, proved = []) {
  let stretches = proved.map(([from, to]) => ({ from, to, isInHand: false }));
  let [ticks, proofs] = [0, 0];
  for (; stretches[0]?.from !== 0 || stretches[0].to < steps; ticks++) {
    for (let free = workersAt(ticks); free > 0; free--) {
      const move = nextMove(stretches, steps, free);
      if (move === undefined) break;
      const inputs = stretches.filter(({ from, to }) => from < move.to && to > move.from);
      const covered = inputs.reduce((sum, { from, to }) => sum + to - from, 0);
      const expected = { begin: [0, 1], extend: [1, 1], join: [2, 0] }[move.kind];
      expect([inputs.length, move.to - move.from - covered]).toEqual(expected);
      expect(move.to <= steps && inputs.every(({ isInHand }) => !isInHand)).toBe(true);
      stretches = [...stretches.filter((one) => !inputs.includes(one)), { ...move, isInHand: true }];
      stretches.sort((a, b) => a.from - b.from);
      proofs++;
    }
    expect(stretches.some(({ isInHand }) => isInHand)).toBe(true);
    stretches = stretches.map((stretch) => ({ ...stretch, isInHand: false }));
  }
  return { ticks, proofs };
}

test.each([
  [16, 1, 16, 16],
  [16, 2, 9, 17],
  [30, 3, 12, 32],
  [64, 8, 11, 71],
  [3, 8, 3, 3],
])("%i steps on %i workers take %i turns and %i proofs", (steps, workers, ticks, proofs) => {
  expect(play(steps, () => workers)).toEqual({ ticks, proofs });
});

test("a resumed fold proves no step again", () => {
  const proved = [
    [2, 5],
    [5, 6],
    [8, 10],
  ];
  expect(play(10, () => 1, proved).proofs).toBe(4 + 3);
});

test("workers may come and go: every move is possible, and the fold ends", () => {
  const counts = fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1 });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 60 }), counts, (steps, workers) => {
      expect(play(steps, (tick) => workers[tick % workers.length]).proofs).toBeLessThan(2 * steps);
    }),
    { numRuns: 50 },
  );
});
