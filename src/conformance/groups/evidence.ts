/**
 * Vectors for the three kinds of evidence: two seals, two proofs of one key, and two views of a history.
 *
 * @module
 */
import { z } from "zod";
import { sha256 } from "../../../spec/1-hashing/suites.js";
import { type Evidence, verifyEquivocation } from "../../../spec/9-network/evidence.js";
import { historyPath, mountainDigest } from "../../../spec/9-network/history.js";
import { verifyKeyEvidence } from "../../../spec/9-network/key-evidence.js";
import type { KeyProof } from "../../../spec/9-network/key-proof.js";
import type { Seal } from "../../../spec/9-network/trust-base.js";
import { EVIDENCE, KEY_EVIDENCE } from "../../network/protocol/proofs.js";
import type { CertifiedState } from "../../network/protocol/state.js";
import { FORK_EVIDENCE, type Membership, type View, verifyForkEvidence } from "../../verifiers/fork.js";
import { type CaseRow, casesFrom, defineGroup } from "../group.js";
import { Rehearsal } from "../rehearsal.js";
import { arrayOf, bytes, hexBlob, integer } from "../shapes.js";
import { releasedCheckpoint } from "./checkpoints.js";
import { fileOf, genesisFile, genesisOf } from "./sharding.js";

const input = z.object({ genesis: genesisFile, file: bytes });
const verdict = z.object({ epoch: integer, round: integer, signers: arrayOf(bytes) });

export const evidenceGroup = defineGroup({
  name: "evidence",
  statement: "Algorithm 1",
  description:
    "Verify a file of evidence, and give the keys that signed both seals, in the order of the first.",
  input,
  output: verdict,
  cases({ random, suite }) {
    const network = new Rehearsal(random, suite);
    const start = network.certified;
    const seal = (transaction: Uint8Array, signers?: number[]): Seal =>
      network.play([transaction], signers).seal as Seal;
    const update = network.update("0");
    const [one, two] = [seal(update), seal(network.update("1"))];
    const branch = (from: CertifiedState, transaction: () => Uint8Array): Seal => {
      network.certified = from;
      return seal(transaction(), [1, 2, 3]);
    };
    const [again, rival, handover] = [() => update, () => network.update("0"), () => network.epoch()].map(
      (move) => branch(start, move),
    );
    const succeeded = network.certified;
    const { trustBase } = succeeded;
    const [late, lateRival] = [seal(network.update("0")), branch(succeeded, () => network.update("1"))];
    const unsigned = [{ ...trustBase[0], handover: { ...handover, votes: one.votes } }];

    const rows: CaseRow<Omit<Evidence, "trustBase"> & Partial<Evidence>>[] = [
      ["fork", "Two global roots for round 1.", { first: one, second: rival }],
      [
        "after-the-end",
        "Round 2, sealed by an epoch that ended with round 1.",
        { first: handover, second: two },
      ],
      [
        "with-its-handover",
        "The Trust Base counts only up to the seals' epoch.",
        { first: two, second: handover, trustBase },
      ],
      [
        "later-epoch",
        "The signers are of the committee of epoch 1.",
        { first: late, second: lateRival, trustBase },
      ],
      ["same-statement", "Two quorums may sign one statement.", { first: one, second: again }, "no-conflict"],
      ["successive", "Two rounds of one history.", { first: one, second: two }, "no-conflict"],
      [
        "successors",
        "The next epoch may follow a handover.",
        { first: handover, second: late, trustBase },
        "no-conflict",
      ],
      [
        "framed",
        "The second seal was never signed.",
        { first: one, second: { ...rival, votes: one.votes } },
        "signature",
      ],
      [
        "framed-first",
        "Nor was the first.",
        { first: { ...rival, votes: one.votes }, second: one },
        "signature",
      ],
      [
        "strangers",
        "No quorum named this committee.",
        { first: late, second: lateRival, trustBase: unsigned },
        "signature",
      ],
    ];
    return casesFrom(rows, (evidence) => ({
      genesis: fileOf(network.genesis),
      file: EVIDENCE.encode({ trustBase: [], ...evidence }),
    }));
  },
  answer: ({ genesis, file }) => verifyEquivocation(genesisOf(genesis), EVIDENCE.decode(file)),
});

