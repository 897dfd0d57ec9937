/** The tests of this file follow one network in order, since each step of a fold takes seconds. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { bytesToHex } from "@noble/hashes/utils.js";
import { expect, onTestFinished, test } from "vitest";
import { INDEX_PAGE } from "../../src/network/protocol/archive-layout.js";
import { Archive } from "../../src/network/server/archive/archive.js";
import { openArchive } from "../../src/network/server/folder.js";
import { keysIn } from "../network/fixtures.js";
import { RSMT, rsmt, scratch } from "../rsmt.js";

const cwd = scratch();
const at = (name) => join(cwd, name);
const run = (line, where = cwd) => rsmt([...line.split(" "), "--json"], { cwd: where });
const audit = (line) => run(`audit ${line} --genesis net/genesis.json`);
const standings = ({ json }) => json.proofs.map(({ standing }) => standing);
const copy = (from, to) => cpSync(at(from), at(to), { recursive: true });

function done(line) {
  const { status, stderr, json } = run(line);
  expect(status, `${line}: ${stderr} ${json.reason}`).toBe(0);
  return json;
}

/** Certifies a round, and leaves the proof of one of its keys in `<network>-<round>.proof`. */
function record(network, ...batches) {
  const rows = batches.flat().map(({ key, value }) => [key, value].map(bytesToHex));
  writeFileSync(at("batch.csv"), rows.join("\n"));
  const result = done(`net round ${network} batch.csv`);
  done(`net certify ${network} ${rows[0][0]} --out ${network}-${result.round}.proof`);
  return result;
}

// @tests Definition 12
test("twelve rounds are folded in three sittings, with pruning between", { timeout: 1_800_000 }, () => {
  done("net init net --shards 4");
  record("net", keysIn("00", 3));
  const first = done("fold net --out 1.checkpoint --prune");
  expect(first).toMatchObject({ rounds: 1, folded: 1, pruned: 1 });
  copy("net", "fork");

  record("net", keysIn("00"), keysIn("01", 40));
  expect(record("net", keysIn("10", 4096)).updates).toMatchObject([{ prefix: "10", inserted: 4096 }]);
  done("net split net 10");
  record("net", keysIn("100", 2), keysIn("101", 2));
  done("net epoch net");
  record("net", keysIn("01"));
  copy("net/archive", "unfolded");
  expect(done("fold net --out 6.checkpoint --to 6 --prune --keep 2")).toMatchObject({
    rounds: 6,
    folded: 5,
    pruned: 4,
  });

  // The third sitting is a newcomer's, who has a mirror of the pruned archive and no secret.
  const last = ["00", "100", "101", "01", "00"].map((prefix) => record("net", keysIn(prefix, 2))).at(-1);
  expect(last).toMatchObject({ round: 12, scheme: ["00", "01", "100", "101", "11"] });
  expect(last.roots[4]).toBeNull();
  expect(done("net mirror net mirror --genesis net/genesis.json")).toMatchObject({
    pruned: 4,
    checkpoint: { round: 6 },
  });
  const { globalRoot, historyRoot } = last;
  const third = done("fold mirror --out 12.checkpoint --prune");
  expect(third).toMatchObject({ rounds: 12, folded: 6, pruned: 12, globalRoot, historyRoot });
  expect(third.proofBytes).toBe(first.proofBytes);
  expect(third.proofBytes).toBeLessThanOrEqual(250_000);

  const empty = scratch();
  copyFileSync(at("12.checkpoint"), join(empty, "checkpoint"));
  copyFileSync(at("net/genesis.json"), join(empty, "genesis.json"));
  expect(run("audit checkpoint --genesis genesis.json", empty)).toMatchObject({
    status: 0,
    json: { valid: true, rounds: 12, globalRoot, sealedRounds: 0 },
  });
  expect(readdirSync(empty)).toHaveLength(2);
});

