/** Time and countersignatures in the core, and in a validator's application. */

import { expect, test } from "vitest";
import { sha256 } from "../../spec/1-hashing/suites.js";
import { checkWalletCertificate } from "../../spec/10-wallets/certificate.js";
import { walletTrustBaseOf, wouldStrand } from "../../spec/10-wallets/sealing.js";
import { fastSha256Suite } from "../../src/base/sha256.js";
import { Tally } from "../../src/committee/ballots.js";
import { Random } from "../../src/conformance/random.js";
import { walletCertificateOf } from "../../src/network/protocol/countersigning.js";
import { CERTIFIED_STATE, genesisState, verifyCertifiedState } from "../../src/network/protocol/state.js";
import { signTransaction } from "../../src/network/protocol/transactions.js";
import { applyBlock } from "../../src/network/server/core/machine.js";
import { readSecrets, shardFolder } from "../../src/network/server/folder.js";
import { committeeFolder, openApplication } from "../committee/fixtures.js";
import { refusal, rehearse } from "../network/fixtures.js";

const TIME = 1_800_000_000;

function tick({ folder, genesis }, round, signer = "0") {
  return signTransaction(
    genesis,
    { kind: "tick", prefix: "0", round },
    readSecrets(shardFolder(folder, signer))[0],
  );
}

function finalize({ app, replica }, txs, seconds) {
  return app.finalizeBlock({ txs, height: BigInt(replica.height + 1), time: { seconds: BigInt(seconds) } });
}

test("a tick is the shard's own, applies once, and only on a wallet network", () => {
  const [network, plain] = [committeeFolder({ walletNetwork: 3 }), committeeFolder()];
  const rules = ({ genesis }, ...block) =>
    applyBlock(genesis, genesisState(genesis).state, block, null, TIME).refusals.map((each) => each?.rule);
  const block = [tick(network, 0), tick(network, 0), tick(network, 1), tick(network, 0, "1")];
  expect(rules(network, ...block)).toEqual([undefined, "one-a-round", "tick", "shard-signature"]);
  expect(rules(plain, tick(plain, 0))).toEqual(["tick"]);
});

test("a validator takes the block's time, never goes back, and signs only at the commit", () => {
  const network = committeeFolder({ walletNetwork: 3 });
  const validator = openApplication(network.folder, "v0");
  const times = [TIME, TIME - 5, TIME + 5].map((seconds, round) => {
    finalize(validator, [tick(network, round)], seconds);
    expect(openApplication(network.folder, "v0").replica.decided(round + 1)).toBeUndefined();
    validator.app.commit({});
    expect(validator.replica.decided(round + 1).seal.votes[0].countersignature).toHaveLength(65);
    return validator.replica.state.timing.time;
  });
  expect(times).toEqual([TIME, TIME, TIME + 5]);
  // An idle chain keeps its hash, so that CometBFT can rest.
  expect(finalize(validator, [], TIME + 9).appHash).toEqual(validator.replica.decided(3).seal.stateHash);
});

test("a vote counts only with its countersignature, so any quorum makes a certificate for wallets", () => {
  const network = committeeFolder({ walletNetwork: 3 });
  const { genesis } = network;
  const ballots = ["v0", "v1", "v2", "v3"].map((name) => {
    const validator = openApplication(network.folder, name);
    finalize(validator, [tick(network, 0)], TIME);
    validator.app.commit({});
    return CERTIFIED_STATE.decode(CERTIFIED_STATE.encode({ ...validator.replica.decided(1), trustBase: [] }));
  });
  const countersigned = (ballot, countersignature) => {
    const [first, ...rest] = ballot.seal.votes;
    return { ...ballot, seal: { ...ballot.seal, votes: [{ ...first, countersignature }, ...rest] } };
  };
  const anothers = ballots[3].seal.votes[0].countersignature;
  const tally = new Tally(genesis, []);
  for (const bad of [undefined, anothers]) {
    expect(refusal(() => tally.add(countersigned(ballots[0], bad)))).toBe("signature");
  }
  const certified = ballots.slice(1).map((ballot) => tally.add(ballot))[2];
  for (const prefix of ["0", "1"]) {
    const certificate = walletCertificateOf(genesis, certified, prefix);
    expect(refusal(() => checkWalletCertificate(walletTrustBaseOf(genesis), certificate))).toBeUndefined();
  }
  expect(refusal(() => verifyCertifiedState(genesis, countersigned(certified, anothers)))).toBe("signature");
});

test("a committee strands tokens if one of its quorums has too few of the trusted validators", () => {
  const held = rehearse().newCommittee(4);
  const { validators: strangers } = rehearse().newCommittee(2);
  const strands = (kept, added, threshold) =>
    wouldStrand(held, {
      threshold,
      validators: [...held.validators.slice(0, kept), ...strangers.slice(0, added)],
    });
  expect([strands(4, 0, 3), strands(3, 0, 3), strands(4, 1, 4), strands(4, 2, 5)]).toEqual(
    Array(4).fill(false),
  );
  expect([strands(3, 1, 3), strands(2, 0, 2), strands(0, 2, 2)]).toEqual(Array(3).fill(true));
});

test("the core's fast junction hash is the specification's", () => {
  const random = new Random("junctions");
  for (const [depth, length] of [
    [0, 32],
    [255, 32],
    [7, 31],
    [7, 32],
  ]) {
    const operands = [depth, random.bytes(), random.bytes(length), random.bytes()];
    expect(fastSha256Suite.nodeHash(...operands)).toEqual(sha256.nodeHash(...operands));
  }
});
