/** When a following fold starts its passes, on a clock that only its own sleeping and proving move. */
import { expect, onTestFinished, test, vi } from "vitest";
import { Fold } from "../../../src/history/fold.js";
import { followArchive } from "../../../src/history/follow.js";

const clock = vi.hoisted(() => ({ seconds: 0 }));
vi.mock("node:timers/promises", () => ({
  setTimeout: async (ms) => {
    clock.seconds += ms / 1000;
  },
}));

/** Each pass as [its start, the round that it reached]. A round arrives each second, and a pass takes three. */
async function passesOf({ backlog = 0, roundsInPass = 1000, ...options }) {
  clock.seconds = 0;
  const passes = [];
  const pass = async (last) => {
    const rounds = Math.min(last, (passes.at(-1)?.[1] ?? 0) + roundsInPass);
    passes.push([clock.seconds, rounds]);
    clock.seconds += 3;
    return { rounds };
  };
  vi.spyOn(performance, "now").mockImplementation(() => 1000 * clock.seconds);
  vi.spyOn(Fold, "open").mockResolvedValue({ pass, close() {} });
  onTestFinished(() => void vi.restoreAllMocks());
  const archive = { rounds: 0 };
  const fetchRounds = async () => {
    archive.rounds = backlog + clock.seconds;
  };
  await followArchive(archive, { ...options, fetchRounds });
  return passes;
}

test("the cadence counts from the start of one pass to that of the next", async () => {
  expect(await passesOf({ everyMs: 60_000, to: 120 })).toEqual([
    [0, 0],
    [60, 60],
    [120, 120],
  ]);
});

test("without a cadence, a pass follows the last within a second", async () => {
  expect(await passesOf({ to: 8 })).toEqual([
    [0, 0],
    [4, 4],
    [8, 8],
  ]);
});

test("a fold that is behind does not wait for the cadence", async () => {
  expect(await passesOf({ everyMs: 60_000, backlog: 150, roundsInPass: 100, to: 200 })).toEqual([
    [0, 100],
    [3, 153],
    [63, 200],
  ]);
});
