/** A shard's link, against validators that lie, lag or keep silent. */
import { once } from "node:events";
import { beforeAll, expect, test } from "vitest";
import { Rejection } from "../../spec/support/rejection.js";
import { gather, Tally } from "../../src/committee/ballots.js";
import { CommitteeLink } from "../../src/committee/link.js";
import { genesisState, verifyCertifiedState } from "../../src/network/protocol/state.js";
import { refusal, rehearse } from "../network/fixtures.js";
import { binding, committeeFolder, openApplication, request } from "./fixtures.js";

const { folder, genesis, roster } = committeeFolder();
const [earlier, { bytes }] = [
  await request(folder, "1", [], [binding("1")]),
  await request(folder, "0", [], [binding("0")]),
];

/** Each validator's ballots on round 1, and on round 2, which took `bytes`. */
let old = [];
let ballots = [];
beforeAll(() => {
  const replicas = roster.validators.map(({ name }) => {
    const { decide, replica } = openApplication(folder, name);
    decide(earlier.bytes);
    decide(bytes);
    return replica;
  });
  [old, ballots] = [1, 2].map((round) =>
    replicas.map((replica) => ({ ...replica.decided(round), trustBase: [] })),
  );
});

function certify(three) {
  const tally = new Tally(genesis, []);
  return three.map((ballot) => tally.add(ballot)).at(-1);
}

const honest = (i) => async () => ballots[i];
const silent = async (signal) => Promise.reject(await once(signal, "abort"));
const refusing = (rule) => async () => Promise.reject(new Rejection(rule, ""));

function linkTo(answers, latest = answers.map(() => async () => genesisState(genesis))) {
  const peers = answers.map((answer, i) => ({
    key: roster.validators[i].key,
    propose: (_, signal) => answer(signal),
    latest: latest[i],
  }));
  return new CommitteeLink(genesis, () => peers);
}

test("three different votes on one statement make a certificate, and nothing less does", () => {
  expect(certify([ballots[0], ballots[0], ballots[1], old[2], old[3]])).toBeUndefined();
  const certified = certify([ballots[3], ballots[1], ballots[0]]);
  expect(verifyCertifiedState(genesis, certified).seal.votes.map(({ signer }) => signer)).toEqual([0, 1, 3]);
});

test.each([
  [
    "another's vote",
    "signature",
    ({ seal }) => ({ seal: { ...seal, votes: [{ ...seal.votes[0], signer: 1 }] } }),
  ],
  ["another state", "state-hash", () => ({ state: old[0].state })],
  ["no seal", "state-hash", () => ({ seal: null })],
  ["an unknown epoch", "unknown-epoch", ({ seal }) => ({ seal: { ...seal, epoch: 1 } })],
  [
    "a committee of its own",
    "quorum",
    ({ seal }) => ({ trustBase: [{ committee: genesis.committee, handover: seal }] }),
  ],
])("a ballot with %s is not counted", (_, rule, change) => {
  const tally = new Tally(genesis, []);
  expect(() => tally.add({ ...ballots[0], ...change(ballots[0]) })).toThrow(
    expect.objectContaining({ rule }),
  );
  expect([1, 2, 3].map((i) => tally.add(ballots[i])?.state.round)).toEqual([undefined, undefined, 2]);
});

test.each([
  ["is silent", silent],
  ["refuses", refusing("stale-root")],
  ["answers with an older certificate", async () => certify(old.slice(0, 3))],
])("the link gets its certificate though one validator %s", async (_, faulty) => {
  const certified = await linkTo([faulty, honest(1), honest(2), honest(3)]).submit(bytes);
  expect(verifyCertifiedState(genesis, certified).state).toEqual(ballots[0].state);
});

test("one that lies and one that lags do not make a refusal", async () => {
  let asked = 0;
  const lagging = () => (asked++ === 0 ? refusing("stale-root")() : honest(1)());
  const link = linkTo([refusing("stale-root"), lagging, honest(2), honest(3)]);
  expect((await link.submit(bytes)).state.round).toBe(2);
});

test("a quorum does, with the reason that most give", async () => {
  const link = linkTo([refusing("a-lie"), refusing("stale-root"), refusing("stale-root"), silent]);
  await expect(link.submit(bytes)).rejects.toMatchObject({ rule: "stale-root" });
});

test("with neither quorum the outcome stays open", async () => {
  const voters = [honest(0), honest(1), refusing("stale-root"), silent];
  const error = await gather(new Tally(genesis, []), voters, 50).catch((error) => error);
  expect([error instanceof Rejection, error.message]).toEqual([false, expect.stringContaining("no quorum")]);
  await expect(linkTo(voters).submit(bytes, AbortSignal.abort())).rejects.toMatchObject({
    name: "AbortError",
  });
});

test("the latest state is the latest that verifies", async () => {
  const states = [ballots[0], genesisState(genesis), certify(old.slice(1)), genesisState(genesis)];
  const link = linkTo(
    Array(4).fill(silent),
    states.map((state) => async () => state),
  );
  expect((await link.latest()).state.round).toBe(1);
  const down = Array(4).fill(() => Promise.reject(new Error("down")));
  await expect(linkTo(down, down).latest()).rejects.toThrow("no validator answers");
});

test("a retired committee's votes on a later round make no certificate", () => {
  const network = rehearse();
  const start = network.certified;
  const { trustBase } = network.play([network.epoch()]);
  network.certified = start;
  network.play([network.update("0")]);
  const late = network.play([network.update("0")]);
  expect(new Tally(network.genesis, []).add(late).state.round).toBe(2);
  expect(refusal(() => new Tally(network.genesis, trustBase).add(late))).toBe("epoch");
});
