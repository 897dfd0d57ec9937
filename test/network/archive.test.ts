import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { poseidon2, sha256 } from "../../spec/1-hashing/suites.js";
import { appendRound, historyRoot, verifyHistoryPath } from "../../spec/9-network/history.js";
import { checkRound, commitmentsOf } from "../../spec/9-network/round.js";
import { roundMessage } from "../../spec/9-network/trust-base.js";
import { ONES, ZERO_DIGEST } from "../../src/conformance/slips.js";
import {
  checkedPage,
  checkedRecord,
  INDEX_PAGE,
  objectPath,
  ROUND_RECORD,
} from "../../src/network/protocol/archive-layout.js";
import { Archive } from "../../src/network/server/archive/archive.js";
import { mirrorArchive } from "../../src/network/server/archive/mirror.js";
import { checkIndex, checkNextRound, indexOf, replay } from "../../src/network/server/archive/replay.js";
import { scratch } from "../rsmt.js";
import { refusal, rehearse } from "./fixtures.js";

const network = rehearse();
const { genesis, verify } = network;
const rounds = [
  () => [network.update("0"), network.update("1")],
  () => [network.epoch()],
  () => [network.split("0"), network.update("01")],
  () => [network.update("1")],
  () => [network.update("00")],
].map((block) => network.play(block()));
const latest = network.certified;
const checkpoint = Uint8Array.of(1, 2, 3);

function archiveOf(some = rounds) {
  const archive = new Archive(scratch(), genesis);
  for (const round of some) archive.append(round);
  return archive;
}

const objectsIn = ({ folder }) =>
  readdirSync(join(folder, "objects"), { recursive: true }).filter((name) => name.length > 64);
const recordOf = (archive, round) => ROUND_RECORD.decode(archive.get(archive.entry(round).record));

// @tests Definition 12
test("a copy of the folder holds all that RoundOK asks for", async () => {
  const folder = scratch();
  cpSync(archiveOf().folder, folder, { recursive: true });
  const archive = new Archive(folder);
  expect(await replay(archive, verify)).toEqual(latest);
  let { state } = archive.certified(0);
  for (let round = 1; round <= archive.rounds; round++) {
    state = checkRound(
      sha256,
      state,
      archive.changes(round),
      commitmentsOf(sha256, archive.certified(round).state),
      verify,
    );
  }
  expect(state.peaks).toEqual(latest.state.peaks);
  expect(() => archive.append(rounds[4])).toThrow("the next round is 6");
  expect(() => new Archive(folder, rehearse().genesis)).toThrow("another network");
});

describe("a replay names the first bad round", () => {
  test("when files are damaged or missing", async () => {
    const archive = archiveOf();
    const pathOf = (round) => join(archive.folder, objectPath(recordOf(archive, round).transactions[0]));
    rmSync(pathOf(4));
    await expect(replay(archive, verify)).rejects.toMatchObject({ round: 4, rule: "archive-missing" });
    writeFileSync(pathOf(3), readFileSync(pathOf(3)).reverse());
    await expect(replay(archive, verify)).rejects.toMatchObject({ round: 3, rule: "archive-damaged" });
    const page = archive.page(1);
    writeFileSync(
      join(archive.folder, "index/0"),
      INDEX_PAGE.encode(page.with(1, { ...page[1], globalRoot: page[3].globalRoot })),
    );
    await expect(replay(archive, verify)).rejects.toMatchObject({ round: 2, rule: "archive-damaged" });
  });

  test("when a quorum has sealed a false one", async () => {
    network.certified = rounds[2];
    const outside = network.update("1", network.bindings("0"));
    const rewritten = { ...rounds[3].seal, globalRoot: genesis.globalRoot };
    const seal = { ...rewritten, votes: network.votes(roundMessage(genesis, rewritten)) };
    for (const [lie, rule] of [
      [{ seal }, "round-statement"],
      [{ transactions: [outside] }, "shard-prefix"],
      [{ transactions: [] }, "empty-round"],
      [{ state: { ...rounds[3].state, shards: rounds[2].state.shards } }, "state-hash"],
    ]) {
      const source = archiveOf(rounds.with(3, { ...rounds[3], ...lie }));
      await expect(replay(source, verify)).rejects.toMatchObject({ round: 4, rule });
      const mirror = archiveOf([]);
      await expect(mirrorArchive(source, mirror, verify)).rejects.toMatchObject({ round: 4, rule });
      expect(mirror.rounds).toBe(3);
    }
  });
});

