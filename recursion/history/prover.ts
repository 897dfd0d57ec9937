/**
 * Extends a history proof, one step at a time. Each step is a STARK whose circuit verified the one before.
 *
 * @module
 */
import { type ProveInput, proveStark } from "../../air/stark/prover.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import type { RoundChanges, SystemState } from "../../spec/9-network/round.js";
import { Rejection } from "../../spec/support/rejection.js";
import { Circuit } from "../circuit/circuit.js";
import { tracesOf } from "../circuit/traces.js";
import { decodeCheckpoint, encodeCheckpoint, statementOf, stateOf } from "./checkpoint.js";
import { PROGRAM_KEYS } from "./keys.js";
import { stepsOf } from "./plan.js";
import { BLANK_LINK, type Link, programOf, runProgram } from "./programs.js";
import { FOLDABLE_PROFILE, isFoldable, LOG_HEIGHT } from "./protocol.js";
import { mapState } from "./state.js";
import type { Step } from "./steps.js";
import { verifyHistoryProof } from "./verifier.js";

export type FoldOptions = Pick<ProveInput, "backend" | "onProgress" | "signal">;

/** The checkpoint of no rounds at all. */
export async function startHistory(genesis: Genesis, options: FoldOptions): Promise<Uint8Array> {
  if (!isFoldable(genesis)) {
    throw new RangeError(
      `only a network under the suite poseidon2 and the profile ${FOLDABLE_PROFILE.name} can be folded`,
    );
  }
  return proveSteps(BLANK_LINK, [{ kind: "start", genesis }], options);
}

/**
 * The checkpoint one round later. `before` is the state that the checkpoint commits to. Throws a `Rejection`
 * if the circuit would not accept the round.
 */
export async function foldRound(
  checkpoint: Uint8Array,
  before: SystemState,
  changes: RoundChanges,
  options: FoldOptions,
): Promise<Uint8Array> {
  const { program, proof, ...statement } = decodeCheckpoint(checkpoint);
  return proveSteps({ state: stateOf(statement), program, proof }, stepsOf(before, changes), options);
}

async function proveSteps(first: Link, steps: readonly Step[], options: FoldOptions): Promise<Uint8Array> {
  let link = first;
  for (const [i, step] of steps.entries()) {
    const onProgress: FoldOptions["onProgress"] = ({ fraction }) =>
      options.onProgress?.({ stage: step.kind, fraction: (i + fraction) / steps.length });
    link = await proveStep(link, step, { ...options, onProgress });
  }
  const checkpoint = encodeCheckpoint({
    ...statementOf(link.state),
    program: link.program,
    proof: link.proof as Uint32Array,
  });
  // The archive may be pruned behind a checkpoint, so never hand out one that does not verify.
  verifyHistoryProof(checkpoint);
  return checkpoint;
}

async function proveStep(previous: Link, step: Step, options: FoldOptions): Promise<Link> {
  options.signal?.throwIfAborted();
  const circuit = new Circuit();
  const state = mapState(runProgram(circuit, PROGRAM_KEYS, previous, step), ({ value }) => value);
  const [failure] = circuit.failures;
  if (failure !== undefined) throw new Rejection(failure.rule, failure.detail, "Definition 12");
  const proof = await proveStark({ profile: FOLDABLE_PROFILE, ...tracesOf(circuit, LOG_HEIGHT), ...options });
  return { state, program: programOf(step), proof };
}
