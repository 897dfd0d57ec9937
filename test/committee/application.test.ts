/** The application against the requirements of ABCI, with the test in place of CometBFT. */
import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import {
  ResponseApplySnapshotChunk_Result as Applied,
  ResponseOfferSnapshot_Result as Offered,
  ResponseProcessProposal_ProposalStatus as Proposal,
} from "cosmjs-types/tendermint/abci/types";
import { expect, test } from "vitest";
import { chainId, evidenceLimits } from "../../src/committee/application.js";
import { approveEpoch } from "../../src/committee/epoch.js";
import { addValidator, readCommittee } from "../../src/committee/setup.js";
import { TRANSACTION } from "../../src/network/protocol/transactions.js";
import { readGenesis } from "../../src/network/server/folder.js";
import { proofVerifier } from "../../src/verifiers/consistency.js";
import { binding, committeeFolder, damaged, openApplication, request } from "./fixtures.js";

async function setUp(options) {
  const { folder, genesis, roster } = committeeFolder();
  const update = async (prefix, alter) => (await request(folder, prefix, [], [binding(prefix)], alter)).bytes;
  const [sound, rival, other, forged] = await Promise.all([
    update("0"),
    update("0"),
    update("1"),
    update("1", damaged),
  ]);
  return { folder, genesis, roster, sound, rival, other, forged, ...openApplication(folder, "v0", options) };
}

const judge = (app, ...txs) =>
  app.processProposal({ txs, height: 1n, proposerAddress: Uint8Array.of(1) }).status;
const codes = ({ txResults }) => txResults.map(({ code }) => code);

test("the chain starts with the genesis committee, and only on this network", async () => {
  const { app, genesis } = await setUp();
  const { validators, appHash } = app.initChain({ chainId: chainId(genesis) });
  expect(validators.map(({ pubKey }) => pubKey.ed25519)).toEqual(
    genesis.committee.validators.map(({ engineKey }) => engineKey),
  );
  expect(app.info({})).toMatchObject({ lastBlockHeight: 0n, lastBlockAppHash: appHash });
  expect(() => app.initChain({ chainId: "another" })).toThrow(/another/);
});

test("a new chain's blocks have no room for evidence, and a released chain's keep theirs", async () => {
  const { finalize } = await setUp();
  expect(finalize().consensusParamUpdates.evidence).toMatchObject({ maxBytes: 0n, maxAgeNumBlocks: 15n });
  expect(evidenceLimits(readGenesis("test/released/0.1/committee")).maxBytes).toBe(2n ** 20n);
});

test("nothing is stored or signed before the commit, and a replay gives the same result", async () => {
  const { folder, home, app, replica, sound, finalize } = await setUp();
  const files = () => readdirSync(home, { recursive: true }).sort();
  const [before, info] = [files(), app.info({})];
  app.checkTx({ tx: sound });
  app.prepareProposal({ txs: [sound], maxTxBytes: 1_000_000n });
  judge(app, sound);
  const response = finalize(sound);
  expect([files(), app.info({}), replica.decided(1), replica.roundOf(sound)]).toEqual([
    before,
    info,
    undefined,
    undefined,
  ]);

  const restarted = openApplication(folder, "v0");
  expect(restarted.app.info({})).toEqual(info);
  expect(restarted.decide(sound)).toMatchObject(response);
  const again = openApplication(folder, "v0");
  expect(again.app.info({})).toMatchObject({ lastBlockHeight: 1n, lastBlockAppHash: response.appHash });
  expect(again.replica.decided(1).seal).toMatchObject({
    stateHash: response.appHash,
    votes: [{ signer: 0 }],
  });
  expect(again.replica.roundOf(sound)).toBe(1);
});

test("a vote that was written before a crash stays unseen until the head follows", async () => {
  const { folder, home, sound, decide, finalize, app } = await setUp();
  decide();
  // The head is written under this name first, so that the commit fails at its last step.
  mkdirSync(join(home, "replica", `head.${process.pid}.tmp`));
  finalize(sound);
  expect(() => app.commit({})).toThrow();
  expect(readdirSync(join(home, "replica", "decided"))).toEqual(["1"]);
  const { replica } = openApplication(folder, "v0");
  expect([replica.height, replica.decided(1), replica.roundOf(sound)]).toEqual([1, undefined, undefined]);
});

test("calls out of order are faults", async () => {
  const { app, decide } = await setUp();
  expect(() => app.finalizeBlock({ txs: [], height: 2n })).toThrow(/block 2 after block 0/);
  decide();
  expect(() => app.commit({})).toThrow(/not finalized/);
});

test("the application hash depends on the rounds alone", async () => {
  const { folder, app, sound, rival, other, forged, decide } = await setUp();
  const start = app.info({}).lastBlockAppHash;
  app.checkTx({ tx: rival });
  judge(app, rival);
  expect([decide().appHash, decide(forged).appHash]).toEqual([start, start]);
  const { appHash } = decide(sound, other);
  expect(appHash).not.toEqual(start);
  expect(openApplication(folder, "v1").decide(sound, rival, other).appHash).toEqual(appHash);
});

