/** Crashes, limits, pruning and changes of the committee, on CometBFT. Under `sha256`, to spare the proving. */
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { committeeLink } from "../../src/committee/peers.js";
import { KEY_PROOF } from "../../src/network/protocol/proofs.js";
import { rsmt } from "../rsmt.js";
import { Cluster, freePorts } from "./cluster.js";
import { binding, committeeFolder, request } from "./fixtures.js";

const RETAIN_BLOCKS = 120;

const { folder, roster } = committeeFolder({ port: await freePorts(17), retainBlocks: RETAIN_BLOCKS });
const cluster = new Cluster(folder, "500ms", { CMT_RPC_CORS_ALLOWED_ORIGINS: "http://monitor.example" });
const link = committeeLink(folder);

function committee(command, ...args) {
  const { status, stdout, stderr, json } = rsmt(["committee", command, folder, ...args, "--json"]);
  expect(status, stdout + stderr).toBe(0);
  return json;
}

beforeAll(() => cluster.start("--allow-origin=https://wallet.example"));
afterAll(() => cluster.stop());

test("a variable sets what our own configuration leaves out", async () => {
  const origin = "http://monitor.example";
  const { headers } = await fetch(`http://${cluster.member("v0").rpc}/status`, { headers: { origin } });
  expect(headers.get("access-control-allow-origin")).toBe(origin);
});

test("each shard lets the pages of --allow-origin submit, and no others", async () => {
  const grantedTo = async (origin, { http }) => {
    const headers = { origin, "access-control-request-method": "POST" };
    const response = await fetch(`http://${http}/v1/requests`, { method: "OPTIONS", headers });
    return response.headers.get("access-control-allow-origin");
  };
  expect(roster.shards.length).toBeGreaterThan(1);
  for (const shard of roster.shards) {
    expect(await grantedTo("https://wallet.example", shard)).toBe("https://wallet.example");
    expect(await grantedTo("https://other.example", shard)).toBe(null);
  }
});

test("a request far above CometBFT's default limits is certified", async () => {
  await cluster.kill("1", "SIGTERM");
  const batch = Array.from({ length: 5000 }, () => ({ ...binding("1"), value: new Uint8Array(1024) }));
  const { bytes, newRoot } = await request(folder, "1", [], batch);
  expect(bytes.length).toBeGreaterThan(5e6);
  const { state } = await cluster.until("it is certified", () => link.submit(bytes));
  expect(state.shards[1].root).toEqual(newRoot);
});

test("validators killed in the midst of rounds replay to the same history", async () => {
  const sent = [];
  let isBusy = true;
  const traffic = (async () => {
    while (isBusy) {
      sent.push(binding("0"));
      await cluster.record(sent.at(-1));
    }
  })();
  // Last all at once, so that none can lean on another's memory.
  for (const names of [["v0"], ["v1"], ["v0", "v1", "v2", "v3"]]) {
    const count = sent.length;
    await cluster.until("more rounds have passed", () => sent.length > count + 1);
    await Promise.all(names.map((name) => cluster.kill(name)));
    await Promise.all(names.map((name) => cluster.startValidator(name)));
  }
  isBusy = false;
  await traffic;

  for (const each of sent) expect((await cluster.included(each)).value).toEqual(each.value);
  const { state } = await link.latest();
  await cluster.archived(state.round, "v0", "v1", "v2", "v3");
  for (const { name } of roster.validators) expect(cluster.archive(name).certified().state).toEqual(state);
});

test("a split is a transaction", async () => {
  const split = rsmt(["net", "split", folder, "0", "--url", `http://${roster.shards[0].http}`, "--json"]);
  expect(split.json.scheme).toEqual(["00", "01", "1"]);
  expect(KEY_PROOF.decode((await cluster.record(binding("01"))).proof).certificate.prefix).toBe("01");
});

test("old blocks are pruned, and a new validator catches up from a snapshot and the archive", async () => {
  await cluster.until("every engine has pruned its first blocks", async () => {
    await cluster.record(binding("0"));
    const engines = await Promise.all(roster.validators.map(({ name }) => cluster.engine(name)));
    return engines.every(({ earliestHeight }) => earliestHeight > 2);
  });
  const { latest, earliestHeight } = committee("status").validators[0].engine;
  expect(latest.height - earliestHeight).toBeLessThanOrEqual(RETAIN_BLOCKS);

  committee("add", "v4");
  await cluster.startValidator("v4");
  await cluster.health("v4", /^needs resync/);
  const { validators } = committee("status");
  expect(validators[4]).toMatchObject({
    engine: { catchingUp: true },
    troubles: expect.arrayContaining([expect.stringMatching(/^needs resync/)]),
  });
  expect(validators[4].blocksBehind).toBeGreaterThan(RETAIN_BLOCKS);
  await cluster.kill("v4", "SIGTERM");

  const trusted = (await cluster.engine("v0")).latest;
  committee("resync", "v4", `${trusted.height}:${trusted.hash}`);
  await cluster.startValidator("v4");
  const { round } = await cluster.record(binding("0"));
  await cluster.archived(round, "v4");
  expect(cluster.archive("v4").round(1).transactions).toHaveLength(1);
  const joined = await cluster.until("v4 follows the chain", async () => {
    const status = await cluster.engine("v4");
    return !status.catchingUp && status;
  });
  expect(joined.earliestHeight).toBeGreaterThan(earliestHeight);
  expect(joined.voting).toBe(false);
  await cluster.health("v4");
});

test("an epoch change also changes CometBFT's validator set", async () => {
  const old = binding("0");
  await cluster.record(old);
  const { round, epoch } = committee("epoch", "v1", "v2", "v3", "v4");
  expect(epoch).toBe(1);
  await cluster.archived(round, "v1", "v2", "v3", "v4");
  await cluster.until("CometBFT has exchanged v0 for v4", async () => {
    return (await cluster.engine("v4")).voting && !(await cluster.engine("v0")).voting;
  });

  // Two of the four founders are left, so both the block and the seal need the newcomer.
  await Promise.all([cluster.kill("v0"), cluster.kill("v1")]);
  const { certificate, trustBase } = KEY_PROOF.decode((await cluster.record(binding("0"))).proof);
  expect(certificate.seal.epoch).toBe(1);
  const signers = certificate.seal.votes.map(({ signer }) => trustBase[0].committee.validators[signer].key);
  expect(signers).toContainEqual(cluster.member("v4").key);
  expect((await cluster.included(old)).value).toEqual(old.value);
});

test("a validator whose CometBFT can no longer write ends, and the rest then report that they have no quorum", async () => {
  await cluster.health("v3");
  // As on a full disk, CometBFT cannot replace this file. It logs a failure of its consensus, and runs on.
  const lastVote = join(folder, "validators/v2/engine/data/priv_validator_state.json");
  await cluster.until("a folder stands in its place", () => {
    rmSync(lastVote);
    return mkdirSync(join(lastVote, "obstacle"), { recursive: true });
  });
  await cluster.until("v2 has ended", () =>
    cluster.log.some((line) => /^v2 .*consensus failed.*priv_validator/.test(line)),
  );
  await cluster.health("v3", /^no quorum: it reaches 2 of 4/);
  await expect(cluster.engine("v2")).rejects.toThrow(/does not answer/);
});
