/** What a client makes of a service that lies, alone or with the keys of a quorum. */
import { describe, expect, test } from "vitest";
import { InputError } from "../../src/base/input-error.js";
import { NetworkClient } from "../../src/network/client/client.js";
import { Unavailable } from "../../src/network/protocol/errors.js";
import { KEY_PROOF } from "../../src/network/protocol/proofs.js";
import { findEvidence, verifyEvidence, verifyKeyProof } from "../../src/verifiers/key-proof.js";
import { Contradicted, Knowledge, REMEMBERED } from "../../src/verifiers/knowledge.js";
import { refusal, rehearse } from "./fixtures.js";
import { proofReply, stubService } from "./service-stub.js";

const network = rehearse();
const { genesis } = network;
const [coin, other, third] = network.bindings("00", 3);
const [far] = network.bindings("1");
const spent = { ...coin, value: other.value };
const fileOf = KEY_PROOF.encode;

/** Makes a round on top of another, and keeps the proofs of that moment. */
function next(past, move) {
  network.certified = past.certified;
  move();
  const proofs = Object.entries({ coin, other, third, far }).map(([name, { key }]) => [
    name,
    network.proof(key),
  ]);
  return { certified: network.certified, ...Object.fromEntries(proofs) };
}
const record =
  (prefix, ...batch) =>
  () =>
    network.play([network.update(prefix, batch)]);
const handOver = () => network.play([network.epoch()]);

const zero = next(network, () => {});
const one = next(zero, record("0", other));
const two = next(one, record("0", coin));
const handover = next(two, handOver);
const four = next(handover, record("1", far));
const five = next(four, () => network.play([network.split("0")]));
const trailing = (proof, { certified }) => ({ ...proof, trustBase: certified.trustBase });

/** A client that has been given these proofs. `offer` gives it another. */
async function clientAfter(...proofs) {
  const service = await stubService(genesis);
  const made = {
    service,
    client: new NetworkClient(genesis, service.url),
    offer(proof, options) {
      service.answer = () => proofReply(proof);
      return made.client.prove(proof.key, options);
    },
  };
  for (const proof of proofs) await made.offer(proof);
  return made;
}

async function expectEvidence(answer, shown, rule = "contradiction") {
  const error = await answer.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(Contradicted);
  expect({ rule: error.rule, ...verifyEvidence(error.evidence, genesis) }).toMatchObject({ rule, ...shown });
}

