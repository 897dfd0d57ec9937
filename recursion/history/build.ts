/**
 * Computes the programs' keys from source. `npm run keys` writes them into keys.ts, and a test compares.
 *
 * @module
 */
import { keyOf } from "../../air/stark/key.js";
import { proofWords } from "../../air/stark/shape.js";
import { ZEROS } from "../../spec/9-network/hash.js";
import { ZERO } from "../../spec/primitives/extension.js";
import { Circuit } from "../circuit/circuit.js";
import { tracesOf } from "../circuit/traces.js";
import type { ProgramKeys } from "./allowed.js";
import { runProgram, type Task } from "./programs.js";
import { HISTORY_SYSTEM, type HistoryProgram, LOG_HEIGHT, PROGRAMS, type ProofSystem } from "./protocol.js";
import { RELEASED_SYSTEM } from "./released.js";
import { stateAfter } from "./state.js";
import type { Step } from "./steps.js";

/** A task for a program. Only the gates matter, so the values are blank. */
function blankTask(program: HistoryProgram): Task {
  const unproved = ({ profile, air, logHeights }: ProofSystem) => ({
    program: 0,
    proof: new Uint32Array(proofWords(profile, air, logHeights)),
  });
  const roots = { schemeCommitment: ZEROS, globalRoot: ZEROS, historyRoot: ZEROS };
  const [state, blank] = [stateAfter(0, roots), [ZERO, ZERO]];
  const span = { genesis: blank, profile: ZERO, programs: blank, from: state, to: state };
  const taking = (step: Step): Task => ({ kind: "begin", before: span, step });
  const onShard = { prefix: "", oldRoot: null, siblings: [], peaks: [], closes: true };

  switch (program.kind) {
    case "idle":
      return taking({ kind: "idle", peaks: [], closes: true });
    case "split":
      return taking({ kind: "split", ...onShard, schemeSiblings: [], witness: null });
    case "lift": {
      const segment = { oldRoot: null, newRoot: ZEROS, index: 0, count: 1, shape: program.shape };
      const profileId = program.profile.id;
      return taking({ kind: "lift", ...onShard, newRoot: ZEROS, opening: null, profileId, segment });
    }
    case "join": {
      const side = { ...span, ...unproved(HISTORY_SYSTEM) };
      return { kind: "join", left: side, right: side };
    }
    case "adopt": {
      const statement = { ...roots, alpha: 0, rounds: 0, genesisDigest: ZEROS, programsDigest: ZEROS };
      const origin = { ...roots, profileId: 0, settings: ZEROS };
      return { kind: "adopt", checkpoint: { ...statement, ...unproved(RELEASED_SYSTEM) }, origin };
    }
  }
}

function blankCircuit(program: HistoryProgram): Circuit {
  const circuit = new Circuit();
  runProgram(circuit, [], blankTask(program));
  return circuit;
}

export function buildProgramKeys(): ProgramKeys {
  return PROGRAMS.map(
    (program) => keyOf(HISTORY_SYSTEM.profile, tracesOf(blankCircuit(program), LOG_HEIGHT).instance).root,
  );
}
