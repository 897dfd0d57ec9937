/**
 * The reasoning of an audit, over many histories. A fold takes seconds, so here a checkpoint is its statement
 * with no STARK, and is taken as true. test/cli/history.slow.test.ts goes through the same with real ones.
 */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import {
  appendRound,
  EMPTY_HISTORY,
  historyPath,
  historyRoot,
  mountainDigest,
} from "../../../spec/9-network/history.js";
import { roundMessage } from "../../../spec/9-network/trust-base.js";
import { InputError } from "../../../src/base/input-error.js";
import { KEY_PROOF } from "../../../src/network/protocol/proofs.js";
import { Archive } from "../../../src/network/server/archive/archive.js";
import { audit } from "../../../src/verifiers/audit.js";
import { FORK_EVIDENCE, rewind, verifyForkEvidence } from "../../../src/verifiers/fork.js";
import { verifyEvidence } from "../../../src/verifiers/key-proof.js";
import { refusal, rehearse } from "../../network/fixtures.js";
import { scratch } from "../../rsmt.js";
import { checkpointOf } from "./stand-in.js";

vi.mock("../../../recursion/history/verifier.js", () => import("./stand-in.js"));

const network = rehearse();
const { genesis } = network;
const { suite } = genesis;
const [a, b, c, d] = network.bindings("0", 4);
const record = (binding) => () => network.update("0", [binding]);

/** Goes on from a history. Each of its rounds has a checkpoint and a key's proof. */
function grow(past, ...blocks) {
  network.certified = past.at(-1).certified;
  return [...past, ...blocks.map((block) => snapshot(network.play([block()])))];
}

function snapshot(certified) {
  return {
    certified,
    checkpoint: checkpointOf(genesis, certified),
    proof: KEY_PROOF.encode(network.proof(a.key)),
  };
}

function archiveOf(history, pruned = 0) {
  const archive = new Archive(scratch(), genesis);
  for (const { certified } of history.slice(1)) archive.append(certified);
  archive.acceptCheckpoint(pruned, history[pruned].checkpoint);
  archive.prune(pruned);
  return archive;
}

const trunk = grow([snapshot(network.certified)], record(a));
const main = grow(trunk, record(b), record(c), () => network.epoch(), record(d));
/** The same keys in another order: it differs from main in round 2 alone, and so in D ever after. */
const fork = grow(trunk, record(c), record(b));
const [whole, pruned, forked] = [archiveOf(main), archiveOf(main, 5), archiveOf(fork)];

function judge({ checkpoint }, archive, ...proofs) {
  const result = audit(checkpoint, genesis, { archive, proofs });
  // Whatever an audit puts forward must convince a stranger.
  for (const { kind, round, evidence } of result.conflicts) {
    const shown =
      kind === "evidence" ? verifyEvidence(evidence, genesis) : verifyForkEvidence(evidence, genesis);
    expect(shown.round).toBe(round);
  }
  return {
    ...result,
    standings: result.findings.map(({ standing }) => standing),
    kinds: result.conflicts.map(({ kind }) => kind),
  };
}

test("one membership path gives the whole history up to its round", () => {
  const digest = (n) => new Uint8Array(32).fill(n);
  const entries = Array.from({ length: 20 }, (_, i) => ({
    round: i + 1,
    schemeCommitment: digest(0),
    globalRoot: digest(i),
  }));
  let history = EMPTY_HISTORY;
  const claims = entries.map((entry) => {
    history = appendRound(suite, history, entry);
    return { ...entry, historyRoot: historyRoot(suite, history) };
  });
  for (const claim of claims) {
    for (const entry of entries.slice(0, claim.round)) {
      const path = historyPath(claim.round, entry.round, (mountain) =>
        mountainDigest(suite, entries, mountain),
      );
      expect(rewind(genesis, claim, { entry, path })).toEqual(claims[entry.round - 1]);
    }
  }
});

