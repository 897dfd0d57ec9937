import { expect, test } from "vitest";
import { consensusFailure, isSigningFailure } from "../../src/committee/cometbft.js";
import { diagnose } from "../../src/committee/health.js";

const nowMs = 1e12;
const at = (height, more = {}) => ({ latest: { height }, latestTimeMs: nowMs, earliestHeight: 1, ...more });
const three = (engine) => [engine, engine, engine];
const sound = {
  engine: at(500),
  peers: three(at(502)),
  committee: { size: 4, threshold: 3, answering: 4 },
  overdueMs: 3000,
  unarchived: { rounds: 1, forMs: 500 },
  nowMs,
};

test.each([
  ["all is well", {}],
  ["one colleague is down", { peers: [at(500), at(500)], committee: { ...sound.committee, answering: 3 } }],
  ["one colleague lies", { peers: [at(500), at(500), at(9e9, { latestTimeMs: 9e12 })] }],
  ["it is the only validator", { peers: [], committee: { size: 1, threshold: 1, answering: 1 } }],
])("a validator is healthy when %s", (_, change) => {
  expect(diagnose({ ...sound, ...change })).toEqual([]);
});

test.each([
  ["does not answer", { engine: null }],
  ["no quorum: it reaches 2 of 4", { committee: { ...sound.committee, answering: 2 } }],
  ["catching up, 370 blocks behind", { peers: three(at(870, { earliestHeight: 501 })) }],
  ["needs resync, 370 blocks behind", { peers: three(at(870, { earliestHeight: 502 })) }],
  ["awaits a snapshot", { engine: at(0), resynced: true }],
  ["catching up", { engine: at(500, { catchingUp: true }) }],
  ["stalled: block 501", { overdueMs: 21_000 }],
  ["archive behind", { unarchived: { rounds: 1, forMs: 21_000 } }],
  ["archive behind", { unarchived: { rounds: 100, forMs: 0 } }],
  ["not voting", { failedToSign: true }],
  ["slow clock: it is at least 45 s", { nowMs: nowMs - 45_000 }],
])("a validator reports: %s", (trouble, change) => {
  expect(diagnose({ ...sound, ...change })).toEqual([expect.stringContaining(trouble)]);
});

test("a failure of consensus is seen in either form of log, and not in what a stranger gets logged", () => {
  const err = "+2/3 committed an invalid block: block time 12:01 is too far in the future";
  const prefix = "E[2026-01-01|12:00:00.000]";
  for (const line of [
    `${prefix} CONSENSUS FAILURE!!!     module=consensus err="${err}" stack="goroutine 1"`,
    JSON.stringify({ _msg: "CONSENSUS FAILURE!!!", err, level: "error", stack: "goroutine 1" }),
  ]) {
    expect(consensusFailure(line)).toMatch(/future"; this host's clock is slow, so synchronise it$/);
  }
  expect(consensusFailure(`${prefix} Stopping peer err="${prefix} CONSENSUS FAILURE!!!"`)).toBeUndefined();
  expect(
    consensusFailure(JSON.stringify({ _msg: "Stopping peer", err: "CONSENSUS FAILURE!!!" })),
  ).toBeUndefined();
  expect(isSigningFailure(`${prefix} failed signing vote   err="height regression"`)).toBe(true);
});
