/**
 * `verify` and `inspect` of a checkpoint.
 *
 * @module
 */
import { proofLayout } from "../../../air/stark/shape.js";
import { type CheckpointStatement, decodeCheckpoint } from "../../../recursion/history/checkpoint.js";
import { PROGRAMS } from "../../../recursion/history/protocol.js";
import { RELEASED_PROGRAM_NAMES } from "../../../recursion/history/released.js";
import { checkpointSecurity, systemOf } from "../../../recursion/history/security.js";
import { pinnedPrograms, verifyHistoryProof } from "../../../recursion/history/verifier.js";
import { equalBytes } from "../../../spec/primitives/bits.js";
import { demandCheckpointBits } from "../../verifiers/checkpoint.js";
import { demand, demandRound } from "../../verifiers/expectations.js";
import { readGenesisFile } from "../genesis-file.js";
import { count, hex, table } from "../text.js";
import type { KindHandler } from "./handler.js";
import { profileRow, securityReport, sizesOf } from "./parts.js";

export function checkpointRows(statement: CheckpointStatement): string[][] {
  return [
    ["network", String(statement.alpha)],
    ["genesis", hex(statement.genesisDigest)],
    ["scheme", hex(statement.schemeCommitment)],
    ["global root", hex(statement.globalRoot)],
    ["history", hex(statement.historyRoot)],
    ["programs", hex(statement.programsDigest)],
  ];
}

export const checkpointHandler: KindHandler = {
  checks: ["genesis", "root", "minRound", "minBits", "minProvenBits"],
  async verify(bytes, expected) {
    const genesis = expected.genesis === undefined ? undefined : await readGenesisFile(expected.genesis);
    const statement = verifyHistoryProof(bytes, genesis);
    demand("root", statement.globalRoot, expected.root);
    demandRound(statement.rounds, expected.minRound);
    demandCheckpointBits(bytes, expected);
    const anchored = genesis !== undefined;
    return {
      json: { ...statement, anchored },
      text: [
        anchored
          ? `Valid: the checkpoint proves ${count(statement.rounds, "round")} from this genesis, each of them correct.`
          : `Valid: the checkpoint proves ${count(statement.rounds, "round")} from a state of its own choosing.`,
        ...table(checkpointRows(statement)),
        ...(anchored
          ? []
          : [
              "Nothing shows that this state is empty, or that of a network that you trust. Name yours with --genesis.",
            ]),
      ],
    };
  },
  inspect(bytes) {
    const checkpoint = decodeCheckpoint(bytes);
    const { origin, program, proof: _, ...statement } = checkpoint;
    const { profile, air, logHeights } = systemOf(checkpoint);
    const programName = origin === undefined ? RELEASED_PROGRAM_NAMES[program] : PROGRAMS[program].name;
    const sizes = sizesOf(
      bytes.length,
      proofLayout(profile, air, logHeights).map(({ name, words }) => [name, 4 * words]),
    );
    const security = securityReport(checkpointSecurity(checkpoint));
    const pinned = equalBytes(statement.programsDigest, pinnedPrograms(checkpoint));
    return {
      json: {
        ...statement,
        pinned,
        program: programName,
        profile: profile.name,
        sizes: sizes.json,
        ...security.json,
      },
      text: [
        `A checkpoint. It claims ${count(statement.rounds, "correct round")} from the genesis.`,
        ...table([
          ...checkpointRows(statement),
          ["", pinned ? "as this release pins" : "not those that this release pins"],
          ["last step", programName],
          profileRow(profile),
        ]),
        ...security.text,
        ...sizes.text,
      ],
    };
  },
};