describe("on one history", () => {
  const proofs = main.map(({ proof }) => proof);

  test.each([0, 1, 3, 5])("the proofs up to round %i are proven, and later ones certified", (n) => {
    for (const archive of [whole, pruned]) {
      expect(judge(main[n], archive, ...proofs)).toMatchObject({
        valid: true,
        sealedRounds: n,
        standings: main.map((_, round) => (round <= n ? "proven" : "certified")),
      });
    }
  });

  test("earlier and later checkpoints agree", () => {
    expect(judge(main[3], pruned, ...main.map(({ checkpoint }) => checkpoint)).valid).toBe(true);
  });

  test("with no archive, or a short one, what needs a path is not valid", () => {
    const standings = ["proven", "unplaced", "unplaced", "proven", "certified", "certified"];
    expect(judge(main[3], undefined, ...proofs)).toMatchObject({ valid: false, sealedRounds: 0, standings });
    expect(judge(main[3], archiveOf(main.slice(0, 3)), ...proofs)).toMatchObject({
      valid: false,
      standings,
      kinds: [],
    });
    expect(judge(main[3], undefined, main[2].checkpoint).standings).toEqual(["unplaced"]);
  });

  test("a damaged proof, or a file of another kind, is rejected beside the others", () => {
    const damaged = proofs[2].with(-10, proofs[2].at(-10) ^ 1);
    const files = [damaged, new Uint8Array(), main[1].checkpoint.with(6, 255), proofs[3]];
    expect(judge(main[3], whole, ...files)).toMatchObject({
      valid: false,
      standings: ["rejected", "rejected", "rejected", "proven"],
    });
  });

  test("a finding has what the proof shows", () => {
    const [{ statement }, { reason }] = judge(main[3], archiveOf(trunk), proofs[3], proofs[1]).findings;
    expect(statement).toEqual({ relation: "inclusion", round: 3, ...a });
    expect(reason).toContain("needs one that reaches round 3");
  });

  test("an audit without a genesis, or with options of a wrong type, is refused", () => {
    for (const options of [{ minRound: "2" }, { proofs: {} }, { archive: "net" }]) {
      expect(() => audit(main[1].checkpoint, genesis, options)).toThrow(InputError);
    }
    expect(() => verifyForkEvidence(main[1].checkpoint, {})).toThrow(InputError);
    expect(() => audit(main[1].checkpoint, undefined)).toThrow("against a genesis");
  });
});

describe("across a fork", () => {
  test("a certificate conflicts with the checkpoint, and with the archive's seal while it has that", () => {
    expect(judge(main[5], pruned, fork[2].proof)).toMatchObject({
      valid: false,
      standings: ["conflict"],
      kinds: ["fork-evidence"],
    });
    expect(judge(main[5], whole, fork[2].proof).kinds).toEqual(["fork-evidence", "evidence"]);
    expect(judge(main[2], undefined, fork[2].proof).kinds).toEqual(["fork-evidence"]);
  });

  test("checkpoints conflict through D, even where they end in the same global root", () => {
    expect(fork[3].certified.seal.globalRoot).toEqual(main[3].certified.seal.globalRoot);
    for (const [one, archive, other] of [
      [main[3], undefined, fork[3]],
      [main[5], pruned, fork[3]],
      [main[2], whole, fork[3]],
    ]) {
      expect(judge(one, archive, other.checkpoint)).toMatchObject({ valid: false, standings: ["conflict"] });
    }
  });

  test("a checkpoint conflicts with the archive of the other side, pruned or not", () => {
    for (const archive of [whole, pruned])
      expect(judge(fork[3], archive)).toMatchObject({
        valid: false,
        sealedRounds: 0,
        kinds: ["fork-evidence"],
      });
  });

  test("what is younger than the checkpoint is held against the other files", () => {
    expect(judge(main[1], undefined, main[2].proof, fork[2].proof)).toMatchObject({
      standings: ["conflict", "conflict"],
      kinds: ["evidence"],
    });
    expect(judge(main[1], pruned, fork[2].proof, main[5].checkpoint)).toMatchObject({
      standings: ["conflict", "conflict"],
      kinds: ["fork-evidence"],
    });
  });

  test("a committee that seals a round after it retired is caught by the archive's Trust Base", () => {
    const proof = KEY_PROOF.decode(main[5].proof);
    const statement = { ...proof.certificate.seal, epoch: 0, round: 9 };
    const votes = network.votes(roundMessage(genesis, statement), undefined, genesis.committee);
    const overdue = KEY_PROOF.encode({
      ...proof,
      trustBase: [],
      certificate: { ...proof.certificate, seal: { ...statement, votes } },
    });
    expect(judge(main[3], undefined, overdue).standings).toEqual(["certified"]);
    expect(judge(main[3], pruned, overdue)).toMatchObject({ standings: ["conflict"], kinds: ["evidence"] });
  });
});

