/**
 * Vectors for the core and its archive. They are under `sha256`, whose proofs are short enough to print.
 *
 * @module
 */
import { sha256 as hash } from "@noble/hashes/sha2.js";
import { z } from "zod";
import { sha256 } from "../../../spec/1-hashing/suites.js";
import { roundMessage } from "../../../spec/9-network/trust-base.js";
import { verifyTranscriptFile } from "../../formats/transcript.js";
import {
  type ArchivedRound,
  INDEX_PAGE,
  objectPath,
  pagePath,
  storeRound,
} from "../../network/protocol/archive-layout.js";
import { CERTIFIED_STATE, CORE_STATE, genesisState } from "../../network/protocol/state.js";
import { TRANSACTION, type UpdateTransaction } from "../../network/protocol/transactions.js";
import { SourceReader } from "../../network/server/archive/reader.js";
import { checkNextRound } from "../../network/server/archive/replay.js";
import { applyBlock } from "../../network/server/core/machine.js";
import { proofVerifier } from "../../verifiers/consistency.js";
import { defineGroup } from "../group.js";
import { Rehearsal } from "../rehearsal.js";
import { arrayOf, bytes, integer } from "../shapes.js";
import { fileOf, genesisFile, genesisOf } from "./sharding.js";

export const block = defineGroup({
  name: "block",
  statement: "Algorithm 1",
  description:
    "Apply a block to the core's state. Say which transactions are accepted, and give the new state and the message that validators sign, or null if there is no round.",
  input: z.object({ genesis: genesisFile, state: bytes, transactions: arrayOf(bytes) }),
  output: z.object({ accepted: arrayOf(z.boolean()), state: bytes.nullable(), message: bytes.nullable() }),
  cases({ random }) {
    const network = new Rehearsal(random, sha256);
    const [certified, stale] = [
      network.update("0", [...network.bindings("00"), ...network.bindings("01")]),
      network.update("0"),
    ];
    network.play([certified]);
    const update = (prefix: string): Uint8Array => network.update(prefix, network.bindings(prefix));
    const { proof } = TRANSACTION.decode(update("1")) as UpdateTransaction;
    const respent = TRANSACTION.decode(stale) as UpdateTransaction;
    const { newRoot, opening } = respent;
    const blocks: [id: string, reason: string, transactions: Uint8Array[]][] = [
      ["update", "Shard 1 advances, and shard 0 is carried forward.", [update("1")]],
      [
        "split-and-update",
        "The split comes first, wherever it stands in the block.",
        [update("01"), network.split("0")],
      ],
      ["two-splits", "A round has one split.", [network.split("1"), network.split("0")]],
      ["epoch", "The seal names the next committee.", [network.epoch()]],
      ["fork", "Of two successors of one root, the first is taken.", [update("1"), update("1")]],
      ["replayed", "The update was certified in round 1.", [certified]],
      ["stale", "The update extends the root of round 0.", [stale]],
      ["stranger", "The key is not the shard's.", [network.update("1", undefined, {}, network.newKey())]],
      ["outside", "A key of shard 0, in shard 1.", [network.update("1", network.bindings("0"))]],
      ["identity", "An update must add a key.", [network.update("0", [])]],
      ["other-proof", "A true proof of another transition.", [network.update("1", undefined, { proof })]],
      ["false-split", "The witness says that the shard is empty.", [network.split("0", { witness: null })]],
      ["coup", "Two of four ask for a new epoch.", [network.epoch(undefined, [0, 1])]],
      [
        "proof-from-elsewhere",
        "The update names the certified root, but its proof starts from the empty tree. It would drop two keys.",
        [network.update("0", undefined, { newRoot, opening, proof: respent.proof })],
      ],
      ["garbage", "What cannot be read is refused, and the rest goes on.", [random.bytes(), update("1")]],
    ];
    const before = { genesis: fileOf(network.genesis), state: CORE_STATE.encode(network.certified.state) };
    return blocks.map(([id, reason, transactions]) => ({ id, reason, input: { ...before, transactions } }));
  },
  answer(input) {
    const genesis = genesisOf(input.genesis);
    const { refusals, decision } = applyBlock(
      genesis,
      CORE_STATE.decode(input.state),
      input.transactions,
      proofVerifier(genesis),
    );
    return {
      accepted: refusals.map((refusal) => refusal === null),
      state: decision && CORE_STATE.encode(decision.state),
      message: decision && roundMessage(genesis, decision.statement),
    };
  },
});

function filesOf(rounds: readonly ArchivedRound[]): { path: string; content: Uint8Array }[] {
  const files = new Map<string, Uint8Array>();
  function put(content: Uint8Array): Uint8Array {
    files.set(objectPath(hash(content)), content);
    return hash(content);
  }
  files.set(pagePath(1), INDEX_PAGE.encode(rounds.map((round) => storeRound(round, put))));
  return [...files].map(([path, content]) => ({ path, content }));
}

export const archive = defineGroup({
  name: "archive",
  statement: "Definition 12",
  description: "Replay so many rounds of an archive from its files, and give the last certified state.",
  input: z.object({
    genesis: genesisFile,
    rounds: integer,
    files: arrayOf(z.object({ path: z.string(), content: bytes })),
  }),
  output: z.object({ certified: bytes }),
  cases({ random }) {
    const network = new Rehearsal(random, sha256);
    const rival = network.update("0");
    const first = network.play([network.update("0"), network.epoch()]);
    const second = network.play([network.split("0"), network.update("00")]);
    const input = (...rounds: ArchivedRound[]) => ({
      genesis: fileOf(network.genesis),
      rounds: rounds.length,
      files: filesOf(rounds),
    });
    const one = input(first);
    return [
      {
        id: "two-rounds",
        reason: "An update, an epoch change, and a split with an update of a child.",
        input: input(first, second),
      },
      {
        id: "damaged",
        reason: "An object does not hash to its name.",
        rule: "archive-damaged",
        input: { ...one, files: one.files.with(1, { ...one.files[1], content: rival }) },
      },
      {
        id: "substituted",
        reason: "A sound update, but not the one that was sealed.",
        rule: "round-statement",
        input: input({ ...first, transactions: first.transactions.with(0, rival) }),
      },
      {
        id: "unsigned",
        reason: "The round is correct, but no quorum sealed it.",
        rule: "quorum",
        input: input({ ...first, seal: first.seal && { ...first.seal, votes: [] } }),
      },
    ];
  },
  async answer({ rounds, files, ...input }) {
    const genesis = genesisOf(input.genesis);
    const reader = new SourceReader({ file: (path) => files.find((file) => file.path === path)?.content });
    let certified = genesisState(genesis);
    for (let round = 1; round <= rounds; round++) {
      certified = checkNextRound(genesis, certified, await reader.round(round), verifyTranscriptFile);
    }
    return { certified: CERTIFIED_STATE.encode(certified) };
  },
});
