/** A wallet network with the embedded core, in this process. */
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { hexToBytes } from "@noble/hashes/utils.js";
import { InclusionProofResponse } from "@unicitylabs/state-transition-sdk/lib/api/InclusionProofResponse.js";
import { expect, onTestFinished, test, vi } from "vitest";
import { stateIdOf } from "../../spec/10-wallets/request.js";
import { Random } from "../../src/conformance/random.js";
import { highTwin, SCENE_TIME, sampleSpend } from "../../src/conformance/wallet-scene.js";
import { NetworkClient } from "../../src/entry/client.js";
import { parseWalletTrustBase, verifyWalletProof } from "../../src/entry/wallets.js";
import { replay } from "../../src/network/server/archive/replay.js";
import { openArchive } from "../../src/network/server/folder.js";
import { detachShard } from "../../src/network/server/upkeep/detach.js";
import { proofVerifier } from "../../src/verifiers/consistency.js";
import { decodeWalletFile } from "../../src/wallets/file.js";
import { newNetwork, refusal } from "../network/fixtures.js";
import { served, trustBaseIn } from "./fixtures.js";
import { lifeOfAToken, Wallet, WHOLE_LIFE } from "./wallet.js";

const random = new Random("a node for wallets");
const walletNetwork = (options = {}) => newNetwork({ walletNetwork: 3, validators: 1, ...options });
const verified = (folder, reply, expected?) =>
  verifyWalletProof(reply, parseWalletTrustBase(JSON.stringify(trustBaseIn(folder))), expected);
const held = (node) => node.shardStatus().reduce((sum, { keys, queued }) => sum + keys + queued, 0);

/** Stops the clock so many seconds after the time of the vectors. */
function setClock(seconds: number) {
  vi.useFakeTimers({ toFake: ["Date"], now: 1000 * (Number(SCENE_TIME) + seconds) });
  onTestFinished(() => void vi.useRealTimers());
}

test("the SDK mints, transfers, splits and races on four shards, and the archive replays", async () => {
  const { folder, genesis } = walletNetwork({ shards: 4 });
  const { url, node } = await served(folder);
  const wallet = new Wallet(url, trustBaseIn(folder));
  expect(await lifeOfAToken(wallet, () => node.split(node.certified.state.shards[0].prefix))).toEqual(
    WHOLE_LIFE,
  );
  expect(held(node)).toBe(7);
  expect(await wallet.aggregator.getLatestBlockNumber()).toBeGreaterThan(7n);
  await node.close();
  expect((await replay(openArchive(folder), proofVerifier(genesis))).state.shards).toHaveLength(6);
});

test("each bad request gets its status, and records nothing", async () => {
  setClock(0);
  const { node, call, post, url } = await served(walletNetwork().folder);
  const { cases } = JSON.parse(readFileSync("vectors/wallet-request.json", "utf8"));
  for (const { id, input, output } of cases.filter(({ output }) => output?.status !== "SUCCESS")) {
    const expected = output === undefined ? { error: { code: -32000 } } : { result: output };
    expect(await call("certification_request", input.request), id).toMatchObject({
      http: 200,
      id: "7",
      ...expected,
    });
  }
  for (const [answer, code] of [
    [post("{"), -32700],
    [post("[]"), -32600],
    [post('{"jsonrpc":"1.0","id":1,"method":"get_block_height"}'), -32600],
    [call("constructor", {}), -32601],
    [call("certification_request", {}), -32000],
    [call("certification_request", "xyz"), -32000],
    [call("get_inclusion_proof.v2", { stateId: "00" }), -32000],
    [call("get_non_inclusion_proof.v1"), -32000],
  ]) {
    expect(await answer).toMatchObject({ http: 200, error: { code } });
  }
  expect(await call("certification_request", "00".repeat(9000))).toMatchObject({ http: 413 });

  const binding = random.binding();
  for (const path of ["requests", "batches"]) {
    expect((await fetch(`${url}/v1/${path}`, { method: "POST" })).status).toBe(404);
  }
  await expect(node.submit(binding)).rejects.toThrow("only spends that their owners signed");
  expect(held(node)).toBe(0);
});

test("a retry is harmless, also after the deadline, and a second spend gets the winner's proof", async () => {
  setClock(0);
  const { folder, genesis } = walletNetwork();
  const { node, status, proof, ask, url } = await served(folder);
  const [first, second] = [random.bytes(), random.bytes()].map((transactionHash) =>
    sampleSpend(new Random("one state"), "", { transactionHash, expiresAt: SCENE_TIME + 60n }),
  );
  const stateId = stateIdOf(first);
  const { result } = await ask(first);
  expect(InclusionProofResponse.fromCBOR(hexToBytes(result)).inclusionProof).toBeNull();
  const absence = hexToBytes((await ask(first, "get_non_inclusion_proof.v1")).result);
  expect(verified(folder, absence, { stateId }).kind).toBe("wallet-non-inclusion");

  expect(await status({ ...first, signature: highTwin(first.signature) })).toBe(
    "SIGNATURE_VERIFICATION_FAILED",
  );
  expect([await status(first), await status(first), await status(second)]).toEqual(Array(3).fill("SUCCESS"));
  const won = { transactionHash: first.transactionHash, referenceTime: SCENE_TIME };
  expect(verified(folder, await proof(second))).toMatchObject({ ...won, time: SCENE_TIME });
  setClock(60);
  expect([await status(first), await status(second)]).toEqual(["SUCCESS", "REQUEST_EXPIRED"]);
  expect(verified(folder, await proof(first))).toMatchObject(won);
  expect(await ask(first, "get_non_inclusion_proof.v1")).toMatchObject({ error: { code: -32022 } });
  expect((await new NetworkClient(genesis, url).prove(stateId)).relation).toBe("inclusion");
  expect(held(node)).toBe(1);
});