test("a prepared proposal fits, and another replica accepts it", async () => {
  const { folder, app, sound, rival, other, forged } = await setUp();
  const prepare = (bytes, ...txs) => app.prepareProposal({ txs, maxTxBytes: BigInt(bytes) }).txs;
  const txs = prepare(1e6, Uint8Array.of(1), forged, sound, rival, other, sound);
  expect(txs).toEqual([sound, other]);
  expect(judge(openApplication(folder, "v1").app, ...txs)).toBe(Proposal.ACCEPT);
  expect(prepare(sound.length + other.length, sound, other)).toEqual([sound]);
  expect(prepare(sound.length, sound)).toEqual([]);
});

/** @tests Algorithm 1 */
test("an invalid proof or a second successor is refused in the mempool, in a proposal and in a decided block", async () => {
  const { app, log, replica, sound, rival, forged, decide } = await setUp();
  expect([forged, sound, rival].map((tx) => app.checkTx({ tx }).code)).toEqual([1, 0, 0]);
  expect([judge(app, sound, forged), judge(app, sound, rival), judge(app, ...Array(6).fill(sound))]).toEqual(
    Array(3).fill(Proposal.REJECT),
  );
  expect(log.slice(1)).toEqual([
    expect.stringContaining("stale-root"),
    expect.stringContaining("6 transactions"),
  ]);
  expect(codes(decide(forged, sound, rival))).toEqual([1, 0, 1]);
  expect(replica.state.shards[1].root).toBeNull();
  expect(replica.decided(1).transactions.map((name) => replica.archive.get(name))).toEqual([sound]);
  expect(app.checkTx({ tx: rival }).log).toMatch(/^stale-root/);
  expect(app.checkTx({ tx: sound }).log).toMatch(/^replayed-request/);
});

test("a proof is verified once on its way, and a fault of the verifier is no verdict", async () => {
  const { folder, genesis, sound, other } = await setUp();
  let calls = 0;
  const verify = (proof) => {
    if (++calls === 1) throw new RangeError("out of memory");
    return proofVerifier(genesis)(proof);
  };
  const { app, decide } = openApplication(folder, "v1", { verify });
  expect(() => app.checkTx({ tx: sound })).toThrow("out of memory");
  for (const tx of [sound, other]) app.checkTx({ tx });
  judge(app, sound, other);
  expect([codes(decide(other, sound)), calls]).toEqual([[0, 0], 3]);
});

test("an epoch change becomes validator updates, unless CometBFT could not use them", async () => {
  const { folder, roster, replica, decide } = await setUp();
  const [v0, ...staying] = roster.validators;
  const v4 = addValidator(folder, "v4");
  const appoint = (...members) =>
    TRANSACTION.encode(approveEpoch(folder, replica.state, readCommittee(members)));
  for (const engineKey of [new Uint8Array(), new Uint8Array(33), staying[0].engineKey]) {
    const refused = decide(appoint(...staying, { ...v4, engineKey }));
    expect([refused.txResults[0].log.split(":")[0], refused.validatorUpdates]).toEqual(["engine-key", []]);
  }
  expect(decide(appoint(...staying, v4)).validatorUpdates).toEqual([
    { pubKey: { ed25519: v0.engineKey }, power: 0n },
    { pubKey: { ed25519: v4.engineKey }, power: 1n },
  ]);
  // The outgoing validator signs the handover, and nothing after it.
  decide((await request(folder, "0", [], [binding("0")])).bytes);
  expect([1, 2].map((round) => replica.decided(round).seal.votes.length)).toEqual([1, 0]);
});

test("blocks are pruned behind two snapshots, from which a newcomer takes only the trusted state", async () => {
  const { folder, app, replica, sound, decide } = await setUp({ retainBlocks: 16 });
  const { appHash } = decide(sound);
  const retained = Array.from({ length: 20 }, () => Number(decide().retainHeight));
  expect(retained.slice(-7)).toEqual([0, 1, 2, 3, 4, 5, 6]);
  const { snapshots } = app.listSnapshots({});
  expect(snapshots.map(({ height }) => height)).toEqual([17n, 21n]);
  const snapshot = snapshots[1];
  const { chunk } = app.loadSnapshotChunk({ ...snapshot, chunk: 0 });
  expect(app.loadSnapshotChunk({ ...snapshot, height: 13n, chunk: 0 }).chunk).toBeUndefined();

  const newcomer = openApplication(folder, "v1").app;
  const offer = (changes) =>
    newcomer.offerSnapshot({ snapshot: { ...snapshot, ...changes }, appHash }).result;
  expect([{ format: 2 }, { chunks: 2 }, { hash: new Uint8Array(32) }, {}].map(offer)).toEqual([
    Offered.REJECT_FORMAT,
    Offered.REJECT,
    Offered.REJECT,
    Offered.ACCEPT,
  ]);
  const apply = (bytes) => newcomer.applySnapshotChunk({ index: 0, chunk: bytes, sender: "peer" });
  expect(apply(chunk.with(9, 2))).toEqual({
    result: Applied.RETRY,
    refetchChunks: [0],
    rejectSenders: ["peer"],
  });
  expect(newcomer.info({}).lastBlockHeight).toBe(0n);
  expect(apply(chunk).result).toBe(Applied.ACCEPT);
  expect(openApplication(folder, "v1").replica).toMatchObject({ height: 21, state: replica.state });
});
