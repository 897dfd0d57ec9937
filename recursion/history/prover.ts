/**
 * Proves one task: a step, a join, or the adoption of a released checkpoint.
 *
 * @module
 */
import { type ProveInput, proveStark } from "../../air/stark/prover.js";
import { Rejection } from "../../spec/support/rejection.js";
import { Circuit } from "../circuit/circuit.js";
import { tracesOf } from "../circuit/traces.js";
import { PROGRAM_KEYS } from "./keys.js";
import { programOf, runProgram, type Task } from "./programs.js";
import { HISTORY_SYSTEM, LOG_HEIGHT } from "./protocol.js";
import type { ProvedSpan, Span } from "./state.js";

export type FoldOptions = Pick<ProveInput, "backend" | "onProgress" | "signal">;

/** Apart from the proving, so that the circuit's wires can be freed before it. */
function witnessOf(task: Task): { span: Span } & ReturnType<typeof tracesOf> {
  const circuit = new Circuit();
  const span = runProgram(circuit, PROGRAM_KEYS, task);
  const [failure] = circuit.failures;
  if (failure !== undefined) throw new Rejection(failure.rule, failure.detail, "Definition 12");
  return { span, ...tracesOf(circuit, LOG_HEIGHT) };
}

/** Throws a `Rejection` if the circuit would not accept the task. */
export async function proveTask(task: Task, options: FoldOptions): Promise<ProvedSpan> {
  options.signal?.throwIfAborted();
  const { span, ...traces } = witnessOf(task);
  const proof = await proveStark({ profile: HISTORY_SYSTEM.profile, ...traces, ...options });
  return { ...span, program: programOf(task), proof };
}