test("a deadline is checked again when the round forms, also after an idle hour", async () => {
  setClock(0);
  const { folder } = walletNetwork();
  const [late, timely, fresh] = [1800n, 7200n, 7200n].map((after) =>
    sampleSpend(random, "", { expiresAt: SCENE_TIME + after }),
  );
  const before = await served(folder, { start: false });
  expect([await before.status(late), await before.status(timely)]).toEqual(["SUCCESS", "SUCCESS"]);
  await before.close();

  setClock(3600);
  const after = await served(folder);
  expect(verified(folder, await after.proof(timely)).kind).toBe("wallet-inclusion");
  expect(held(after.node)).toBe(1);
  expect(await after.status(late)).toBe("REQUEST_EXPIRED");

  // A leaf is not dated by the last round before the pause.
  await after.close();
  setClock(7000);
  const later = await served(folder);
  expect(await later.status(fresh)).toBe("SUCCESS");
  expect(verified(folder, await later.proof(fresh)).referenceTime).toBe(SCENE_TIME + 7000n);
});

test("a leaf keeps its spend and its time through a split, a move, a restart and a clock that goes back", async () => {
  setClock(100);
  const { folder } = walletNetwork();
  const spend = sampleSpend(random, "1", { expiresAt: SCENE_TIME + 200n });
  const before = await served(folder);
  await before.status(spend);
  await before.proof(spend);
  setClock(0);
  await before.node.split("");
  await before.close();
  await detachShard(folder, "1");

  const reply = await (await served(folder)).proof(spend);
  expect(decodeWalletFile(reply).spend).toEqual(spend);
  expect(verified(folder, reply)).toMatchObject({
    shard: "1",
    referenceTime: SCENE_TIME + 100n,
    time: SCENE_TIME + 100n,
  });
});

test("a round that a crash cut short is sealed with the time at which it was decided", async () => {
  setClock(0);
  const { folder } = walletNetwork();
  const before = await served(folder, { start: false });
  await before.node.tick();
  const sealed = before.node.certified;
  await before.close();
  rmSync(join(folder, "archive", "index"), { recursive: true });
  expect(openArchive(folder).rounds).toBe(0);

  setClock(50);
  expect((await served(folder, { start: false })).node.certified).toEqual(sealed);
});

test("an epoch change is refused unless it is forced, and then wallets need the new trust base", async () => {
  const { folder } = walletNetwork();
  const { node, status, proof } = await served(folder);
  const [old, spend] = [trustBaseIn(folder), sampleSpend(random)];
  await expect(node.changeEpoch()).rejects.toThrow("would strand every token");
  expect([node.certified.state.epoch, trustBaseIn(folder)]).toEqual([0, old]);

  await node.changeEpoch(2, { force: true });
  expect(trustBaseIn(folder)).toMatchObject({ epoch: 2, epochStartRound: 2, quorumThreshold: 2 });
  await status(spend);
  const reply = await proof(spend);
  expect(verified(folder, reply).kind).toBe("wallet-inclusion");
  expect(refusal(() => verifyWalletProof(reply, parseWalletTrustBase(JSON.stringify(old))))).toBe("quorum");
});

test("the operator's hook is given the API key", async () => {
  const authenticate = ({ credential }) => credential === "open sesame";
  const { node, submit } = await served(walletNetwork().folder, { authenticate });
  const spend = sampleSpend(random);
  expect(await submit(spend, { "x-api-key": "barley" })).toMatchObject({ http: 401 });
  expect(held(node)).toBe(0);
  expect(await submit(spend, { "x-api-key": "open sesame" })).toMatchObject({
    result: { status: "SUCCESS" },
  });
});

test("without a core there is no time, but an answer on which the SDK goes on waiting", async () => {
  const down = () => Promise.reject(new Error("the core is down"));
  const { folder } = walletNetwork({ shards: 2 });
  const options = { role: "shard", shards: ["0"], core: { submit: down, latest: down } };
  const { node, status, ask } = await served(folder, options);
  const [ours, theirs] = ["0", "1"].map((prefix) => sampleSpend(random, prefix));
  expect([await status(ours), await status(theirs)]).toEqual(["SERVICE_NOT_READY", "INVALID_SHARD"]);
  expect(await ask(ours)).toMatchObject({ http: 404 });
  expect(await ask(ours, "get_non_inclusion_proof.v1")).toMatchObject({ error: { code: -32020 } });
  expect(await ask(theirs)).toMatchObject({ error: { code: -32602 } });
  await node.close();
  expect(await ask(ours)).toMatchObject({ http: 404 });
});
