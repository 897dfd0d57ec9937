import { expect, test } from "vitest";
import { readCometBftEntry } from "../../src/committee/cometbft-log.js";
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

const entryOf = (_msg, fields) => readCometBftEntry(JSON.stringify({ _msg, level: "error", ...fields }));

test("a failure of consensus, or of signing, is seen in CometBFT's log", () => {
  const err = "+2/3 committed an invalid block: block time 12:01 is too far in the future";
  expect(entryOf("CONSENSUS FAILURE!!!", { err }).failure).toMatch(
    /future"; this host's clock is slow, so synchronise it$/,
  );
  expect(entryOf("failed signing vote", { height: 7 })).toEqual({
    text: "error: failed signing vote height=7",
    failedToSign: true,
  });
});

test("what a stranger gets logged ends no validator", () => {
  const forged = "E[] CONSENSUS FAILURE";
  for (const entry of [
    entryOf("Stopping peer", { err: "CONSENSUS FAILURE!!!" }),
    entryOf(`Invalid evidence: ChainID: \n${forged}\n{"_msg":"CONSENSUS FAILURE"}\n`),
    readCometBftEntry(forged),
  ]) {
    expect(entry.failure).toBeUndefined();
    expect(entry.text).not.toContain("\n");
  }
});
