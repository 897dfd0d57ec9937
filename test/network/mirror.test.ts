/** A mirror against sources that are pruned, or say so. test/cli/history.slow.test.ts has real checkpoints. */
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { ZEROS } from "../../spec/9-network/hash.js";
import { INDEX_PAGE, objectPath } from "../../src/network/protocol/archive-layout.js";
import { Archive } from "../../src/network/server/archive/archive.js";
import { mirrorArchive } from "../../src/network/server/archive/mirror.js";
import { SourceReader } from "../../src/network/server/archive/reader.js";
import { indexOf, replay } from "../../src/network/server/archive/replay.js";
import { scratch } from "../rsmt.js";
import { checkpointOf } from "../src/history/stand-in.js";
import { rehearse } from "./fixtures.js";

vi.mock("../../recursion/history/verifier.js", () => import("../src/history/stand-in.js"));

const network = rehearse({ validators: 1 });
const { genesis, verify } = network;
const rounds = [
  () => network.update("0"),
  () => network.epoch(),
  () => network.update("1"),
  () => network.update("1"),
  () => network.update("0"),
].map((move) => network.play([move()]));
const { transactions: _, ...latest } = rounds[4];

/** The rounds up to `from`, and then others. */
function branch(from, ...moves) {
  network.certified = rounds[from - 1];
  return [...rounds.slice(0, from), ...moves.map((move) => ({ transactions: [], ...move() }))];
}
const update = () => network.play([network.update("0")]);

function archiveOf(some = []) {
  const archive = new Archive(scratch(), genesis);
  for (const round of some) archive.append(round);
  return archive;
}

function prunedTo(point, some = rounds, checkpoint = checkpointOf(genesis, some[3]), named = 4) {
  const archive = archiveOf(some);
  archive.acceptCheckpoint(named, checkpoint);
  archive.prune(point);
  return archive;
}

/** What a source that holds no key can do: serve true files, and say what it likes of them. */
const saying = (archive, claims) => ({
  file: (path) => archive.file(path),
  summary: () => ({ ...archive.summary(), ...claims }),
});

const whole = archiveOf(rounds);
const pruned = prunedTo(3);
const objectsIn = ({ folder }) =>
  readdirSync(join(folder, "objects"), { recursive: true })
    .filter((name) => name.length > 64)
    .sort();
const copy = (source, mirror, options) => mirrorArchive(source, mirror, verify, options);
const point = ({ folder }, round) =>
  writeFileSync(join(folder, "pruned.json"), JSON.stringify({ version: 1, round }));