describe("a service with no keys", () => {
  test("gets nothing believed that does not verify, also under a seal that the client has seen", async () => {
    const { client, service, offer } = await clientAfter(two.other);
    const { certificate } = two.coin;
    const sealed = (changes) => ({
      ...two.coin,
      certificate: { ...certificate, seal: { ...certificate.seal, ...changes } },
    });
    const usurpers = [{ ...four.coin.trustBase[0], committee: genesis.committee }];
    for (const [proof, rule] of [
      [{ ...two.coin, path: null }, "empty-certificate"],
      [sealed({ votes: certificate.seal.votes.slice(1) }), "quorum"],
      [sealed({ stateHash: coin.key }), "signature"],
      [sealed({ round: 3 }), "signature"],
      [{ ...four.coin, trustBase: usurpers }, "trust-base"],
    ]) {
      await expect(offer(proof)).rejects.toMatchObject({ rule });
    }
    for (const [reply, rule] of [
      [proofReply(two.other), "expected-key"],
      ...[7, ["00", "00"], "abc", "zz"].map((proof) => [{ json: { proof } }, "encoding"]),
    ]) {
      service.answer = () => reply;
      await expect(client.prove(coin.key)).rejects.toMatchObject({ rule });
    }
    expect(await offer(two.coin)).toEqual({
      relation: "inclusion",
      value: coin.value,
      round: 2,
      trustBase: [],
      proof: fileOf(two.coin),
    });
    await expect(new NetworkClient(rehearse().genesis, service.url).prove(coin.key)).rejects.toMatchObject({
      rule: "network",
    });
  });

  test("cannot take a client back to an earlier round of a shard", async () => {
    const { offer } = await clientAfter(two.coin);
    for (const old of [zero.coin, one.coin, one.third]) await expect(offer(old)).rejects.toThrow(Unavailable);
    expect(await offer(zero.far)).toMatchObject({ relation: "non-inclusion", round: 0 });
    expect(await offer(two.third)).toMatchObject({ relation: "non-inclusion", round: 2 });
  });

  test("nor across a split, in either direction", async () => {
    const split = next(zero, () => network.play([network.split("0")]));
    await expect((await clientAfter(two.coin)).offer(split.coin)).rejects.toThrow(Unavailable);
    await expect((await clientAfter(five.coin)).offer(four.other)).rejects.toThrow(Unavailable);
  });

  test("nor with an answer that it holds back until a later one has come", async () => {
    const { client, service } = await clientAfter();
    const held = {};
    const gate = new Promise((resolve) => Object.assign(held, { open: resolve }));
    const asked = new Promise((resolve) => {
      service.answer = () => {
        resolve();
        return gate.then(() => proofReply(zero.coin));
      };
    });
    const slow = client.prove(coin.key);
    await asked;
    service.answer = () => proofReply(two.coin);
    await client.prove(coin.key);
    held.open();
    expect(await slow).toMatchObject({ relation: "inclusion", round: 2 });
  });

  test("cannot answer from before the least round, though it may catch up within the wait", async () => {
    const { client, service, offer } = await clientAfter();
    await expect(offer(one.coin, { minRound: 2 })).rejects.toThrow("needs round 2");
    const answers = [one.coin, two.coin];
    service.answer = () => proofReply(answers.shift());
    expect((await client.prove(coin.key, { minRound: 2, waitMs: 60_000 })).round).toBe(2);
    expect(refusal(() => verifyKeyProof(fileOf(one.coin), genesis, coin.key, { minRound: 2 }))).toBe(
      "stale-proof",
    );
    expect(verifyKeyProof(fileOf(one.coin), genesis, coin.key, { minRound: 1 }).round).toBe(1);
  });

  test("need not repeat the epochs that the client knows, and the client's file has them all the same", async () => {
    const { offer } = await clientAfter(four.coin);
    expect((await offer({ ...five.coin, trustBase: [] })).proof).toEqual(fileOf(five.coin));
    expect((await offer(handover.far)).proof).toEqual(fileOf(handover.far));
  });
});

describe("a quorum in office", () => {
  const guilty = { epoch: 0, signers: genesis.committee.validators.slice(1, 3).map(({ key }) => key) };

  test.each([
    ["a second value", [other, spent]],
    ["the absence", [other]],
  ])("that signs %s of a recorded key gives evidence against those who signed both", async (_, bindings) => {
    const rewritten = next(two, () => network.rewrite("0", bindings, [1, 2, 3]));
    const { offer } = await clientAfter(two.coin);
    const shown = { ...guilty, round: 3, key: coin.key, signedBoth: guilty.signers };
    await expectEvidence(offer(rewritten.coin), shown);
    for (const pair of [
      [two, rewritten],
      [rewritten, two],
    ]) {
      expect(
        verifyEvidence(findEvidence(...pair.map((side) => fileOf(side.coin)), genesis), genesis),
      ).toEqual(shown);
    }
    expect(findEvidence(fileOf(two.other), fileOf(rewritten.coin), genesis)).toBeUndefined();
    expect((await offer(two.coin)).value).toEqual(coin.value);
  });

  test("is held to the first proof of a key, in whichever epoch", async () => {
    const erased = next(four, () => network.rewrite("0", [other]));
    const six = next(five, record("1", ...network.bindings("1")));
    const { offer } = await clientAfter(one.coin, four.coin, six.coin);
    await expectEvidence(offer(erased.coin), { epoch: 1, round: 5, key: coin.key });
  });

  test("that signs two statements on a round gives evidence, also if the client has gone on since", async () => {
    const { offer } = await clientAfter(one.far, two.coin);
    const rival = next(zero, () => network.play([network.update("1")], [1, 2, 3]));
    await expectEvidence(offer(rival.far), { ...guilty, round: 1 });
  });

  test("cannot end its epoch before a round that the client has seen", async () => {
    const { offer } = await clientAfter(two.coin, one.far);
    const usurped = next(next(next(zero, handOver), record("1", far)), record("0", spent));
    await expectEvidence(offer(usurped.far), { epoch: 0, round: 1 });
    await expect(offer(usurped.far)).rejects.toThrow("at round 1");
    await expectEvidence(offer(next(next(one, handOver), record("1", far)).far), { epoch: 0, round: 2 });
  });
});

