/**
 * Vectors for the checkpoint's file. There is room for one real proof: that of a round in which one shard of
 * two advances.
 *
 * @module
 */
import { concatBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { proveRound } from "../../../air/round/prover.js";
import { localBackend } from "../../../fri/backends/local.js";
import {
  type Checkpoint,
  decodeCheckpoint,
  encodeCheckpoint,
} from "../../../recursion/history/checkpoint.js";
import { FOLDABLE_PROFILE, PROGRAM_NAMES } from "../../../recursion/history/protocol.js";
import { foldRound, startHistory } from "../../../recursion/history/prover.js";
import { verifyHistoryProof } from "../../../recursion/history/verifier.js";
import { digestOf, treeOf } from "../../../spec/4-trees/tree.js";
import { generateRound, opened } from "../../../spec/7-rounds/generator.js";
import { createGenesis } from "../../../spec/9-network/genesis.js";
import { HEADER_LIMIT } from "../../../spec/9-network/hash.js";
import { ANY_RULE, defineGroup } from "../group.js";
import { Rehearsal } from "../rehearsal.js";
import { bytes, hexBlob, integer } from "../shapes.js";
import { unreduced } from "../slips.js";
import { fileCase } from "./files.js";
import { fileOf, genesisFile, genesisOf } from "./sharding.js";

export const checkpoint = defineGroup({
  name: "checkpoint",
  statement: "Definition 12",
  description: "Verify a checkpoint against a genesis and the pinned programs. Give n, c, R and D.",
  input: z.object({ genesis: genesisFile, file: hexBlob }),
  output: z.object({ rounds: integer, schemeCommitment: bytes, globalRoot: bytes, historyRoot: bytes }),
  async cases({ random, suite, attach }) {
    const network = new Rehearsal(random, suite);
    const [backend, batch] = [localBackend(), network.bindings("1", 2)];
    const tree = treeOf(batch);
    if (tree === null) throw new RangeError("an update needs a tree");
    const proof = await proveRound(generateRound(suite, null, batch), {
      profile: FOLDABLE_PROFILE.name,
      foldable: true,
      backend,
    });
    const update = {
      prefix: "1",
      oldRoot: null,
      newRoot: digestOf(suite, tree),
      opening: opened(suite, tree),
      proof,
    };
    const start = await startHistory(network.genesis, { backend });
    const file = await foldRound(
      start,
      network.certified.state,
      { splits: [], updates: [update] },
      { backend },
    );
    attach("checkpoint.bin", file);

    const [claim, other] = [decodeCheckpoint(file), random.digest(suite)];
    const stranger = createGenesis({ ...network.genesis, maxPrefixBits: 11 });
    const restated: [id: string, rule: string, reason: string, change: Partial<Checkpoint>][] = [
      ["other-rounds", ANY_RULE, "n is bound.", { rounds: 2 }],
      ["other-scheme", ANY_RULE, "c is bound.", { schemeCommitment: other }],
      ["other-root", ANY_RULE, "R is bound.", { globalRoot: other }],
      ["other-history", ANY_RULE, "D is bound.", { historyRoot: other }],
      ["other-program", ANY_RULE, "The proof is not under the key of this program.", { program: 1 }],
      ["unknown-program", "program-set", "No program has this number.", { program: PROGRAM_NAMES.length }],
      [
        "other-programs",
        "program-set",
        "The digest of the programs is not the pinned one.",
        { programsDigest: other },
      ],
      ["huge-rounds", "encoding", "n is below 2^30.", { rounds: HEADER_LIMIT }],
      [
        "unreduced-root",
        "root-digest",
        "A word of R has p added.",
        { globalRoot: unreduced(claim.globalRoot) },
      ],
    ];
    const ours = [
      fileCase("one-round", "Shard 1 records two keys, and shard 0 is idle.", file),
      ...restated.map(([id, rule, reason, change]) =>
        fileCase(id, reason, encodeCheckpoint({ ...claim, ...change }), rule),
      ),
      fileCase(
        "last-word",
        "The last query is checked too.",
        file.with(-4, file[file.length - 4] ^ 1),
        "merkle-path",
      ),
      fileCase("cut-short", "The last byte is missing.", file.slice(0, -1), "truncated"),
      fileCase("trailing-byte", "A byte follows.", concatBytes(file, Uint8Array.of(0)), "trailing-bytes"),
    ];
    const foreign = [
      fileCase(
        "other-genesis",
        "The proof is true, but of a network with the same alpha and another g.",
        file,
        "other-genesis",
      ),
      fileCase(
        "relabelled",
        "g is bound.",
        encodeCheckpoint({ ...claim, genesisDigest: stranger.digest }),
        ANY_RULE,
      ),
    ];
    return [...ours, ...foreign].map((draft) => ({
      ...draft,
      input: { genesis: fileOf(foreign.includes(draft) ? stranger : network.genesis), ...draft.input },
    }));
  },
  answer: ({ genesis, file }) => verifyHistoryProof(file, genesisOf(genesis)),
});