describe("a source that claims to be pruned is not followed", () => {
  const forked = branch(2, update, update);

  test.each([
    ["with no checkpoint", () => saying(whole, { pruned: 3 }), "no checkpoint"],
    ["with a false one", () => prunedTo(3, rounds, Uint8Array.of(1, 2, 3)), "constraints"],
    [
      "with one that ends too early",
      () => prunedTo(3, rounds, checkpointOf(genesis, rounds[1])),
      "ends at round 2",
    ],
    [
      "with one of another history",
      () => prunedTo(3, rounds, checkpointOf(genesis, forked[3])),
      "other-history",
    ],
    [
      "with one of a history that nobody signed",
      () => prunedTo(3, forked.with(3, { ...forked[3], seal: { ...forked[3].seal, votes: [] } })),
      "quorum",
    ],
  ])("%s", async (_, source, reason) => {
    const mirror = archiveOf(rounds.slice(0, 1));
    const refused = copy(source(), mirror);
    await expect(refused).rejects.toMatchObject({ round: 2, rule: "archive-missing" });
    await expect(refused).rejects.toThrow(reason);
    expect(mirror.summary()).toEqual({ rounds: 1, pruned: 0, checkpoint: null });
  });

  test("by a mirror that is to skip nothing", async () => {
    await expect(copy(pruned, archiveOf(), { skip: "never" })).rejects.toMatchObject({ round: 1 });
    const mirror = archiveOf(rounds.slice(0, 3));
    await copy(pruned, mirror, { skip: "never" });
    expect(mirror.summary()).toEqual({ rounds: 5, pruned: 0, checkpoint: null });
  });

  test("when its index is not the sealed history", async () => {
    const source = prunedTo(4);
    const page = source.page(1);
    const lie = page.with(1, { ...page[1], globalRoot: page[3].globalRoot });
    writeFileSync(join(source.folder, "index/0"), INDEX_PAGE.encode(lie));
    await expect(copy(source, archiveOf())).rejects.toMatchObject({ round: 2, rule: "archive-damaged" });
  });

  test("on the word of a committee that the mirror knows to have retired", async () => {
    const [, , third, fourth] = branch(1, update, update, update);
    const [, second] = rounds;
    const source = prunedTo(4, [rounds[0], second, third, fourth]);
    const mirror = archiveOf(rounds.slice(0, 2));
    await expect(copy(source, mirror)).rejects.toThrow("epoch 0 ended with round 2");
    await expect(copy(source, mirror, { skip: "seal" })).rejects.toMatchObject({ round: 4, rule: "epoch" });
    expect(mirror.summary()).toMatchObject({ rounds: 2, pruned: 0 });
  });

  test("and one that fails to answer is no reason to take a seal's word", async () => {
    const { object } = pruned.summary().checkpoint;
    const source = saying(pruned, {});
    source.file = (path) => (path.endsWith(object) ? Promise.reject(new Error("down")) : pruned.file(path));
    await expect(copy(source, archiveOf(), { skip: "seal" })).rejects.toThrow(/^down$/);
  });
});

describe("a mirror skips", () => {
  test.each([0, 1])("from round %i behind a checkpoint, which it keeps to fold on from", async (count) => {
    const mirror = archiveOf(rounds.slice(0, count));
    const reported = [];
    await copy(pruned, mirror, { onRound: (round) => reported.push(round) });
    expect([reported, mirror.summary()]).toEqual([[5, 4], pruned.summary()]);
    expect(await replay(mirror, verify)).toEqual(latest);
  });

  test("to a checkpoint that ends at the pruning point, and fetches no old round unless asked", async () => {
    const mirror = archiveOf();
    await copy(saying(pruned, { pruned: 4 }), mirror);
    await copy(whole, mirror, { fill: false });
    expect(mirror.summary()).toMatchObject({ rounds: 5, pruned: 4, checkpoint: { round: 4 } });
  });

  test("on a seal when it is told to, and with its own copies of the epochs", async () => {
    const trustBase = [{ ...latest.trustBase[0], committee: genesis.committee }];
    const source = saying(archiveOf(rounds.with(2, { ...rounds[2], trustBase })), { pruned: 3 });
    const mirror = archiveOf(rounds.slice(0, 2));
    await copy(source, mirror, { skip: "seal" });
    expect(mirror.summary()).toEqual({ rounds: 5, pruned: 3, checkpoint: null });
    expect(await replay(mirror, verify)).toEqual(latest);
  });

  test("without taking over the names that the source gives to pruned records", async () => {
    const source = prunedTo(4);
    const page = source.page(1);
    writeFileSync(
      join(source.folder, "index/0"),
      INDEX_PAGE.encode(page.with(2, { ...page[2], record: page[4].record })),
    );
    const mirror = archiveOf();
    await copy(source, mirror);
    mirror.prune(4);
    expect(await replay(mirror, verify)).toEqual(latest);
  });
});

