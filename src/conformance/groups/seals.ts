/**
 * Vectors for what a dishonest quorum can sign. The signatures in them hold, so only the check in question fails.
 *
 * @module
 */
import { z } from "zod";
import { sha256 } from "../../../spec/1-hashing/suites.js";
import { committeeDigest } from "../../../spec/9-network/committee.js";
import { type KeyProof, verifyFullProof } from "../../../spec/9-network/key-proof.js";
import { impliedGlobalRoot } from "../../../spec/9-network/shard-tree.js";
import {
  type EpochRecord,
  type Seal,
  type TrustBase,
  verifyTrustBase,
} from "../../../spec/9-network/trust-base.js";
import { TRUST_BASE } from "../../network/protocol/archive-layout.js";
import { KEY_PROOF } from "../../network/protocol/proofs.js";
import {
  CERTIFIED_STATE,
  type CertifiedState,
  type CoreState,
  verifyCertifiedState,
} from "../../network/protocol/state.js";
import { type CaseRow, casesFrom, defineGroup } from "../group.js";
import { Rehearsal } from "../rehearsal.js";
import { bytes, integer } from "../shapes.js";
import { unreduced } from "../slips.js";
import { fileOf, genesisFile, genesisOf } from "./sharding.js";

export const seals = defineGroup({
  name: "seals",
  statement: "Definition 1",
  description:
    "Verify the file of a key's full proof, for a client that has verified the Trust Base in the file `known`. Give its round.",
  input: z.object({ genesis: genesisFile, known: bytes, file: bytes }),
  output: z.object({ round: integer }),
  cases({ random, suite }) {
    const network = new Rehearsal(random, suite, { shards: 4, validators: 1 });
    const { genesis } = network;
    const [coin] = network.bindings("00");
    const step = (from: CertifiedState, move: () => Uint8Array): [CertifiedState, KeyProof] => {
      network.certified = from;
      return [network.play([move()]), network.proof(coin.key)];
    };
    const [one, early] = step(network.certified, () => network.update("00", [coin]));
    const [two, last] = step(one, () => network.epoch());
    const [three, late] = step(two, () => network.update("01"));
    const [, usurped] = step(step(one, () => network.epoch())[0], () => network.update("01"));
    const [record] = three.trustBase;

    const sealOf = (of: CertifiedState, changes: Partial<Seal>): Seal =>
      network.reseal(of, changes).seal as Seal;
    const sealed = (
      proof: KeyProof,
      seal: Seal,
      changes: Partial<KeyProof["certificate"]> = {},
    ): KeyProof => ({
      ...proof,
      certificate: { ...proof.certificate, seal, ...changes },
    });
    const naming = (changes: Partial<EpochRecord>, proof = late): KeyProof => ({
      ...proof,
      trustBase: [{ ...record, ...changes }],
    });
    const handing = (changes: Partial<Seal>): KeyProof => naming({ handover: sealOf(two, changes) });
    const { siblings, root } = early.certificate;
    const short = { siblings: siblings.slice(1) };
    const shortRoot = impliedGlobalRoot(suite, early.certificate, short.siblings);
    const weak = {
      threshold: 1,
      validators: [...record.committee.validators, ...genesis.committee.validators],
    };
    const strangers = { committee: usurped.trustBase[0].committee };
    const twice = { ...three, trustBase: [record, record] };
    const true1 = one.seal as Seal;

    const rows: CaseRow<[KeyProof, TrustBase?]>[] = [
      ["old-file", "A retired committee's seal still holds for its own rounds.", [early, [record]]],
      ["handover", "The known seal itself.", [last, [record]]],
      ["known-epoch", "The file need not repeat what is known.", [{ ...late, trustBase: [] }, [record]]],
      ["trailing-handover", "A true handover may follow the seal.", [naming({}, early)]],
      [
        "other-alpha",
        "The quorum signed it for another network.",
        [sealed(early, sealOf(one, { alpha: 8 }))],
        "network",
      ],
      ["sealed-round-0", "Rounds count from 1.", [sealed(early, sealOf(one, { round: 0 }))], "epoch"],
      [
        "before-office",
        "Epoch 1 begins after round 2.",
        [sealed(late, sealOf(three, { round: 2 }))],
        "epoch",
      ],
      [
        "after-office",
        "Epoch 0 is known to have ended.",
        [sealed(early, sealOf(one, { round: 3 })), [record]],
        "epoch",
      ],
      [
        "resealed",
        "Another seal for the known handover's round.",
        [sealed(early, sealOf(one, { round: 2 })), [record]],
        "epoch",
      ],
      [
        "ended-twice",
        "The epoch is known to have gone on.",
        [sealed(early, sealOf(one, { successor: coin.key })), [record]],
        "epoch",
      ],
      ["other-successor", "The handover is not the known one.", [usurped, [record]], "trust-base"],
      [
        "other-trailing",
        "The seal is true, but the handover after it is not the known one.",
        [{ ...early, trustBase: usurped.trustBase }, [record]],
        "trust-base",
      ],
      [
        "unsigned-handover",
        "Nobody signed it.",
        [naming({ handover: { ...record.handover, votes: [] } })],
        "quorum",
      ],
      [
        "unnamed",
        "This committee signed, but the handover names another.",
        [naming(strangers, usurped)],
        "trust-base",
      ],
      ["no-successor", "A true seal that names nobody.", [naming({ handover: true1 })], "trust-base"],
      [
        "handover-again",
        "The record of epoch 1, again as that of epoch 2.",
        [{ ...sealed(late, sealOf(twice, { epoch: 2 })), trustBase: twice.trustBase }],
        "trust-base",
      ],
      [
        "weak-committee",
        "One of two is no quorum, whoever named them.",
        [naming({ committee: weak, handover: sealOf(two, { successor: committeeDigest(weak) }) })],
        "committee",
      ],
      [
        "unreduced-scheme",
        "A word of the handover's c has p added.",
        [handing({ schemeCommitment: unreduced(true1.schemeCommitment) })],
        "seal",
      ],
      [
        "unreduced-root",
        "A word of the handover's R has p added.",
        [handing({ globalRoot: unreduced(true1.globalRoot) })],
        "seal",
      ],
      [
        "short-path",
        "R is sealed over a path with one sibling too few.",
        [sealed(early, sealOf(one, { globalRoot: shortRoot }), short)],
        "shard-path",
      ],
      [
        "unreduced-sibling",
        "A word of one sibling has p added.",
        [sealed(early, true1, { siblings: siblings.with(0, unreduced(siblings[0])) })],
        "shard-path",
      ],
      [
        "unreduced-shard",
        "A word of the shard's root has p added.",
        [sealed(early, true1, { root: unreduced(root as Uint8Array) })],
        "shard-path",
      ],
    ];
    return casesFrom(rows, ([proof, known = []]) => ({
      genesis: fileOf(genesis),
      known: TRUST_BASE.encode(known),
      file: KEY_PROOF.encode(proof),
    }));
  },
  answer(question) {
    const [genesis, known] = [genesisOf(question.genesis), TRUST_BASE.decode(question.known)];
    verifyTrustBase(genesis, known);
    return verifyFullProof(genesis, KEY_PROOF.decode(question.file), known);
  },
});