export const keyEvidence = defineGroup({
  name: "key-evidence",
  statement: "Definition 9",
  description:
    "Verify a file of two proofs of one key, of which the later takes back the earlier. Give the later one's epoch and round, and the keys that signed both, in the order of the earlier. They are guilty `signers` only if the rounds are at most one apart.",
  input,
  output: verdict.extend({ key: bytes, signedBoth: arrayOf(bytes) }),
  cases({ random }) {
    const network = new Rehearsal(random, sha256);
    const [coin, other] = network.bindings("0", 2);
    const spent = { ...coin, value: other.value };
    const proofAfter = (from: CertifiedState, ...moves: (() => unknown)[]): KeyProof => {
      network.certified = from;
      for (const move of moves) move();
      return network.proof(coin.key);
    };
    const start = network.certified;
    const record = () => network.play([network.update("0", [coin, other])]);
    const respend = () => network.rewrite("0", [spent], [1, 2, 3]);
    const idle = () => network.play([network.update("1")]);
    const first = network.genesis.committee.validators;
    const newcomers = network.newCommittee(4).validators;
    const handTo = (validators: typeof first) => () =>
      network.play([network.epoch({ threshold: 3, validators })]);

    const [absent, recorded] = [proofAfter(start, idle), proofAfter(start, record)];
    const one = network.certified;
    const [otherKey, second] = [network.proof(other.key), proofAfter(one, respend)];
    const handed = proofAfter(one, handTo([newcomers[0], first[2], first[3], first[0]]));
    const stayed = proofAfter(network.certified, respend);
    const unsigned = (proof: KeyProof): KeyProof => ({
      ...proof,
      certificate: { ...proof.certificate, seal: { ...(proof.certificate.seal as Seal), votes: [] } },
    });

    const rows: CaseRow<[KeyProof, KeyProof]>[] = [
      ["second-value", "Validators 1 and 2 signed both rounds.", [recorded, second]],
      [
        "erased",
        "An inclusion, and then a non-inclusion.",
        [recorded, proofAfter(one, () => network.rewrite("0", []))],
      ],
      ["same-round", "Present and absent in round 1.", [recorded, absent]],
      ["next-epoch", "Signers are matched by key, and not by place.", [handed, stayed]],
      [
        "rounds-apart",
        "Two signed both, but may have missed round 2.",
        [recorded, proofAfter(one, idle, respend)],
      ],
      ["same-value", "The key stays as it is.", [recorded, proofAfter(one, idle)], "no-conflict"],
      ["recorded-later", "An absent key may be recorded.", [absent, second], "no-conflict"],
      ["absent-before", "The non-inclusion is the older.", [second, absent], "no-conflict"],
      ["two-keys", "Each has its own value.", [otherKey, recorded], "no-conflict"],
      ["framed-earlier", "Nobody signed the first.", [unsigned(recorded), second], "quorum"],
      ["framed-later", "Nobody signed the second.", [recorded, unsigned(second)], "quorum"],
    ];
    return casesFrom(rows, ([earlier, later]) => ({
      genesis: fileOf(network.genesis),
      file: KEY_EVIDENCE.encode({ earlier, later }),
    }));
  },
  answer: ({ genesis, file }) => verifyKeyEvidence(genesisOf(genesis), KEY_EVIDENCE.decode(file)),
});