test("a fully pruned archive places every older proof, and a younger one rests on the quorum", () => {
  const objects = readdirSync(at("mirror/objects"), { recursive: true }).filter((name) => name.length > 2);
  // The last record, its Trust Base and the one before, and the checkpoint.
  expect(objects).toHaveLength(4);
  record("net", keysIn("00"));
  const proofs = [1, 3, 5, 7, 12, 13].map((round) => `net-${round}.proof`).join(" ");
  const placed = audit(`12.checkpoint --archive mirror 1.checkpoint 6.checkpoint ${proofs}`);
  expect(placed).toMatchObject({ status: 0, json: { valid: true, sealedRounds: 12, evidence: [] } });
  expect(standings(placed)).toEqual([...Array(7).fill("proven"), "certified"]);

  const alone = audit("12.checkpoint net-3.proof net-12.proof net-13.proof");
  expect(alone).toMatchObject({ status: 1, json: { valid: false, rule: "unplaced" } });
  expect(standings(alone)).toEqual(["unplaced", "proven", "certified"]);
});

test("verify and inspect read a checkpoint, and a damaged or foreign one is rejected", () => {
  expect(done("verify 12.checkpoint --genesis net/genesis.json")).toMatchObject({
    rounds: 12,
    anchored: true,
  });
  expect(done("verify 12.checkpoint").anchored).toBe(false);
  expect(run(`verify 12.checkpoint --root ${"00".repeat(32)}`).json.rule).toBe("expected-root");
  const { kind, bytes, sizes, securityBits } = done("inspect 12.checkpoint");
  expect([kind, Object.values(sizes).reduce((a, b) => a + b)]).toEqual(["checkpoint", bytes]);
  expect(securityBits.conjectured).toBeGreaterThanOrEqual(104);

  const file = readFileSync(at("12.checkpoint"));
  writeFileSync(at("damaged"), file.with(100_000, file[100_000] ^ 1));
  expect(audit("damaged")).toMatchObject({ status: 1, json: { valid: false } });
  done("net init other");
  expect(run("audit 12.checkpoint --genesis other/genesis.json")).toMatchObject({
    status: 1,
    json: { rule: "other-genesis" },
  });
});

test("a fold goes on after SIGKILL, and keeps a second fold out while it runs", async () => {
  record("fork", keysIn("11"));
  record("fork", keysIn("11"));
  const child = spawn(process.execPath, [RSMT, "fold", "fork", "--out", "fork.checkpoint"], { cwd });
  onTestFinished(() => child.kill("SIGKILL"));
  const [line] = await once(createInterface(child.stderr), "line");
  child.kill("SIGSTOP");
  expect(line).toContain("folded round 2 of 3");
  expect(run("fold fork --out x")).toMatchObject({ status: 2, stderr: expect.stringContaining("in use") });
  child.kill("SIGKILL");
  await once(child, "close");
  expect(existsSync(at("fork.checkpoint"))).toBe(false);
  expect(done("fold fork --out fork.checkpoint")).toMatchObject({ rounds: 3, folded: 1 });
});

test.each([
  ["a certificate", "12.checkpoint --archive mirror fork-2.proof", 2, ["seal", "checkpoint"]],
  // The archive seals the first one's history, and a signed side makes the better evidence.
  ["another checkpoint", "12.checkpoint --archive mirror fork.checkpoint", 3, ["checkpoint", "seal"]],
  ["a certificate of its own round", "fork.checkpoint net-3.proof", 3, ["seal", "checkpoint"]],
  ["the archive's seal", "fork.checkpoint --archive mirror", 3, ["checkpoint", "seal"]],
])("a checkpoint that conflicts with %s gives evidence", (_, line, round, sides) => {
  const { status, json } = audit(`${line} --evidence found`);
  expect({ status, ...json }).toMatchObject({ status: 1, valid: false, rule: "conflict" });
  const [{ file }] = json.evidence;
  const shown = done(`verify ${file} --genesis net/genesis.json`);
  expect(shown).toMatchObject({ kind: "fork-evidence", round, sides: sides.map((kind) => ({ kind })) });
  expect(done(`inspect ${file}`).sides).toHaveLength(2);
  expect(run(`verify ${file} --genesis other/genesis.json`).status).toBe(1);
});

