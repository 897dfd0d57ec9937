/**
 * Computes the programs' keys from source. `npm run keys` writes them into keys.ts, and a test compares.
 *
 * @module
 */
import { SIZE_CLASSES } from "../../air/round/shape.js";
import { keyOf } from "../../air/stark/key.js";
import { ZEROS } from "../../spec/9-network/hash.js";
import { Circuit } from "../circuit/circuit.js";
import { tracesOf } from "../circuit/traces.js";
import { BLANK_LINK, type ProgramKeys, runProgram } from "./programs.js";
import { FOLDABLE_PROFILE, LOG_HEIGHT, PROGRAM_NAMES } from "./protocol.js";
import type { Step } from "./steps.js";

const onShard = { prefix: "", oldRoot: null, siblings: [], peaks: [], closes: true };
const segment = { oldRoot: null, newRoot: ZEROS, index: 0, count: 1 };

/** One step for each program. Only the gates matter, so the values are blank. */
const PLACEHOLDERS: readonly Step[] = [
  { kind: "start", genesis: { alpha: 0, schemeCommitment: ZEROS, globalRoot: ZEROS, settings: ZEROS } },
  { kind: "idle", peaks: [] },
  { kind: "split", ...onShard, schemeSiblings: [], witness: null },
  ...SIZE_CLASSES.map(
    (sizeClass): Step => ({ kind: "lift", ...onShard, newRoot: ZEROS, opening: null, sizeClass, segment }),
  ),
];

function layOut(program: number): Circuit {
  const circuit = new Circuit();
  runProgram(
    circuit,
    PROGRAM_NAMES.map(() => Array<number>(8).fill(0)),
    BLANK_LINK,
    PLACEHOLDERS[program],
  );
  return circuit;
}

export function buildProgramKeys(): ProgramKeys {
  return PROGRAM_NAMES.map(
    (_, program) => keyOf(FOLDABLE_PROFILE, tracesOf(layOut(program), LOG_HEIGHT).instance).root,
  );
}