describe("a retired quorum", () => {
  test("gets no backdated answer believed", async () => {
    const backdated = next(one, record("0", spent));
    await expect((await clientAfter(four.far)).offer(backdated.coin)).rejects.toThrow(Unavailable);
    await expect((await clientAfter(handover.far)).offer(backdated.coin)).rejects.toThrow(Unavailable);
    await expectEvidence((await clientAfter(four.coin)).offer(backdated.coin), {
      key: coin.key,
      signers: [],
    });
  });

  test("cannot seal its last round anew, or a later one, or name another successor", async () => {
    const resealed = next(two, record("0", third));
    const usurped = next(next(two, handOver), record("0", third));
    for (const seen of [four.far, handover.far]) {
      const { offer } = await clientAfter(seen);
      await expectEvidence(offer(resealed.third), { epoch: 0, round: 3 });
      await expectEvidence(offer(next(resealed, record("1", far)).third), { epoch: 0, round: 3 }, "epoch");
      await expectEvidence(offer(usurped.third), { epoch: 0, round: 3 });
      expect((await offer(handover.coin)).retired).toBeUndefined();
    }
  });

  test("still has its old files verified offline, and marked", async () => {
    const { client, offer } = await clientAfter();
    const { trustBase } = await offer(four.far);
    for (const known of [trustBase, client.save(), { known: trustBase }]) {
      const check = (proof) => verifyKeyProof(fileOf(proof), genesis, proof.key, known);
      expect(check(two.coin)).toMatchObject({ value: coin.value, retired: true, trustBase });
      expect([zero, handover, four].map((round) => check(round.coin).retired)).toEqual([
        undefined,
        undefined,
        undefined,
      ]);
      expect(refusal(() => check(next(two, record("0", third)).third))).toBe("contradiction");
    }
    expect(verifyKeyProof(fileOf(two.coin), genesis, coin.key).retired).toBeUndefined();
  });
});

describe("a forged handover after a true proof", () => {
  const poisoned = trailing(one.other, next(one, handOver));

  test("leaves the client as it was, and stays in its file as evidence", async () => {
    const { offer } = await clientAfter();
    const proved = await offer(poisoned);
    expect(proved).toMatchObject({ trustBase: [], retired: true, proof: fileOf(poisoned) });
    for (const honest of [two.coin, four.coin]) {
      const { proof } = await offer(honest);
      expect(verifyEvidence(findEvidence(proved.proof, proof, genesis), genesis)).toMatchObject({
        epoch: 0,
        round: 2,
      });
    }
    expect(verifyKeyProof(fileOf(poisoned), genesis, other.key).trustBase).toEqual([]);
  });

  test("is evidence at once if it conflicts with what is known, or with the proof's own seal", async () => {
    await expectEvidence((await clientAfter(four.coin)).offer(poisoned), { epoch: 0, round: 2 });
    const early = trailing(two.coin, next(zero, handOver));
    await expectEvidence((await clientAfter()).offer(early), { epoch: 0, round: 1 }, "epoch");
    expect(verifyEvidence(findEvidence(fileOf(zero.coin), fileOf(early), genesis), genesis).round).toBe(1);
    const torn = trailing(five.coin, next(handover, handOver));
    expect(verifyEvidence(findEvidence(fileOf(zero.coin), fileOf(torn), genesis), genesis).epoch).toBe(1);
  });

  test("is no evidence unless its quorum signed the proof too", () => {
    const { certificate } = poisoned;
    const unsigned = {
      ...poisoned,
      certificate: { ...certificate, seal: { ...certificate.seal, votes: [] } },
    };
    expect(refusal(() => findEvidence(fileOf(unsigned), fileOf(four.coin), genesis))).toBe("quorum");
  });
});

