/**
 * The programs of the history proof. All but `start` verify the proof of the state before them, and then
 * take one step.
 *
 * They share one AIR and one shape, so one piece of circuit can verify any of them, given its key. The
 * allowed keys are a witness. Their digest is part of the state, passes from proof to proof unchanged, and is
 * pinned by whoever checks the last one. So no program has to contain its own key.
 *
 * @module
 */
import { ROUND_AIR } from "../../air/round/air.js";
import { SIZE_CLASSES, shapeOfClass } from "../../air/round/shape.js";
import { roundKey } from "../../air/round/verifier.js";
import type { StarkRule } from "../../fri/transcript/reader.js";
import { pack } from "../../fri/transcript/words.js";
import { type Ext, ZERO } from "../../spec/primitives/extension.js";
import type { Circuit, DigestWires, Wire } from "../circuit/circuit.js";
import { assertDigest, bitHint, coordinatesOf } from "../circuit/gadgets.js";
import { CIRCUIT_AIR } from "../circuit/tables.js";
import { verifyInCircuit } from "../machine.js";
import { FOLDABLE_PROFILE, LOG_HEIGHTS, PROGRAM_NAMES } from "./protocol.js";
import { digestOfState, type FoldState, mapState, stateDigest } from "./state.js";
import { idle, type Lift, lift, type SegmentCheck, type Step, splitStep, startStep } from "./steps.js";

/** A proof of a state, by one of the programs. The proof is missing only while a program is being laid out. */
export interface Link {
  readonly state: FoldState<Ext>;
  readonly program: number;
  readonly proof?: Uint32Array;
}

const blank = [ZERO, ZERO];

/** Stands in where there is no proof before. */
export const BLANK_LINK: Link = {
  program: 0,
  state: {
    alpha: ZERO,
    rounds: ZERO,
    closed: ZERO,
    genesis: blank,
    scheme: blank,
    root: blank,
    history: blank,
    chain: blank,
    programs: blank,
  },
};

/** The key of each program, as eight words. */
export type ProgramKeys = readonly (readonly number[])[];

const ALLOWED: StarkRule = {
  rule: "program-set",
  detail: "the proof before is not by one of the allowed programs",
};

export function programOf(step: Step): number {
  const program = PROGRAM_NAMES.indexOf(step.kind === "lift" ? `lift-${step.sizeClass}` : step.kind);
  if (program < 0) throw new RangeError(`the size classes are ${SIZE_CLASSES.join(", ")}`);
  return program;
}

/** Lays out the step's program, and returns the state that it proves. `previous` is ignored by `start`. */
export function runProgram(circuit: Circuit, keys: ProgramKeys, previous: Link, step: Step): FoldState<Wire> {
  const keyWires = keys.map((key) => pack(key).map((word) => circuit.hint(word)));
  const programs = digestOfState(circuit, keyWires.flat());
  const after =
    step.kind === "start"
      ? startStep(circuit, step, programs)
      : advance(circuit, verified(circuit, keyWires, programs, previous), step);
  circuit.expose(stateDigest(circuit, after));
  return after;
}

function advance(
  circuit: Circuit,
  before: FoldState<Wire>,
  step: Exclude<Step, { kind: "start" }>,
): FoldState<Wire> {
  if (step.kind === "idle") return idle(circuit, before, step);
  return step.kind === "split"
    ? splitStep(circuit, before, step)
    : lift(circuit, before, step, segmentCheck(circuit, step));
}

/** The state before, once its proof has been verified under one of the allowed keys. */
function verified(
  circuit: Circuit,
  keys: readonly DigestWires[],
  programs: DigestWires,
  previous: Link,
): FoldState<Wire> {
  const state = mapState(previous.state, (word) => circuit.hint(word));
  assertDigest(circuit, state.programs, programs, ALLOWED);
  const chosen = keys.map((_, program) => bitHint(circuit, program === previous.program));
  circuit.assertEqual(chosen.reduce(circuit.add), circuit.one, ALLOWED);
  const key = keys[0].map((_, i) =>
    keys.reduce((sum, words, program) => circuit.mulAdd(chosen[program], words[i], sum), circuit.zero),
  );

  const publicValues = stateDigest(circuit, state).flatMap((word) => coordinatesOf(circuit, word));
  const statement = {
    profile: FOLDABLE_PROFILE,
    air: CIRCUIT_AIR,
    logHeights: LOG_HEIGHTS,
    key,
    publicValues,
    context: [],
  };
  verifyInCircuit(circuit, statement, previous.proof);
  return state;
}

function segmentCheck(circuit: Circuit, { sizeClass, segment }: Lift): SegmentCheck {
  const [profile, logHeights] = [FOLDABLE_PROFILE, shapeOfClass(sizeClass)];
  return (publicValues, context) => {
    const key = pack(roundKey(profile).root).map(circuit.constant);
    verifyInCircuit(
      circuit,
      { profile, air: ROUND_AIR, logHeights, key, publicValues, context },
      segment.proof,
    );
  };
}