export const forkEvidence = defineGroup({
  name: "fork-evidence",
  statement: "Definition 12",
  description: "Verify a file of fork evidence, and give the round on which its two sides differ.",
  input: z.object({ genesis: genesisFile, file: hexBlob }),
  output: z.object({ round: integer }),
  cases({ random, large }) {
    const network = new Rehearsal(random, sha256, { validators: 1 });
    const start = network.certified;
    const [a, b, c, d] = network.bindings("0", 4);
    const historyOf = (...order: (typeof a)[]): CertifiedState[] => {
      network.certified = start;
      return [start, ...order.map((binding) => network.play([network.update("0", [binding])]))];
    };
    // The same keys in another order: they differ in round 1 alone, and so in D ever after.
    const [main, fork] = [historyOf(a, b, c, d), historyOf(b, a)];
    network.certified = start;
    const resharded = network.play([network.split("1")]);

    const bare = ({ seal, trustBase }: CertifiedState): Extract<View, { kind: "seal" }> => ({
      kind: "seal",
      seal: seal as Seal,
      trustBase,
      state: null,
    });
    const whole = (certified: CertifiedState, changes = {}): View => ({
      ...bare(certified),
      state: certified.state,
      ...changes,
    });
    const entries = main.slice(1).map(({ seal }) => seal as Seal);
    const opening = (round: number): Membership => ({
      entry: entries[round - 1],
      path: historyPath(4, round, (mountain) => mountainDigest(sha256, entries, mountain)),
    });
    const sealed = (changes: Partial<Seal>): View => bare(network.reseal(main[1], changes));
    const { schemeCommitment } = resharded.seal as Seal;
    const unsigned = whole(fork[1], { seal: { ...fork[1].seal, votes: [] } });
    const usurpers = [{ committee: network.newCommittee(1), handover: main[1].seal as Seal }];
    const usurped = network.reseal({ ...main[3], trustBase: usurpers }, { epoch: 1, round: 2 });
    const misfit = network.reseal({ ...fork[2], state: { ...fork[2].state, shards: fork[1].state.shards } });

    const rows: CaseRow<[View, View, Membership?]>[] = [
      ["other-root", "Two values of R for round 1.", [bare(fork[1]), bare(main[1])]],
      ["other-scheme", "Only c differs.", [sealed({ schemeCommitment }), bare(main[1])]],
      ["other-history", "c and R agree in round 2, but D does not.", [whole(fork[2]), whole(main[2])]],
      [
        "along-a-path",
        "D of round 4 has another R for round 1.",
        [bare(fork[1]), whole(main[4]), opening(1)],
      ],
      [
        "left-of-the-path",
        "The path of round 2 gives the whole history up to it.",
        [whole(fork[2]), whole(main[4]), opening(2)],
      ],
      [
        "one-history",
        "D of round 4 extends that of round 3.",
        [whole(main[3]), whole(main[4]), opening(3)],
        "no-conflict",
      ],
      [
        "no-state",
        "Without its state, a seal says nothing of D.",
        [bare(fork[2]), whole(main[2])],
        "no-conflict",
      ],
      [
        "two-rounds",
        "Different rounds may have different roots.",
        [bare(main[1]), bare(main[2])],
        "no-conflict",
      ],
      [
        "other-entry",
        "The entry is not the one in D.",
        [bare(main[1]), whole(main[4]), { ...opening(1), entry: fork[1].seal as Seal }],
        "history-path",
      ],
      [
        "nothing-to-open",
        "The later seal comes without its state.",
        [bare(fork[1]), bare(main[4]), opening(1)],
        "history-path",
      ],
      ["unsigned", "No quorum signed the earlier side.", [unsigned, bare(main[1])], "quorum"],
      [
        "unsigned-bare",
        "Nor this one, which has no state.",
        [bare(main[1]), { ...unsigned, state: null } as View],
        "quorum",
      ],
      ["usurpers", "No quorum named that committee.", [bare(usurped), bare(main[2])], "trust-base"],
      [
        "other-state",
        "The seal names another state.",
        [whole(main[2], { state: fork[2].state }), whole(main[2])],
        "state-hash",
      ],
      [
        "other-roots",
        "The seal's R is not over the state that it names.",
        [whole(misfit), whole(main[2])],
        "global-root",
      ],
    ];
    const inputOf =
      (of: Rehearsal) =>
      ([earlier, later, membership]: [View, View, Membership?]) => ({
        genesis: fileOf(of.genesis),
        file: FORK_EVIDENCE.encode({ earlier, later, membership: membership ?? null }),
      });
    if (!large) return casesFrom(rows, inputOf(network));

    const { file, network: folded } = releasedCheckpoint();
    const proven = (checkpoint: Uint8Array): View => ({ kind: "checkpoint", checkpoint });
    const rival = bare(folded.play([folded.update("0")]));
    const damaged = file.with(-4, file[file.length - 4] ^ 1);
    const withCheckpoints: typeof rows = [
      ["checkpoint", "The quorum sealed another round 1 than the one that is proved.", [rival, proven(file)]],
      ["same-checkpoint", "It agrees with itself.", [proven(file), proven(file)], "no-conflict"],
      ["false-checkpoint", "Its last word is changed.", [rival, proven(damaged)], "merkle-path"],
    ];
    return [...casesFrom(rows, inputOf(network)), ...casesFrom(withCheckpoints, inputOf(folded))];
  },
  answer: ({ genesis, file }) => verifyForkEvidence(file, genesisOf(genesis)),
});