describe("a gap", () => {
  async function gapped(count) {
    const mirror = archiveOf(rounds.slice(0, count));
    await copy(saying(whole, { pruned: 4 }), mirror, { skip: "seal" });
    expect([mirror.gapFrom, mirror.pruned]).toEqual([0, 4]);
    return mirror;
  }

  test("is filled as far as each source reaches, until the mirror is as if it had never skipped", async () => {
    const mirror = await gapped(0);
    await copy(archiveOf(rounds.slice(0, 3)), mirror);
    expect(mirror.pruned).toBe(4);
    await copy(pruned, mirror);
    expect(mirror.pruned).toBe(3);
    await copy(archiveOf(rounds.slice(0, 3)), mirror);
    expect([mirror.pruned, objectsIn(mirror)]).toEqual([0, objectsIn(whole)]);
    expect(await replay(mirror, verify)).toEqual(latest);
  });

  test("costs the mirror none of the rounds that it had verified", async () => {
    const mirror = await gapped(3);
    await copy(pruned, mirror);
    expect([mirror.pruned, objectsIn(mirror)]).toEqual([0, objectsIn(whole)]);
  });

  test("is not filled with false rounds", async () => {
    const mirror = archiveOf();
    await copy(saying(whole, { pruned: 5 }), mirror, { skip: "seal" });
    // A quorum's seal on other roots, beside the true peaks of an even round.
    const other = branch(3, update)[3];
    const beside = network.reseal({ ...other, state: { ...other.state, peaks: rounds[3].state.peaks } });
    for (const [at, lie, rule] of [
      [4, { transactions: other.transactions }, "round-statement"],
      [3, { seal: { ...rounds[3].seal, votes: [] } }, "quorum"],
      [3, beside, "fork"],
    ]) {
      const source = archiveOf(rounds.with(at, { ...rounds[at], ...lie }));
      await expect(copy(source, mirror)).rejects.toMatchObject({ round: 5, rule });
    }
    expect(mirror.pruned).toBe(5);
  });

  test("that the owner pruned on purpose stays, and takes the mirror's own old rounds with it", async () => {
    const mirror = archiveOf(rounds.slice(0, 1));
    await copy(prunedTo(4), mirror);
    mirror.prune(2);
    expect(mirror.file(objectPath(mirror.entry(1).record))).toBeUndefined();
    await copy(whole, mirror);
    expect([mirror.gapFrom, mirror.pruned]).toEqual([2, 2]);
  });

  test("is filled also if no pointer marks it, as after a skip of version 0.1", async () => {
    const mirror = await gapped(1);
    point(mirror, 4);
    await copy(whole, mirror);
    expect(mirror.pruned).toBe(0);
  });
});

test.each([0, 2])("a skip from round %i that was cut short is taken back", async (count) => {
  const mirror = archiveOf(rounds.slice(0, count));
  const listed = Array.from({ length: 600 }, () => ({ ...whole.entry(3), record: ZEROS }));
  mirror.skipTo(listed.toSpliced(0, count, ...indexOf(mirror, count)));
  rmSync(join(mirror.folder, "index/2"));
  await copy(saying(archiveOf(), {}), mirror);
  expect(mirror.summary()).toMatchObject({ rounds: count, pruned: 0 });
  await copy(whole, mirror);
  expect(await replay(mirror, verify)).toEqual(latest);
});

test("a mirror does not follow its source onto a fork, even one that lies under an earlier peak", async () => {
  const mirror = archiveOf(rounds.slice(0, 3));
  await expect(copy(archiveOf(branch(2, update, update)), mirror)).rejects.toMatchObject({
    round: 3,
    rule: "fork",
  });
  const [, second] = branch(1, update);
  const source = archiveOf([rounds[0], second, rounds[2]]);
  await expect(copy(source, mirror)).rejects.toMatchObject({ round: 2, rule: "fork" });
});

test("a reader fetches a page again only if it has grown, and no more of a round than its limit", async () => {
  const growing = archiveOf(rounds.slice(0, 1));
  const fetched = [];
  const reader = new SourceReader({ file: (path) => growing.file(fetched[fetched.push(path) - 1]) });
  await reader.entry(1);
  growing.append(rounds[1]);
  for (const round of [1, 2, 1]) expect((await reader.entry(round)).peak).toEqual(whole.entry(round).peak);
  expect(fetched).toEqual(["index/0", "index/0"]);

  const { length } = rounds[0].transactions[0];
  expect((await new SourceReader(whole, length).round(1)).transactions).toEqual(rounds[0].transactions);
  await expect(new SourceReader(whole, length - 1).round(1)).rejects.toMatchObject({ rule: "limit" });
});
