/**
 * `verify` and `inspect` of evidence that two histories differ.
 *
 * @module
 */
import { decodeCheckpoint } from "../../../recursion/history/checkpoint.js";
import { FORK_EVIDENCE, type View, verifyForkEvidence } from "../../verifiers/fork.js";
import { readGenesisFile } from "../genesis-file.js";
import { hex, table } from "../text.js";
import type { KindHandler } from "./handler.js";

function sideOf(view: View): { kind: string; round: number; globalRoot: Uint8Array } {
  if (view.kind === "seal")
    return { kind: view.kind, round: view.seal.round, globalRoot: view.seal.globalRoot };
  const { rounds, globalRoot } = decodeCheckpoint(view.checkpoint);
  return { kind: view.kind, round: rounds, globalRoot };
}

function sidesOf(bytes: Uint8Array): ReturnType<typeof sideOf>[] {
  const { earlier, later } = FORK_EVIDENCE.decode(bytes);
  return [earlier, later].map(sideOf);
}

export const forkEvidenceHandler: KindHandler = {
  checks: ["genesis"],
  async verify(bytes, expected) {
    const { round, earlier, later } = verifyForkEvidence(bytes, await readGenesisFile(expected.genesis));
    const sides = sidesOf(bytes).map(({ kind, round }, i) => ({ kind, round, says: [earlier, later][i] }));
    return {
      json: { round, sides },
      text: [
        `Valid: two histories of this network differ at round ${round}, or before it.`,
        ...sides.flatMap(({ kind, round: own, says }) => [
          `By the ${kind} of round ${own}, round ${round} has:`,
          ...table([
            ["scheme", hex(says.schemeCommitment)],
            ["global root", hex(says.globalRoot)],
            ...(says.historyRoot === null ? [] : [["history", hex(says.historyRoot)]]),
          ]),
        ]),
        "This accuses no validator: a checkpoint is not signed, and anyone can fold a history of their own.",
      ],
    };
  },
  inspect(bytes) {
    const sides = sidesOf(bytes);
    return {
      json: { sides },
      text: [
        "Evidence of a fork. It claims that these two are not of one history.",
        ...table([
          ["kind", "round", "global root"],
          ...sides.map(({ kind, round, globalRoot }) => [kind, round, hex(globalRoot)]),
        ]),
      ],
    };
  },
};
