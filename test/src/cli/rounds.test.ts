import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { bytesToHex } from "@noble/hashes/utils.js";
import { beforeAll, expect, test } from "vitest";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import { digestOf, treeOf } from "../../../spec/4-trees/tree.js";
import { readBatch } from "../../../src/batch/read.js";
import { openDictionary, verify } from "../../../src/entry/index.js";
import { bindings } from "../../air/round/rounds.js";
import { RSMT, rsmt, scratch } from "../../rsmt.js";

const cwd = scratch();
const at = (name: string) => join(cwd, name);
const run = (line: string, input?: string | Uint8Array) => rsmt(line.split(" "), { cwd, input });
const csv = (batch) => batch.map(({ key, value }) => `${bytesToHex(key)},${bytesToHex(value)}\n`).join("");
const start = (line: string) => spawn(process.execPath, [RSMT, ...line.split(" ")], { cwd });

const [one, two] = [1, 2].map((n) => readFileSync(resolve(`examples/round-${n}.csv`)));
const [key, value] = [readBatch(one)[6].key, readBatch(one)[6].value].map(bytesToHex);
let [first, second] = [] as ReturnType<typeof run>["json"][];

beforeAll(() => {
  first = run("prove - --state tree --out 1.proof --json", one).json;
  second = run("prove - --state tree --out 2.proof --profile blake3 --threads 1 --json", two).json;
});

test("prove reports its round, and refuses a second value", () => {
  const newRoot = bytesToHex(digestOf(poseidon2, treeOf(readBatch(one))) as Uint8Array);
  const proofBytes = readFileSync(at("1.proof")).length;
  expect(first).toMatchObject({
    oldRoot: null,
    newRoot,
    inserted: 16,
    duplicates: 0,
    conflicts: [],
    proofBytes,
  });
  expect(second).toMatchObject({
    oldRoot: newRoot,
    inserted: 8,
    duplicates: 1,
    conflicts: [{ line: 8, key }],
  });
  expect(run("status --state tree --json").json).toEqual({
    suite: "poseidon2",
    root: second.newRoot,
    keys: 24,
    rounds: 2,
  });
});

test("verify accepts a proof for its roots, and says when none is named", () => {
  const { status, json } = run(`verify 1.proof --old none --new 0x${first.newRoot.toUpperCase()} --json`);
  expect([status, json]).toMatchObject([
    0,
    { valid: true, oldRoot: null, newRoot: first.newRoot, anchored: true },
  ]);
  expect(run("verify 2.proof").stdout).toMatch(new RegExp(`${first.newRoot}.*Nothing ties`, "s"));
});

test.each<[string, string, (proof: Buffer) => Uint8Array, RegExp]>([
  ["a changed byte", "", (proof) => proof.with(9000, proof[9000] ^ 1), /./],
  ["a truncated file", "", (proof) => proof.subarray(0, -1), /^truncated/],
  ["an empty file", "", (proof) => proof.subarray(0, 0), /^file-kind/],
  ["another profile's identifier", "", (proof) => proof.with(6, 4), /./],
  ["another root", " --old none", (proof) => proof, /^expected-old-root/],
  ["a flag for another kind", " --root none", (proof) => proof, /--root does not apply/],
])("verify rejects %s", (_, flags, damage, reason) => {
  const { status, json } = run(`verify - --json${flags}`, damage(readFileSync(at("2.proof"))));
  expect([status, json]).toMatchObject([1, { valid: false, reason: expect.stringMatching(reason) }]);
});

test("certificates show inclusion and non-inclusion", () => {
  const root = second.newRoot;
  const made = run(`certify ${key} --state tree --out in.cert --json`).json;
  expect(made).toMatchObject({ relation: "inclusion", root, value });
  expect(run(`verify in.cert --root ${root} --key ${key} --value ${value}`).status).toBe(0);
  expect(run(`verify in.cert --new ${root}`).status).toBe(1);
  const { depths, path } = run("inspect in.cert --json").json;
  expect([path, path.length]).toEqual([made.path, 64 * (1 + depths.length)]);

  expect(run("certify nobody --hash-keys --state tree --out out.cert --json").json.value).toBeNull();
  const { json } = run(`verify out.cert --root ${root} --key nobody --hash-keys --value none --json`);
  expect(json).toMatchObject({ valid: true, relation: "non-inclusion" });
});

test("inspect accounts for every byte", () => {
  run("prove - --suite sha256 --out direct.proof", one);
  for (const [file, kind] of [
    ["1.proof", "round-proof"],
    ["direct.proof", "transcript"],
  ]) {
    const { json } = run(`inspect ${file} --json`);
    expect(json).toMatchObject({ kind, oldRoot: null, bytes: readFileSync(at(file)).length });
    expect(json.sizes.envelope).toBe(kind === "transcript" ? 6 + 1 + 33 + 4 + 4 : 6 + 1 + 1 + 32 + 4 + 8);
    expect(json.securityBits.conjectured).toBeGreaterThanOrEqual(100);
  }
  const { securityTerms, securityBits, segments } = run("inspect 1.proof --json").json;
  expect(securityTerms.queries.conjectured).toBeGreaterThanOrEqual(securityBits.conjectured);
  expect(segments[0].tables).toHaveLength(8);
});