describe("a client's knowledge", () => {
  test("is restored whole: its rounds, its epochs, its seals and its keys", async () => {
    const made = await clientAfter(one.far, two.coin, five.far);
    const saved = made.client.save();
    made.client = NetworkClient.restore(saved, genesis, made.service.url);
    expect(made.client.save()).toEqual(saved);
    await expect(made.offer(four.far)).rejects.toThrow(Unavailable);
    await expect(made.offer(two.other)).rejects.toThrow(Unavailable);
    await expectEvidence(made.offer(next(zero, record("1", far)).third), { round: 1 });
    await expectEvidence(made.offer(next(five, () => network.rewrite("00", [spent])).coin), {
      key: coin.key,
    });
  });

  test("has a round for each shard, which holds for its parent and its children", () => {
    const knowledge = new Knowledge(genesis);
    const seen = knowledge.examine(two.other);
    knowledge.learn({
      ...seen,
      proof: { ...seen.proof, certificate: { ...seen.proof.certificate, prefix: "01" } },
    });
    expect(["0", "010", "1", "101"].map((bits) => knowledge.leastRound(bits))).toEqual([2, 2, 0, 0]);
  });

  test("is refused if it is damaged, of another network, or something else", () => {
    const saved = new Knowledge(genesis).save();
    const restore =
      (file, of = genesis) =>
      () =>
        NetworkClient.restore(file, of, "http://127.0.0.1:1");
    expect(restore(saved.with(-1, saved.at(-1) ^ 1))).toThrow("damaged");
    expect(restore(saved, rehearse().genesis)).toThrow("another network");
    for (const file of [fileOf(two.coin), new Uint8Array(), "text"])
      expect(restore(file)).toThrow(InputError);
  });

  test("is not the caller's to change through a result", async () => {
    const { offer } = await clientAfter();
    (await offer(two.coin)).value.fill(0);
    expect((await offer(two.coin)).value).toEqual(coin.value);
  });

  test("forgets the oldest seals and keys first", () => {
    const knowledge = new Knowledge(genesis);
    const honest = knowledge.examine(two.coin);
    const teach = (round, key = Uint8Array.of(round >> 8, round, ...coin.key.slice(2))) =>
      knowledge.learn({ ...honest, seal: { ...honest.seal, round }, proof: { ...honest.proof, key } });
    const forked = next(one, record("0", third)).third;
    const respent = next(two, () => network.rewrite("0", [spent])).coin;
    const verdicts = () => [forked, respent].map((proof) => refusal(() => knowledge.examine(proof)));
    knowledge.learn(honest);
    for (let round = 4; round < REMEMBERED + 3; round++) teach(round);
    expect(verdicts()).toEqual(["contradiction", "contradiction"]);
    teach(2000, coin.key);
    teach(2001);
    expect(verdicts()).toEqual([undefined, "contradiction"]);
    for (let round = 3000; round < 3000 + REMEMBERED; round++) teach(round);
    expect(verdicts()).toEqual([undefined, undefined]);
    expect(Knowledge.restore(genesis, knowledge.save()).leastRound("0")).toBe(2);
  });
});