describe("a quorum that takes back a key", () => {
  const signers = genesis.committee.validators.slice(1, 3).map(({ key }) => key);

  test.each([
    ["with a second value", [{ ...a, value: b.value }]],
    ["with its absence", [b]],
  ])("%s after the checkpoint fails the audit, with evidence", (_, bindings) => {
    network.certified = main[2].certified;
    const { proof } = snapshot(network.rewrite("0", bindings, [1, 2, 3]));
    const archive = archiveOf(main.slice(0, 3));
    expect(judge(main[2], archive, proof).standings).toEqual(["certified"]);
    const result = judge(main[2], archive, main[2].proof, proof, main[0].proof);
    expect(result).toMatchObject({ valid: false, standings: ["conflict", "conflict", "proven"] });
    expect(result.conflicts).toMatchObject([{ kind: "evidence", round: 3, key: a.key }]);
    expect(verifyEvidence(result.conflicts[0].evidence, genesis).signers).toEqual(signers);
    const { conflicts } = judge(main[2], archive, main[1].proof, proof, main[2].proof);
    expect(conflicts.map(({ evidence }) => verifyEvidence(evidence, genesis).signers)).toEqual([[], signers]);
  });
});

describe("the handovers in a proof", () => {
  const usurped = grow(trunk, () => network.epoch(), record(b), record(c));

  test("are held against the checkpoint", () => {
    expect(judge(main[2], undefined, usurped[4].proof)).toMatchObject({
      standings: ["conflict"],
      kinds: ["fork-evidence"],
    });
  });

  test("are held against the other seals, even where they trail the proof's own", () => {
    const poisoned = KEY_PROOF.encode({
      ...KEY_PROOF.decode(main[1].proof),
      trustBase: usurped[2].certified.trustBase,
    });
    expect(judge(main[1], undefined, poisoned, main[3].proof)).toMatchObject({
      valid: false,
      kinds: ["evidence"],
    });
  });

  test("show which younger proofs rest on a retired committee", () => {
    const { findings } = judge(main[1], undefined, ...[1, 3, 4, 5].map((round) => main[round].proof));
    expect(findings.map(({ retired }) => retired)).toEqual([undefined, true, undefined, undefined]);
    expect(judge(main[1], whole, main[2].proof).findings[0].retired).toBe(true);
  });

  test("do not spoil the evidence against a seal that they conflict with", () => {
    const torn = { ...KEY_PROOF.decode(fork[2].proof), trustBase: usurped[2].certified.trustBase };
    expect(judge(main[2], undefined, KEY_PROOF.encode(torn)).kinds).toContain("evidence");
  });
});

describe("an audit fails, and says what it needs, if the archive", () => {
  const lying = (changes) => ({
    rounds: whole.rounds,
    pruned: 0,
    entry: (round) => whole.entry(round),
    historyPath: (round, rounds) => whole.historyPath(round, rounds),
    certified: (round) => whole.certified(round),
    ...changes,
  });

  test.each([0, 2])("ends at round %i, before the checkpoint", (last) => {
    const archive = archiveOf(main.slice(0, last + 1));
    const archiveFault = `the archive ends at round ${last}; this needs one that reaches round 3`;
    expect(judge(fork[3], archive)).toMatchObject({ valid: false, sealedRounds: 0, archiveFault });
    expect(judge(main[0], archive, fork[3].checkpoint)).toMatchObject({ valid: false, archiveFault });
    expect(judge(main[last], archive, main[3].proof)).toMatchObject({ valid: true, archiveFault: null });
  });

  test("gives another round's seal, or none", () => {
    for (const other of [0, 1]) {
      const archive = lying({ certified: () => whole.certified(other) });
      expect(judge(fork[3], archive)).toMatchObject({
        valid: false,
        archiveFault: "the archive gave no seal of round 3",
      });
    }
    const archive = lying({ certified: (round) => whole.certified(round === 2 ? 1 : round) });
    expect(judge(main[1], archive, main[2].proof).valid).toBe(false);
    const early = lying({ certified: () => whole.certified(1) });
    expect(judge(main[3], early, main[1].proof)).toMatchObject({ valid: false, sealedRounds: 0 });
  });

  test("says that it is pruned, and gives no path to its seal", () => {
    const archive = lying({ pruned: 5, entry: (round) => forked.entry(round) });
    expect(judge(fork[2], archive)).toMatchObject({ valid: false, sealedRounds: 0, kinds: [] });
    expect(judge(main[0], archive, fork[2].checkpoint).valid).toBe(false);
  });

  test("cannot be read", () => {
    const archive = archiveOf(trunk);
    writeFileSync(join(archive.folder, "pruned.json"), "{");
    expect(judge(main[1], archive)).toMatchObject({
      valid: false,
      archiveFault: expect.stringContaining("pruned.json"),
    });
    const broken = lying({ certified: () => null.state });
    expect(() => judge(main[1], broken)).toThrow(TypeError);
  });
});