export const certifiedState = defineGroup({
  name: "certified-state",
  statement: "Definition 12",
  description: "Verify the file of a certified state, and give its round.",
  input: z.object({ genesis: genesisFile, file: bytes }),
  output: z.object({ round: integer }),
  cases({ random }) {
    const network = new Rehearsal(random, sha256, { validators: 1 });
    const start = network.certified;
    const [one, two] = [network.play([network.update("0")]), network.play([network.epoch()])];
    const [left, right] = one.state.shards;
    const sealing = (changes: Partial<CoreState>, of: CertifiedState = one) =>
      network.reseal({ ...of, state: { ...of.state, ...changes } });
    const usurped = sealing({ committee: network.genesis.committee }, two);
    const rows: CaseRow<CertifiedState>[] = [
      ["round-0", "The genesis vouches for it.", start],
      ["round-1", "Shard 0 has advanced.", one],
      ["handover", "The state has the next committee.", two],
      ["unsealed", "With no seal, only the first state holds.", { ...one, seal: null }, "state-hash"],
      ["unsigned", "Nobody signed it.", { ...one, seal: { ...(one.seal as Seal), votes: [] } }, "quorum"],
      [
        "other-keys",
        "The seal's hash binds the shards' keys.",
        { ...one, state: { ...one.state, shards: [left, { ...right, key: left.key }] } },
        "state-hash",
      ],
      ["other-round", "The state is of round 4.", sealing({ round: 4 }, two), "state-form"],
      [
        "other-epoch",
        "The seal names no successor.",
        { ...sealing({ epoch: 1 }), trustBase: two.trustBase },
        "state-form",
      ],
      [
        "other-committee",
        "It is not the one in office.",
        sealing({ committee: two.state.committee }),
        "state-form",
      ],
      [
        "other-successor",
        "It is not the one that the seal names.",
        { ...usurped, trustBase: [{ ...two.trustBase[0], handover: usurped.seal as Seal }] },
        "state-form",
      ],
      [
        "spare-peak",
        "Two rounds have one peak.",
        sealing({ peaks: [...two.state.peaks, ...one.state.peaks] }, two),
        "state-form",
      ],
      [
        "other-peak",
        "After round 1, the peak is its entry.",
        sealing({ peaks: two.state.peaks }),
        "state-form",
      ],
      ["gap", "No shard holds the keys 1….", sealing({ shards: [left] }), "scheme-gap"],
      [
        "other-scheme",
        "c is not over these shards.",
        network.reseal(two, { schemeCommitment: left.root as Uint8Array }),
        "scheme-commitment",
      ],
      [
        "other-roots",
        "R is not over these roots.",
        sealing({ shards: [{ ...left, root: null }, right] }),
        "global-root",
      ],
      ["no-record", "The Trust Base lacks the state's epoch.", { ...two, trustBase: [] }, "trust-base"],
    ];
    return casesFrom(rows, (certified) => ({
      genesis: fileOf(network.genesis),
      file: CERTIFIED_STATE.encode(certified),
    }));
  },
  answer: ({ genesis, file }) => verifyCertifiedState(genesisOf(genesis), CERTIFIED_STATE.decode(file)).state,
});
