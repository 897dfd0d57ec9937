import { execFile } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bytesToHex } from "@noble/hashes/utils.js";
import { expect, test } from "vitest";
import { objectPath } from "../../src/network/protocol/archive-layout.js";
import { encodeGenesis } from "../../src/network/protocol/genesis.js";
import { KEY_PROOF } from "../../src/network/protocol/proofs.js";
import { openArchive } from "../../src/network/server/folder.js";
import { openNode } from "../../src/network/server/node.js";
import { keysIn, newNetwork, rehearse, serve } from "../network/fixtures.js";
import { proofReply, stubService } from "../network/service-stub.js";
import { RSMT, rsmt, scratch } from "../rsmt.js";

const cwd = scratch();
const run = (command, input?) => rsmt([...command.split(" "), "--json"], { cwd, input });
const csv = (batch) => batch.map(({ key, value }) => `${bytesToHex(key)},${bytesToHex(value)}\n`).join("");

test("a local network records, splits, changes its epoch, and proves a key to a holder of the genesis", () => {
  expect(run("net init net --shards 2").json).toMatchObject({
    genesis: expect.stringMatching(/^[0-9a-f]{64}$/),
    profile: "default",
  });
  expect(run("net init net")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("not an empty folder"),
  });
  const batch = [...keysIn("00"), ...keysIn("01", 2)];
  const key = bytesToHex(batch[0].key);
  const round = run(
    "net round net - --threads 1",
    csv([...batch, batch[1], { ...batch[0], value: batch[0].key }]),
  ).json;
  expect(round).toMatchObject({ round: 1, inserted: 3, duplicates: 1, conflicts: [{ line: 5, key }] });
  expect(run("net split net 0").json).toMatchObject({ round: 2, scheme: ["00", "01", "1"] });
  expect(run("net split net 0")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("only: 00, 01, 1"),
  });
  const { globalRoot } = run("net epoch net --validators 1").json;
  expect(run(`net certify net ${key} --out key.proof`).json).toMatchObject({
    relation: "inclusion",
    round: 3,
  });

  const verify = "verify key.proof --genesis net/genesis.json";
  expect(run(`${verify} --key ${key} --root ${globalRoot}`).json).toMatchObject({
    valid: true,
    value: bytesToHex(batch[0].value),
  });
  expect(run(`${verify} --key ${globalRoot}`)).toMatchObject({ status: 1, json: { rule: "expected-key" } });
  expect(run(`${verify} --root ${round.globalRoot}`)).toMatchObject({
    status: 1,
    json: { rule: "expected-root" },
  });
  expect(run(`verify key.proof --genesis ${newNetwork().folder}/genesis.json`)).toMatchObject({
    status: 1,
    json: { rule: "network" },
  });
  expect(run("verify key.proof")).toMatchObject({ status: 2, stderr: expect.stringContaining("--genesis") });
  expect(run("inspect key.proof").json).toMatchObject({ kind: "key-proof", shard: "00", signers: [0, 1, 2] });
});

test("two copies of one core give evidence, and a damaged archive names its round", async () => {
  const { folder } = newNetwork();
  cpSync(folder, `${folder}-fork`, { recursive: true });
  const [{ key }] = keysIn("");
  for (const [i, copy] of [folder, `${folder}-fork`].entries()) {
    const node = await openNode(copy);
    await node.record([{ key, value: Uint8Array.of(i) }]);
    writeFileSync(join(cwd, `${i}.proof`), KEY_PROOF.encode(node.proof(key)));
    await node.record(keysIn(""));
    await node.close();
  }
  const genesis = `--genesis ${folder}/genesis.json`;
  const { validators } = JSON.parse(readFileSync(`${folder}/genesis.json`, "utf8"));
  expect(run(`net evidence 0.proof 0.proof ${genesis} --out evidence`)).toMatchObject({
    status: 1,
    json: { rule: "no-conflict" },
  });
  expect(run(`net evidence 0.proof 1.proof ${genesis} --out evidence`).status).toBe(0);
  expect(run(`verify evidence ${genesis}`).json).toMatchObject({
    valid: true,
    round: 1,
    signers: validators.slice(0, 3).map(({ key }) => key),
  });
  expect(run("inspect evidence").json.kind).toBe("evidence");

  const archive = openArchive(folder);
  archive.acceptCheckpoint(2, Uint8Array.of(0));
  expect(run(`net prune ${folder} --keep 1`)).toMatchObject({ status: 1, json: { rule: "truncated" } });
  expect(archive.pruned).toBe(0);
  rmSync(join(archive.folder, objectPath(archive.entry(2).record)));
  expect(run(`net replay ${folder}`)).toMatchObject({ status: 1, json: { valid: false, round: 2 } });
});