test("a younger proof is held against the history that the archive's seals commit to", () => {
  expect(judge(main[1], pruned, fork[2].proof)).toMatchObject({
    standings: ["conflict"],
    kinds: ["fork-evidence"],
  });
  expect(judge(main[2], forked, fork[3].proof)).toMatchObject({ valid: false, standings: ["conflict"] });
});

test("a least round rejects older proofs, or with none, an older checkpoint", () => {
  const { checkpoint } = main[2];
  const judging = (...proofs) => refusal(() => audit(checkpoint, genesis, { proofs, minRound: 3 }));
  expect([judging(checkpoint), judging(checkpoint, main[3].proof), judging(main[0].proof)]).toEqual([
    "stale-proof",
    undefined,
    undefined,
  ]);
  const { findings } = audit(checkpoint, genesis, { proofs: [main[0].proof, main[3].proof], minRound: 3 });
  expect(findings.map(({ standing }) => standing)).toEqual(["rejected", "certified"]);
  expect([2, 3].map((minRound) => refusal(() => audit(checkpoint, genesis, { minRound })))).toEqual([
    undefined,
    "stale-proof",
  ]);
});

describe("a lying archive", () => {
  /** It answers each question from some round of either history, and its seals are not the quorum's. */
  const liar = fc
    .infiniteStream(
      fc.tuple(fc.constantFrom(whole, forked), fc.option(fc.integer({ min: 1, max: 3 }), { freq: 2 })),
    )
    .map((lies) => {
      const ask = (question) => (round, rounds) => {
        const [archive, other] = lies.next().value;
        return question(archive, other ?? Math.min(round, 3), rounds);
      };
      return {
        rounds: 5,
        pruned: 0,
        entry: ask((archive, round) => archive.entry(round)),
        historyPath: ask((archive, round, rounds) =>
          archive.historyPath(round, Math.max(round, Math.min(rounds, archive.rounds))),
        ),
        certified: ask((archive, round) => {
          const { seal, ...rest } = archive.certified(round);
          return archive === whole
            ? { ...rest, seal, state: fork[2].certified.state }
            : { ...rest, seal: { ...seal, votes: seal.votes.slice(1) } };
        }),
      };
    });

  test("frames nobody, and gets no foreign proof accepted", () => {
    const seen = new Set();
    fc.assert(
      fc.property(liar, (archive) => {
        expect(judge(main[3], archive, main[2].proof, main[2].checkpoint)).toMatchObject({
          kinds: [],
          sealedRounds: 0,
        });
        for (const file of [fork[2].proof, fork[2].checkpoint])
          seen.add(judge(main[3], archive, file).standings[0]);
      }),
      { numRuns: 20 },
    );
    expect([...seen].sort()).toEqual(["conflict", "unplaced"]);
  });
});

test("evidence that shows no fork is rejected", () => {
  const honest = FORK_EVIDENCE.decode(judge(main[5], pruned, fork[2].proof).conflicts[0].evidence);
  const view = ({ certified: { seal, trustBase } }, state = null) => ({
    kind: "seal",
    seal,
    trustBase,
    state,
  });
  const { earlier, membership } = honest;
  const rule = (changes) =>
    refusal(() => verifyForkEvidence(FORK_EVIDENCE.encode({ ...honest, ...changes }), genesis));
  expect(rule({})).toBeUndefined();
  expect(rule({ earlier: view(main[2]) })).toBe("no-conflict");
  expect(rule({ earlier: view(main[3]) })).toBe("no-conflict");
  expect(rule({ earlier: view(main[2]), membership: null })).toBe("no-conflict");
  expect(rule({ earlier: view(main[2], fork[2].certified.state) })).toBe("state-hash");
  expect(rule({ earlier: { ...earlier, seal: { ...earlier.seal, votes: [] } } })).toBe("quorum");
  expect(rule({ earlier: view(main[2]), membership: { ...membership, entry: forked.entry(2) } })).toBe(
    "history-path",
  );
  expect(rule({ later: view(main[5]) })).toBe("history-path");
  expect(rule({ later: { kind: "checkpoint", checkpoint: Uint8Array.of(0) } })).toBe("constraints");
});
