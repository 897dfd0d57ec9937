/**
 * The reasoning of an audit, over many histories. A fold takes seconds, so here a checkpoint is its statement
 * with no STARK, and is taken as true. test/cli/history.slow.test.ts goes through the same with real ones.
 */
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { verifyEquivocation } from "../../../spec/9-network/evidence.js";
import {
  appendRound,
  EMPTY_HISTORY,
  historyPath,
  historyRoot,
  mountainDigest,
} from "../../../spec/9-network/history.js";
import { commitmentsOf } from "../../../spec/9-network/round.js";
import { roundMessage } from "../../../spec/9-network/trust-base.js";
import { frame } from "../../../spec/support/frame.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { EVIDENCE, KEY_PROOF } from "../../../src/network/protocol/proofs.js";
import { Archive } from "../../../src/network/server/archive/archive.js";
import { audit } from "../../../src/verifiers/audit.js";
import { FORK_EVIDENCE, rewind, verifyForkEvidence } from "../../../src/verifiers/fork.js";
import { refusal, rehearse } from "../../network/fixtures.js";
import { scratch } from "../../rsmt.js";

const statements = vi.hoisted(() => []);
vi.mock("../../../recursion/history/verifier.js", () => ({
  verifyHistoryProof(bytes) {
    if (bytes.length !== 7 || statements[bytes[6]] === undefined)
      throw new Rejection("constraints", "it is false");
    return statements[bytes[6]];
  },
}));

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
  const { state } = certified;
  const number = statements.push({ rounds: state.round, ...commitmentsOf(suite, state) }) - 1;
  return {
    certified,
    checkpoint: frame("checkpoint", 1, Uint8Array.of(number)),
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
      kind === "evidence"
        ? verifyEquivocation(genesis, EVIDENCE.decode(evidence))
        : verifyForkEvidence(evidence, genesis);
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

  test("an audit without a genesis is refused", () => {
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
      valid: false,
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
