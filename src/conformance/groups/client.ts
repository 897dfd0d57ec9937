/**
 * Vectors for what a client verifies from the genesis alone: a key's full proof.
 *
 * @module
 */
import { z } from "zod";
import { type KeyProof, verifyFullProof } from "../../../spec/9-network/key-proof.js";
import { roundMessage, type Seal } from "../../../spec/9-network/trust-base.js";
import { KEY_PROOF } from "../../network/protocol/proofs.js";
import { defineGroup } from "../group.js";
import { Rehearsal } from "../rehearsal.js";
import { bytes, integer } from "../shapes.js";
import { fileOf, genesisFile, genesisOf } from "./sharding.js";

export const keyProof = defineGroup({
  name: "key-proof",
  statement: "Definition 1",
  description:
    "Verify the file of a key's full proof, and give its round and the value that it shows, if any.",
  perSuite: true,
  input: z.object({ genesis: genesisFile, file: bytes }),
  output: z.object({ round: integer, value: bytes.nullable() }),
  cases({ random, suite }) {
    const network = new Rehearsal(random, suite);
    const genesis = fileOf(network.genesis);
    const batch = network.bindings("0", 3);
    const { key } = batch[0];
    const atGenesis = network.proof(key);
    network.play([network.update("0", batch)]);
    const early = network.proof(key);
    const [absent, idle] = ["0", "1"].map((prefix) => network.proof(network.bindings(prefix)[0].key));
    const misrouted = network.proof(key, "1");
    network.play([network.epoch()]);
    network.play([network.split("0")]);
    const late = network.proof(key);

    const seal = early.certificate.seal as Seal;
    const certified = (proof: KeyProof, changes: Partial<KeyProof["certificate"]>): KeyProof => ({
      ...proof,
      certificate: { ...proof.certificate, ...changes },
    });
    const sealed = (changes: Partial<Seal>): KeyProof => certified(early, { seal: { ...seal, ...changes } });
    const overdue = { ...(late.certificate.seal as Seal), epoch: 0 };
    const retired = network.votes(
      roundMessage(network.genesis, overdue),
      undefined,
      network.genesis.committee,
    );
    const usurpers = [{ ...late.trustBase[0], committee: network.newCommittee(4) }];

    const proofs: [id: string, reason: string, proof: KeyProof, rule?: string][] = [
      ["inclusion", "A key of shard 0, in round 1.", early],
      ["non-inclusion", "The path ends at another key.", absent],
      ["empty-shard", "Shard 1 has no root.", idle],
      ["round-0", "With no seal, R is that of the genesis.", atGenesis],
      ["later-epoch", "After an epoch change and a split.", late],
      [
        "unsealed",
        "With no seal, only the empty state holds.",
        certified(early, { seal: null }),
        "shard-path",
      ],
      ["other-shard", "A recorded key is absent from every other shard.", misrouted, "routing"],
      [
        "other-prefix",
        "The leaf under R binds its prefix.",
        certified(misrouted, { prefix: "0" }),
        "shard-path",
      ],
      [
        "other-tree",
        "The tree path must reach the shard's root.",
        { ...early, path: null },
        "empty-certificate",
      ],
      ["too-few", "Two of four are no quorum.", sealed({ votes: seal.votes.slice(1) }), "quorum"],
      [
        "counted-twice",
        "One signer, twice.",
        sealed({ votes: seal.votes.with(2, seal.votes[0]) }),
        "duplicate-signer",
      ],
      [
        "no-such-signer",
        "There is no validator 4.",
        sealed({ votes: seal.votes.with(2, { ...seal.votes[2], signer: 4 }) }),
        "signature",
      ],
      ["other-round", "The votes bind the round.", sealed({ round: 2 }), "signature"],
      ["other-alpha", "The seal is of another network.", sealed({ alpha: 8 }), "network"],
      [
        "no-trust-base",
        "Nothing names the committee of epoch 1.",
        { ...late, trustBase: [] },
        "unknown-epoch",
      ],
      ["usurpers", "The handover names another committee.", { ...late, trustBase: usurpers }, "trust-base"],
      [
        "retired",
        "Epoch 0 ended with round 2.",
        certified(late, { seal: { ...overdue, votes: retired } }),
        "epoch",
      ],
    ];
    const file = KEY_PROOF.encode(early);
    return [
      ...proofs.map(([id, reason, proof, rule]) => ({
        id,
        reason,
        rule,
        input: { genesis, file: KEY_PROOF.encode(proof) },
      })),
      {
        id: "other-genesis",
        reason: "The votes bind g, so the same validators and alpha are not enough.",
        rule: "signature",
        input: { genesis: { ...genesis, maxPrefixBits: 11 }, file },
      },
      {
        id: "truncated",
        reason: "The last byte is missing.",
        rule: "truncated",
        input: { genesis, file: file.slice(0, -1) },
      },
      {
        id: "trailing",
        reason: "A byte too many.",
        rule: "trailing-bytes",
        input: { genesis, file: Uint8Array.of(...file, 0) },
      },
    ];
  },
  answer({ genesis, file }) {
    const statement = verifyFullProof(genesisOf(genesis), KEY_PROOF.decode(file));
    return { round: statement.round, value: statement.relation === "inclusion" ? statement.value : null };
  },
});
