/**
 * Proves one task: a step, a join, or the adoption of a released checkpoint.
 *
 * @module
 */

import type { FixedCache } from "../../air/stark/key.js";
import { type ProveInput, proveStark } from "../../air/stark/prover.js";
import type { Backend } from "../../fri/backends/backend.js";
import { memoize } from "../../fri/support/memo.js";
import { Rejection } from "../../spec/support/rejection.js";
import { Circuit } from "../circuit/circuit.js";
import { tracesOf } from "../circuit/traces.js";
import { PROGRAM_KEYS } from "./keys.js";
import { programOf, runProgram, type Task } from "./programs.js";
import { HISTORY_SYSTEM, LOG_HEIGHT } from "./protocol.js";
import type { ProvedSpan, Span } from "./state.js";

export type FoldOptions = Pick<ProveInput, "backend" | "onProgress" | "signal">;

/** A commitment to a program's fixed columns takes 45 MB, and a fold mostly repeats one or two programs. */
const KEPT_PROGRAMS = 2;

/** For each backend, and so for as long as it is in use, the commitments of the programs that it ran last. */
const recentOn = memoize((_: Backend) => new Map<number, FixedCache>());

function fixedCacheOf(backend: Backend, program: number): FixedCache {
  const recent = recentOn(backend);
  const cache = recent.get(program) ?? new Map();
  recent.delete(program);
  recent.set(program, cache);
  for (const old of [...recent.keys()].slice(0, -KEPT_PROGRAMS)) recent.delete(old);
  return cache;
}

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
  const program = programOf(task);
  const fixedCache = fixedCacheOf(options.backend, program);
  const proof = await proveStark({ profile: HISTORY_SYSTEM.profile, ...traces, fixedCache, ...options });
  return { ...span, program, proof };
}
