/**
 * Vectors for the checkpoint's file. There is room for one real proof of each version: that of a round in which one
 * shard of two advances.
 *
 * @module
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { concatBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { PROFILES } from "../../../air/profiles.js";
import { proveRound } from "../../../air/round/prover.js";
import { localBackend } from "../../../fri/backends/local.js";
import {
  type Checkpoint,
  checkpointOfSpan,
  decodeCheckpoint,
  encodeCheckpoint,
  firstState,
} from "../../../recursion/history/checkpoint.js";
import { beginningAt, stepsOf } from "../../../recursion/history/plan.js";
import { PROGRAMS } from "../../../recursion/history/protocol.js";
import { proveTask } from "../../../recursion/history/prover.js";
import { RELEASED_PROGRAM_NAMES, releasedProgramsDigest } from "../../../recursion/history/released.js";
import { asDigest } from "../../../recursion/history/state.js";
import { verifyHistoryProof } from "../../../recursion/history/verifier.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import { digestOf, treeOf } from "../../../spec/4-trees/tree.js";
import { generateRound, opened } from "../../../spec/7-rounds/generator.js";
import { createGenesis, type Genesis } from "../../../spec/9-network/genesis.js";
import { HEADER_LIMIT } from "../../../spec/9-network/hash.js";
import { bundledSuite } from "../bundled.js";
import { ANY_RULE, type Context, defineGroup } from "../group.js";
import { Random } from "../random.js";
import { Rehearsal } from "../rehearsal.js";
import { bytes, hexBlob, integer } from "../shapes.js";
import { unreduced } from "../slips.js";
import { fileCase } from "./files.js";
import { fileOf, genesisFile, genesisOf } from "./sharding.js";

/** Only release 0.1 can make a checkpoint of version 1. This is the one that it made with its default seed. */
export function releasedCheckpoint(): { file: Uint8Array; network: Rehearsal } {
  const file = new Uint8Array(readFileSync(join(bundledSuite(), "checkpoint.bin")));
  return { file, network: new Rehearsal(new Random("1/checkpoint"), poseidon2) };
}

export const checkpoint = defineGroup({
  name: "checkpoint",
  statement: "Definition 12",
  description: "Verify a checkpoint against a genesis and the pinned programs. Give n, c, R and D.",
  input: z.object({ genesis: genesisFile, file: hexBlob }),
  output: z.object({ rounds: integer, schemeCommitment: bytes, globalRoot: bytes, historyRoot: bytes }),
  async cases(context) {
    const { random, suite, attach } = context;
    const {
      file: released,
      network: { genesis },
    } = releasedCheckpoint();
    attach("checkpoint.bin", released);

    const network = new Rehearsal(random, suite, { profileId: PROFILES.default.id, maxSegments: 8 });
    const file = await foldOneRound(network);
    attach("checkpoint-2.bin", file);
    return [
      ...casesOf(context, genesis, released, RELEASED_PROGRAM_NAMES.length),
      ...casesOf(context, network.genesis, file, PROGRAMS.length),
    ];
  },
  answer: ({ genesis, file }) => verifyHistoryProof(file, genesisOf(genesis)),
});

async function foldOneRound(network: Rehearsal): Promise<Uint8Array> {
  const { genesis } = network;
  const { suite } = genesis;
  const [backend, batch] = [localBackend(), network.bindings("1", 2)];
  const tree = treeOf(batch);
  if (tree === null) throw new RangeError("an update needs a tree");
  const proof = await proveRound(generateRound(suite, null, batch), {
    profile: "default",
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
  const [step] = stepsOf(network.certified.state, { splits: [], updates: [update] });
  const before = beginningAt(genesis, firstState(genesis));
  return checkpointOfSpan(await proveTask({ kind: "begin", before, step }, { backend }), genesis);
}

function casesOf({ random, suite }: Context, genesis: Genesis, file: Uint8Array, programs: number) {
  const [claim, other] = [decodeCheckpoint(file), random.digest(suite)];
  const stranger = createGenesis({ ...genesis, maxPrefixBits: 11 });
  const restated: [id: string, rule: string, reason: string, change: Partial<Checkpoint>][] = [
    ["other-rounds", ANY_RULE, "n is bound.", { rounds: 2 }],
    ["other-scheme", ANY_RULE, "c is bound.", { schemeCommitment: other }],
    ["other-root", ANY_RULE, "R is bound.", { globalRoot: other }],
    ["other-history", ANY_RULE, "D is bound.", { historyRoot: other }],
    ["other-program", ANY_RULE, "The proof is not under the key of this program.", { program: 0 }],
    [
      "other-programs",
      "program-set",
      "The digest of the programs is not the pinned one.",
      { programsDigest: other },
    ],
    [
      "unreduced-root",
      "root-digest",
      "A word of R has p added.",
      { globalRoot: unreduced(claim.globalRoot) },
    ],
  ];
  const { origin } = claim;
  if (origin !== undefined) {
    restated.push(
      [
        "other-origin",
        "span-origin",
        "The span starts from another R than g commits to.",
        { origin: { ...origin, globalRoot: other } },
      ],
      [
        "other-profile",
        "span-origin",
        "The shards' profile is the one that g commits to.",
        { origin: { ...origin, profileId: 2 } },
      ],
      [
        "other-settings",
        "span-origin",
        "The proof does not bind the settings, so only a verifier that recomputes g notices.",
        { origin: { ...origin, settings: other } },
      ],
      [
        "released-programs",
        "program-set",
        "Each version has its own programs.",
        { programsDigest: asDigest(releasedProgramsDigest()) },
      ],
    );
  }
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
    fileCase(
      "unknown-program",
      "No program has this number.",
      file.with(-1 - 4 * claim.proof.length, programs),
      "program-set",
    ),
    fileCase("huge-rounds", "n is below 2^30.", file.with(10, HEADER_LIMIT >> 24), "encoding"),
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
      encodeCheckpoint({ ...claim, genesisDigest: stranger.digest, origin: origin && stranger }),
      ANY_RULE,
    ),
  ];
  return [...ours, ...foreign].map((draft) => ({
    ...draft,
    id: origin === undefined ? draft.id : `v2-${draft.id}`,
    input: { genesis: fileOf(foreign.includes(draft) ? stranger : genesis), ...draft.input },
  }));
}
