/** Four validators on CometBFT and two shards with real STARKs. The tests are the steps of one history. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { bytesToHex } from "@noble/hashes/utils.js";
import { afterAll, beforeAll, expect, test } from "vitest";
import { decodeRoundProof } from "../../air/round/envelope.js";
import { cometBftAddress } from "../../src/committee/keys.js";
import { committeeLink } from "../../src/committee/peers.js";
import { runValidator } from "../../src/committee/validator.js";
import { KEY_PROOF } from "../../src/network/protocol/proofs.js";
import { rsmt, scratch } from "../rsmt.js";
import { Cluster, freePorts } from "./cluster.js";
import { binding, committeeFolder, damaged, request } from "./fixtures.js";

const ALL = ["v0", "v1", "v2", "v3"];

const { folder } = committeeFolder({ suite: "poseidon2", port: await freePorts(14) });
const cluster = new Cluster(folder, "2s");
const link = committeeLink(folder);
const signersOf = ({ proof }) => KEY_PROOF.decode(proof).certificate.seal.votes.map(({ signer }) => signer);
const rootOf = ({ state }, prefix) => state.shards.find((shard) => shard.prefix === prefix).root;

/** Shard 0 takes the clients' keys. Shard 1 keeps this one, and the tests later speak in its name. */
const [first, other] = [binding("0"), binding("1")];
/** A key's proof from the time of the first fault. */
let early = { proof: new Uint8Array() };

beforeAll(() => cluster.start());
afterAll(() => cluster.stop());

test("each shard gathers a quorum into a certificate that the unchanged client verifies", async () => {
  for (const proved of await Promise.all([cluster.record(first), cluster.record(other)])) {
    expect(signersOf(proved)).toHaveLength(3);
  }
});

test("rounds are certified with one validator killed, which catches up after a restart", async () => {
  await cluster.kill("v3");
  const proved = await cluster.record(binding("0"));
  early = proved;
  expect(signersOf(proved)).toEqual([0, 1, 2]);
  expect(cluster.archive("v3").rounds).toBeLessThan(proved.round);

  await cluster.startValidator("v3");
  await cluster.archived(proved.round, ...ALL);
  expect(cluster.archive("v3").certified().state).toEqual(cluster.archive("v0").certified().state);
});

test("with two down nothing is certified, and nothing is lost once they return", async () => {
  const before = cluster.archive("v2").certified();
  await Promise.all([cluster.kill("v0"), cluster.kill("v1")]);
  const waiting = binding("0");
  await cluster.client.submit(waiting);
  const bothHaveIt = async () => (await cluster.mempoolSize("v2")) + (await cluster.mempoolSize("v3")) === 2;
  await cluster.until("both survivors hold the request", bothHaveIt);

  // That nothing happens can only be seen over time: here, several of CometBFT's timeouts.
  expect(await cluster.client.prove(waiting.key, { waitMs: 8000 })).toMatchObject({
    relation: "non-inclusion",
    round: before.state.round,
  });
  // Not even one vote is to be had on the next round.
  for (const name of ["v2", "v3"]) {
    const url = `http://${cluster.member(name).http}/v1/core/ballots/${before.state.round + 1}`;
    await expect(fetch(url, { signal: AbortSignal.timeout(1000) })).rejects.toThrow(/timeout/);
  }
  expect(await bothHaveIt()).toBe(true);

  await cluster.startValidator("v0");
  const proved = await cluster.included(waiting);
  expect(proved).toMatchObject({ value: waiting.value, round: before.state.round + 1 });
  // The validator that caught up in the last test is needed for this quorum.
  expect(signersOf(proved)).toEqual([0, 2, 3]);
  expect((await cluster.included(first)).value).toEqual(first.value);
});

/** @tests Algorithm 1 */
test("an invalid proof is never certified, even when a proposer includes it", async () => {
  await cluster.kill("1", "SIGTERM");
  const before = await link.latest();
  const forged = await request(folder, "1", [other], [binding("1")], damaged);
  await expect(link.submit(forged.bytes)).rejects.toMatchObject({ name: "Rejection" });

  // v1 returns as a faulty validator, with its real keys: it believes every proof.
  const stop = new AbortController();
  const verify = (proof) => decodeRoundProof(proof);
  const faulty = runValidator(folder, "v1", { signal: stop.signal, verify });
  try {
    await cluster.archived(before.state.round, "v1");
    await cluster.until("v1 holds the forged request", () => {
      cluster
        .validator("v1")
        .submit(forged.bytes, stop.signal)
        .catch(() => {});
      return cluster.mempoolSize("v1");
    });
    const refusal = new RegExp(
      `(v\\d).* refused block (\\d+) of proposer ${cometBftAddress(cluster.member("v1").engineKey)}`,
    );
    const [, name, height] = await cluster.until("an honest validator has refused its block", () =>
      cluster.log.map((line) => refusal.exec(line)).find(Boolean),
    );
    await cluster.until(
      "that height has passed",
      async () => (await cluster.engine(name)).latest.height > Number(height),
    );
  } finally {
    stop.abort();
    await faulty;
  }
  for (const name of ALL) expect(cluster.archive(name).certified().state).toEqual(before.state);
  await cluster.startValidator("v1");
});

/** @tests Algorithm 1 */
test("of two conflicting successors sent to different validators, exactly one is certified", async () => {
  const { round } = (await link.latest()).state;
  const rivals = [
    await request(folder, "1", [other], [binding("1")]),
    await request(folder, "1", [other], [binding("1")]),
  ];
  const verdict = (name, { bytes }) =>
    cluster.until(`${name} has a verdict`, () =>
      cluster
        .validator(name)
        .submit(bytes)
        .then(
          () => "certified",
          (error) => error.rule,
        ),
    );
  const verdicts = await Promise.all([verdict("v0", rivals[0]), verdict("v2", rivals[1])]);
  expect(verdicts.toSorted()).toEqual(["certified", "stale-root"]);

  await cluster.archived(round + 1, ...ALL);
  for (const name of ALL) {
    const certified = cluster.archive(name).certified();
    expect(certified.state.round).toBe(round + 1);
    expect(rootOf(certified, "1")).toEqual(rivals[verdicts.indexOf("certified")].newRoot);
  }
});

/** @tests Definition 12 */
test("the resulting archive folds and audits", async () => {
  const { seal } = await link.latest();
  const [launcher] = await cluster.stop();
  expect(launcher).toBe("ended with status 0");
  const [checkpoint, proof] = [join(scratch(), "checkpoint"), join(scratch(), "key.proof")];
  writeFileSync(proof, early.proof);
  const genesis = ["--genesis", join(folder, "genesis.json"), "--json"];

  // Folded from the validator that missed the most, and audited against another's archive.
  const folded = rsmt(["fold", cluster.archive("v1").folder, "--out", checkpoint, ...genesis]);
  expect(folded.json, folded.stderr).toMatchObject({ rounds: seal.round });
  const audit = rsmt(["audit", checkpoint, proof, "--archive", cluster.archive("v3").folder, ...genesis]);
  expect(audit.json).toMatchObject({
    valid: true,
    rounds: seal.round,
    sealedRounds: seal.round,
    globalRoot: bytesToHex(seal.globalRoot),
    proofs: [{ standing: "proven" }],
  });
});
