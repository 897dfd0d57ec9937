/**
 * Vectors for the core under `poseidon2`, and for chains of segments. A segment's STARK has several hundred KB, so the
 * cases that hold one are made only on demand.
 *
 * @module
 */

import { PROFILES, RELEASED_PROFILES } from "../../../air/profiles.js";
import { classesOf } from "../../../air/round/classes.js";
import { decodeRoundProof, encodeRoundProof, type SegmentProof } from "../../../air/round/envelope.js";
import { type ProveRoundOptions, proveRound } from "../../../air/round/prover.js";
import { SMALLEST_SHAPE } from "../../../air/round/shape.js";
import { localBackend } from "../../../fri/backends/local.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { digestOf, type Tree, treeOf } from "../../../spec/4-trees/tree.js";
import { generateRound, opened } from "../../../spec/7-rounds/generator.js";
import { CORE_STATE } from "../../network/protocol/state.js";
import { TRANSACTION, type UpdateTransaction } from "../../network/protocol/transactions.js";
import { ANY_RULE, type CaseRow, casesFrom, defineGroup } from "../group.js";
import { Rehearsal } from "../rehearsal.js";
import { unreduced } from "../slips.js";
import { block } from "./core.js";
import { roundProof } from "./round-proofs.js";
import { fileOf } from "./sharding.js";

function prove(round: Round, options: Partial<ProveRoundOptions> = {}): Promise<Uint8Array> {
  return proveRound(round, { profile: "default", foldable: true, backend: localBackend(), ...options });
}

export const blockUnderPoseidon2 = defineGroup({
  ...block,
  name: "block-poseidon2",
  description: `${block.description} The network's proofs are STARKs.`,
  async cases({ random, suite, large }) {
    const network = new Rehearsal(random, suite, { profileId: PROFILES.default.id, maxSegments: 2 });
    network.play([network.update("0", [...network.bindings("00"), ...network.bindings("01")])]);
    const idle = generateRound(suite, network.tree("0"), []);
    const { newRoot } = TRANSACTION.decode(network.update("1")) as UpdateTransaction;
    const identity = { proof: await prove(idle) };
    const rows: CaseRow<Uint8Array[]>[] = [
      ["split", "The children take the two halves of the root.", [network.split("0")]],
      ["epoch", "The seal names the next committee.", [network.epoch()]],
      ["transcript", "A true transcript is no proof here.", [network.update("1")]],
      ["identity", "An update must add a key.", [network.update("0", [], identity)]],
      [
        "no-segment",
        "The proof is the identity on the old root.",
        [network.update("0", undefined, identity)],
      ],
      [
        "unreduced-root",
        "A word has p added.",
        [network.update("1", undefined, { newRoot: unreduced(newRoot) })],
      ],
    ];
    if (large) {
      const proved = async (
        count: number,
        options: Partial<ProveRoundOptions> = {},
      ): Promise<Uint8Array[]> => {
        const batch = network.bindings("1", count);
        return [
          network.update("1", batch, { proof: await prove(generateRound(suite, null, batch), options) }),
        ];
      };
      const classes = classesOf(PROFILES.default).slice(0, 1);
      const batch = network.bindings("0", 2);
      const fromEmpty = generateRound(suite, null, batch);
      const tree = treeOf(batch) as NonNullable<Tree>;
      const respent = {
        newRoot: digestOf(suite, tree),
        opening: opened(suite, tree),
        proof: await prove(fromEmpty),
      };
      rows.push(
        ["update", "One segment, in a size class.", await proved(2)],
        ["two-segments", "As many as this genesis allows.", await proved(56, { classes })],
        ["three-segments", "One too many.", await proved(90, { classes })],
        ["no-size-class", "A true proof, which could not be folded.", await proved(2, { foldable: false })],
        ["other-profile", "A true proof under small.", await proved(2, { profile: "small" })],
        [
          "other-revision",
          "One under default of version 1.",
          await proved(2, { profile: RELEASED_PROFILES.default }),
        ],
        [
          "proof-from-elsewhere",
          "The proof starts from the empty tree, and not from the old root.",
          [network.update("0", batch, respent)],
        ],
      );
    }
    const before = { genesis: fileOf(network.genesis), state: CORE_STATE.encode(network.certified.state) };
    return casesFrom(rows, (transactions) => ({ ...before, transactions }));
  },
});

export const segmentChain = defineGroup({
  ...roundProof(2),
  name: "segment-chain",
  description: "Verify a round's proof file of several segments. Give its two roots.",
  async cases({ random, suite, attach, large }) {
    if (!large) return [];
    const file = await prove(generateRound(suite, null, random.bindings(22)), { classes: [SMALLEST_SHAPE] });
    attach("segment-chain.bin", file);
    const chain = decodeRoundProof(file);
    const [first, second, ...rest] = chain.segments;
    const linking = (...segments: SegmentProof[]): Uint8Array =>
      encodeRoundProof({
        ...chain,
        oldRoot: segments[0].oldRoot,
        newRoot: segments[segments.length - 1].newRoot,
        segments,
      });
    const lastStark = rest.map((segment, i) =>
      i === rest.length - 1 ? { ...segment, proof: first.proof } : segment,
    );
    const rows: CaseRow<Uint8Array>[] = [
      ["chain", "Each segment starts where the one before it ends.", file],
      ["first-alone", "A segment binds its chain, so it is no proof of its own.", linking(first), ANY_RULE],
      ["head", "Nor is the start of a chain.", linking(first, second), ANY_RULE],
      ["tail", "Nor its end.", linking(second, ...rest), ANY_RULE],
      ["gap", "A segment is left out.", linking(first, ...rest), ANY_RULE],
      [
        "swapped",
        "Two STARKs change places.",
        linking({ ...first, proof: second.proof }, { ...second, proof: first.proof }, ...rest),
        ANY_RULE,
      ],
      ["last-false", "Every segment is verified.", linking(first, second, ...lastStark), ANY_RULE],
      [
        "other-link",
        "The root between two segments is bound.",
        linking({ ...first, newRoot: chain.newRoot }, second, ...rest),
        ANY_RULE,
      ],
      [
        "unreduced-link",
        "A word of that root has p added.",
        linking({ ...first, newRoot: unreduced(first.newRoot) }, second, ...rest),
        "root-digest",
      ],
    ];
    return casesFrom(rows, (bytes) => ({ file: bytes }));
  },
});