describe("the index", () => {
  const archive = archiveOf(rounds.slice(0, 2));
  const [first, second] = archive.page(1);

  test("must list the round that is asked for", () => {
    for (const [round, page] of [
      [3, archive.file("index/0")],
      [1, undefined],
    ]) {
      expect(refusal(() => checkedPage(round, page))).toBe("archive-missing");
    }
  });

  test("must agree with the round's record in every field", () => {
    const record = recordOf(archive, 1);
    function judge(listed, changes = {}) {
      const content = ROUND_RECORD.encode({ ...record, ...changes });
      return refusal(() => checkedRecord(1, { ...first, ...listed, record: archive.put(content) }, content));
    }
    const verdicts = [
      ...["schemeCommitment", "globalRoot", "peak"].map((field) => judge({ [field]: second.peak })),
      ...["seal", "state"].map((part) => judge({}, { [part]: { ...record[part], round: 2 } })),
    ];
    expect([judge({}), ...verdicts]).toEqual([undefined, ...Array(5).fill("archive-damaged")]);
  });

  test("must be the whole sealed history, in well-formed digests", () => {
    expect(refusal(() => checkIndex(genesis, [first], rounds[1].state))).toBe("history-append");
    for (const field of ["schemeCommitment", "globalRoot"]) {
      const entries = [{ ...first, schemeCommitment: ZERO_DIGEST, globalRoot: ZERO_DIGEST, [field]: ONES }];
      expect(refusal(() => checkIndex({ suite: poseidon2 }, entries, rounds[0].state))).toBe(
        "archive-damaged",
      );
    }
  });
});

test("a round without a seal is not replayed, and each that is replayed is reported", async () => {
  const unsealed = { ...rounds[1], seal: null };
  expect(refusal(() => checkNextRound(genesis, rounds[0], unsealed, verify))).toBe("empty-round");
  const reported = [];
  await replay(archiveOf(rounds.slice(0, 2)), verify, (round) => reported.push(round));
  expect(reported).toEqual([1, 2]);
});

describe("pruning", () => {
  function pruned(round) {
    const archive = archiveOf();
    archive.acceptCheckpoint(4, checkpoint);
    archive.prune(round);
    return archive;
  }

  test("goes no further than the accepted checkpoint, of which only the latest is kept", () => {
    const archive = archiveOf();
    const count = objectsIn(archive).length;
    expect(() => archive.prune(1)).toThrow("no accepted checkpoint");
    expect(() => archive.acceptCheckpoint(6, checkpoint)).toThrow("no round 6");
    for (const round of [1, 3, 2]) archive.acceptCheckpoint(round, Uint8Array.of(round));
    expect(archive.checkpoint()).toEqual({ round: 3, bytes: Uint8Array.of(3) });
    expect(() => archive.prune(4)).toThrow("no accepted checkpoint");
    expect(objectsIn(archive)).toHaveLength(count + 1);
  });

  test("keeps the state at its point, the Trust Base and every path in D", async () => {
    const archive = pruned(2);
    archive.prune(3);
    archive.prune(1);
    // Three records, two transactions, one Trust Base in use and the empty one, and the checkpoint.
    expect(objectsIn(archive)).toHaveLength(8);
    expect(() => archive.round(3)).toThrow("pruned");
    expect(archive.certified(3).state).toEqual(rounds[2].state);
    expect(await replay(archive, verify)).toEqual(latest);
    for (const { state } of rounds) {
      const commitment = { rounds: state.round, root: historyRoot(sha256, state) };
      for (let round = 1; round <= state.round; round++) {
        verifyHistoryPath(sha256, commitment, archive.entry(round), archive.historyPath(round, state.round));
      }
    }
  });

  test("that was cut short is finished by the next", () => {
    const archive = archiveOf();
    archive.acceptCheckpoint(4, checkpoint);
    writeFileSync(join(archive.folder, "pruned.json"), '{"version":1,"round":3}');
    archive.prune(3);
    expect(objectsIn(archive).sort()).toEqual(objectsIn(pruned(3)).sort());
  });

  test("does not let the index of the pruned rounds be rewritten", async () => {
    const archive = pruned(4);
    const page = archive.page(1);
    writeFileSync(
      join(archive.folder, "index/0"),
      INDEX_PAGE.encode(page.with(1, { ...page[1], globalRoot: page[3].globalRoot })),
    );
    await expect(replay(archive, verify)).rejects.toMatchObject({ round: 2 });
  });
});

test("the index spans pages", () => {
  const archive = archiveOf([]);
  let history = archive.certified().state;
  const entries = Array.from({ length: 600 }, (_, i) => {
    const entry = { schemeCommitment: genesis.schemeCommitment, globalRoot: new Uint8Array(32).fill(i) };
    history = appendRound(sha256, history, entry);
    return { ...entry, peak: history.peaks.at(-1), record: new Uint8Array(32) };
  });
  archive.skipTo(entries.slice(0, 256));
  archive.skipTo(entries);
  expect([...indexOf(archive, 256)]).toHaveLength(256);
  archive.append({ ...rounds[0], state: { ...latest.state, round: 601 } });
  expect(archive.rounds).toBe(601);
  checkIndex(genesis, indexOf(archive, 600), history);
  for (const round of [1, 256, 257, 512, 513, 600]) {
    verifyHistoryPath(
      sha256,
      { rounds: 600, root: historyRoot(sha256, history) },
      archive.entry(round),
      archive.historyPath(round, 600),
    );
  }
});