test("a batch of duplicates proves that the root stays", () => {
  const { json } = run("prove - --state tree --out same.proof --json", one);
  expect(json).toMatchObject({
    oldRoot: second.newRoot,
    newRoot: second.newRoot,
    inserted: 0,
    duplicates: 16,
  });
  expect(verify(readFileSync(at("same.proof"))).kind).toBe("round-proof");
});

test.each([
  ["prove - --state new --out x", `${one}abc,\x1b[2J\x9b`, /^rsmt: line 18: /],
  ["prove - --state new --out x", "", /nothing to prove/],
  ["prove - --state new --out no/x", one, /cannot write no\/x/],
  ["prove - --state tree --suite sha256 --out x", one, /suite is poseidon2/],
  ["prove 1.proof --out 1.proof", "", /it is an input/],
  ["prove - --suite poseidon2-rsmt-air --out x", one, /Allowed choices/],
  ["verify \x1b]0;x\x07", "", /cannot read \\u001b/],
  [`certify ${key} --state new --out x`, "", /no state in new/],
])("%j is unusable, and changes nothing", (line, input, message) => {
  const before = readdirSync(cwd);
  const { status, stderr } = run(line, input);
  expect([status, stderr, readdirSync(cwd)]).toEqual([2, expect.stringMatching(message), before]);
  expect(stderr.replaceAll("\n", "")).not.toMatch(/\p{Cc}|^\s+at /u);
});

test("a folder whose database is not one is refused", () => {
  mkdirSync(at("junk"));
  writeFileSync(at("junk/data.mdb"), one.toString().repeat(10));
  const { status, stderr } = run("status --state junk");
  expect([status, stderr]).toEqual([2, expect.stringContaining("damaged")]);
});

test.skipIf(!existsSync("/dev/full"))("a proof that could not be written is had again", () => {
  const { status, stderr } = run("prove - --suite sha256 --state full --out /dev/full", one);
  expect([status, stderr]).toEqual([2, expect.stringContaining("rsmt export --state full --round 1")]);
  expect(run("export --state full --out again.proof --json").json.round).toBe(1);
  expect(verify(readFileSync(at("again.proof")), { oldRoot: null }).kind).toBe("transcript");
});

test("processes that share a state make one chain of rounds", async () => {
  const rivals = [0, 1, 2].map((n) => start(`prove - --suite sha256 --state shared --out rival-${n}.proof`));
  for (const [n, rival] of rivals.entries()) rival.stdin.end(csv(bindings(`rival ${n}`, 1500)));
  const statuses = (await Promise.all(rivals.map((rival) => once(rival, "exit")))).map(([status]) => status);
  const dictionary = await openDictionary({ folder: at("shared") });
  const won = statuses.filter((status) => status === 0).length;
  expect([dictionary.rounds, dictionary.size]).toEqual([won, 1500 * won]);
  expect(statuses.map((_, n) => (existsSync(at(`rival-${n}.proof`)) ? 0 : 2))).toEqual(statuses);
  let root: Uint8Array | null = null;
  for (let n = 1; n <= won; n++)
    root = verify(dictionary.proofOf(n) as Uint8Array, { oldRoot: root }).newRoot;
  expect([root, won > 0]).toEqual([dictionary.root, true]);
});

test("Ctrl-C records nothing", async () => {
  const prover = start("prove - --state stopped --out stopped.proof --backend plain");
  prover.stdin.end(csv(bindings("slow", 500)));
  await expect.poll(() => existsSync(at("stopped/data.mdb")), { timeout: 300_000 }).toBe(true);
  prover.kill("SIGINT");
  const [status, signal] = await once(prover, "exit");
  expect([130, "SIGINT"]).toContain(status ?? signal);
  expect([(await openDictionary({ folder: at("stopped") })).rounds, existsSync(at("stopped.proof"))]).toEqual(
    [0, false],
  );
});

test("proving and verifying load no native module, and end by themselves", () => {
  for (const line of ["prove - --out pure.proof --profile blake3 --threads 2", "verify pure.proof"]) {
    expect(
      spawnSync(process.execPath, ["--no-addons", RSMT, ...line.split(" ")], { cwd, input: one }).status,
    ).toBe(0);
  }
});

test("bench reports its medians", () => {
  const { json } = run("bench --batch 8 --prefill 50 --runs 1 --profile blake3 --threads 1 --json");
  for (const figure of ["proveMs", "verifyMs", "proofBytes"]) expect(json[figure]).toBeGreaterThan(0);
  expect(json.insertionsPerSecond).toBe(Math.round(8000 / json.proveMs));
});