test("the core and a shard run as processes of their own, keep others out, and stop cleanly", async () => {
  const { folder } = newNetwork();
  const core = serve(folder, ["--role", "core"]);
  writeFileSync(join(cwd, "hook.mjs"), "export default ({ value }) => value.length === 32;");
  const shard = serve(folder, [
    "--role",
    "shard",
    "--core",
    await core.url,
    "--authenticate",
    join(cwd, "hook.mjs"),
  ]);
  const at = `--url ${await shard.url}`;
  const batch = keysIn("", 5);
  expect(run(`net submit ${folder} - ${at}`, csv(batch)).json).toEqual({
    read: expect.objectContaining({ rows: 5 }),
    queued: 5,
    duplicates: 0,
    conflicts: [],
  });
  const short = csv([{ ...keysIn("")[0], value: Uint8Array.of(1) }]);
  expect(run(`net submit ${folder} - ${at}`, short)).toMatchObject({
    status: 1,
    json: { rule: "unauthenticated" },
  });
  expect(run(`net certify ${folder} ${bytesToHex(batch[0].key)} --out k ${at} --wait 60`).json.relation).toBe(
    "inclusion",
  );
  expect(run(`net split ${folder} all ${at}`).json.scheme).toEqual(["0", "1"]);
  expect(run(`net mirror ${await core.url} mirror --genesis ${folder}/genesis.json`).json).toMatchObject({
    rounds: 2,
  });
  expect(run(`serve ${folder} --port 0`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("in use by another process"),
  });

  expect((await shard.stop()).status).toBe(0);
  expect(await core.stop("SIGINT")).toEqual({
    status: 0,
    stderr: expect.stringContaining("local keys in one process"),
  });
  expect(run("net replay mirror").json).toMatchObject({
    valid: true,
    rounds: 2,
    globalRoot: run(`net status ${folder}`).json.globalRoot,
  });
});

test("the commands keep to a least round and to saved knowledge, and write evidence of a second value", async () => {
  const network = rehearse();
  const [coin] = network.bindings("0");
  const unborn = network.proof(coin.key);
  network.play([network.update("0", [coin])]);
  const recorded = network.proof(coin.key);
  network.rewrite("0", [{ ...coin, value: coin.key }]);
  const respent = network.proof(coin.key);
  const folder = scratch();
  writeFileSync(join(folder, "genesis.json"), encodeGenesis(network.genesis));
  for (const [name, proof] of Object.entries({ unborn, respent }))
    writeFileSync(join(folder, name), KEY_PROOF.encode(proof));
  // The service is in this process, which must go on turning.
  const command = (line) =>
    new Promise((resolve) =>
      execFile(process.execPath, [RSMT, ...line.split(" "), "--json"], { cwd: folder }, (error, stdout) =>
        resolve({ status: error?.code ?? 0, ...JSON.parse(stdout) }),
      ),
    );
  const service = await stubService(network.genesis);
  function certify(proof) {
    service.answer = () => proofReply(proof);
    return command(`net certify . ${bytesToHex(coin.key)} --url ${service.url} --out key --knowledge known`);
  }

  expect(await certify(recorded)).toMatchObject({ status: 0, round: 1, retired: false });
  expect(await certify(unborn)).toMatchObject({ status: 2, error: expect.stringContaining("needs round 1") });
  expect(await certify(respent)).toMatchObject({ status: 1, rule: "contradiction" });
  const shown = { status: 0, round: 2, key: bytesToHex(coin.key) };
  const at = "--genesis genesis.json";
  expect(await command(`verify key.evidence ${at}`)).toMatchObject({ ...shown, kind: "key-evidence" });
  expect(await command(`net evidence respent key ${at} --out found`)).toMatchObject(shown);
  expect((await command("inspect found")).sides).toMatchObject([{ round: 1 }, { round: 2 }]);
  expect(await command(`verify unborn ${at} --min-round 1`)).toMatchObject({
    status: 1,
    rule: "stale-proof",
  });
  expect(await command(`verify respent ${at} --knowledge known`)).toMatchObject({
    status: 1,
    rule: "contradiction",
  });
});