test("where the archive still has the rival seal, the evidence names the signers", () => {
  const { evidence } = audit("12.checkpoint --archive unfolded fork-2.proof --evidence found").json;
  const { file } = evidence.find(({ kind }) => kind === "evidence");
  expect(done(`verify ${file} --genesis net/genesis.json`).signers.length).toBeGreaterThanOrEqual(2);
});

test("a false archive is refused by its round, and loses nothing", () => {
  const honest = openArchive(at("unfolded"));
  const forged = new Archive(at("forged"), honest.genesis);
  copy("unfolded", "forged");
  writeFileSync(at("forged/index/0"), INDEX_PAGE.encode(honest.page(1).slice(0, 6)));
  // The true seal of round 7, over the transaction of a round that is long done.
  forged.append({ ...honest.round(7), transactions: honest.round(2).transactions.slice(0, 1) });
  expect(run("fold forged --from 6.checkpoint --out x --prune")).toMatchObject({
    status: 1,
    json: { round: 7, rule: "replayed-request" },
  });
  expect([existsSync(at("x")), forged.summary()]).toMatchObject([
    false,
    { pruned: 1, checkpoint: { round: 6 } },
  ]);
});

test("nothing is pruned, folded or mirrored on a checkpoint that is false, or of another history", () => {
  const archive = openArchive(at("unfolded"));
  for (const [name, round] of [
    ["fork.checkpoint", 3],
    ["damaged", 6],
    ["1.checkpoint", 6],
  ]) {
    archive.acceptCheckpoint(round, readFileSync(at(name)));
    for (const line of ["net prune unfolded", "fold unfolded --out x --prune"])
      expect(run(line).status).toBe(1);
    expect(archive.pruned).toBe(1);
  }
  archive.acceptCheckpoint(6, readFileSync(at("damaged")));
  expect(run("net mirror unfolded wary")).toMatchObject({ status: 1, json: { rule: "archive-missing" } });
  expect(run("net mirror unfolded wary --skip")).toMatchObject({
    status: 0,
    json: { checkpoint: null },
    stderr: expect.stringContaining("not taken"),
  });
  expect([done("net replay wary").unproven, done("net replay mirror").unproven]).toEqual([true, false]);
  expect(run("fold wary --out x")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("needs a checkpoint"),
  });
  expect(run("fold wary --out x --from fork.checkpoint").json.rule).toBe("other-history");
  expect(run("fold wary --out x --from 12.checkpoint").stderr).toContain("ends at round 7");

  expect(done("fold unfolded --out x --restart --from 1.checkpoint --to 1")).toMatchObject({
    rounds: 1,
    folded: 0,
  });
  expect(done("fold unfolded --out x --from 6.checkpoint --to 6")).toMatchObject({ rounds: 6, folded: 0 });
  expect(run("fold unfolded --out x --to 5")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("already past"),
  });
});

test("nothing is pruned while the index could not give the paths", () => {
  const archive = openArchive(at("unfolded"));
  const page = archive.page(1);
  writeFileSync(
    at("unfolded/index/0"),
    INDEX_PAGE.encode(page.with(2, { ...page[2], globalRoot: page[0].globalRoot })),
  );
  expect(run("net prune unfolded")).toMatchObject({ status: 1, json: { round: 3 } });
  writeFileSync(at("unfolded/index/0"), INDEX_PAGE.encode(page));
  expect(done("net prune unfolded --keep 1").pruned).toBe(5);
  expect(done("fold unfolded --out x --from 1.checkpoint --to 6").rounds).toBe(6);
});
