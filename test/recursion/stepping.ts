/** Runs the programs of the history circuit with no STARK in them, so that a case takes milliseconds. */
import { PROFILES, profileWithId } from "../../air/profiles.js";
import { publicValuesOf } from "../../air/round/air.js";
import { classesOf } from "../../air/round/classes.js";
import { contextOf } from "../../air/round/envelope.js";
import { roundKey } from "../../air/round/verifier.js";
import { Circuit } from "../../recursion/circuit/circuit.js";
import { coordinatesOf } from "../../recursion/circuit/gadgets.js";
import { PROGRAM_KEYS } from "../../recursion/history/keys.js";
import { beginningAt, stepsOf } from "../../recursion/history/plan.js";
import { programOf, runProgram } from "../../recursion/history/programs.js";
import { publicValuesOfSpan, stateAfter } from "../../recursion/history/state.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { shardPath } from "../../spec/9-network/shard-tree.js";
import { openingOf, rootOf } from "./ledger.js";

export const stateOfLedger = ({ statement }) => stateAfter(statement.rounds, statement);

const STARK = { rule: "stark", detail: "the proof is of another statement" };

/** An ideal proof is the key and the statement that it proves, and passes for no other. */
function verifyIdeal(circuit, { key, publicValues, context }, proof, isChecked = circuit.one) {
  const wires = [...key.flatMap((word) => coordinatesOf(circuit, word)), ...publicValues, ...context];
  for (const [i, wire] of wires.entries())
    circuit.assertProduct(isChecked, circuit.sub(wire, circuit.scalar(proof?.[i] ?? 0)), circuit.zero, STARK);
}

export const ideally = (span, program, keys = PROGRAM_KEYS) => ({
  ...span,
  program,
  proof: [...keys[program], ...publicValuesOfSpan(span)],
});

/** Gives a lift the ideal proof of its segment. */
function withProof(step) {
  if (step?.kind !== "lift") return step;
  const { segment, profileId } = step;
  const context = contextOf(step, segment.index, segment.count);
  const proof = [...roundKey(profileWithId(profileId)).root, ...publicValuesOf(segment), ...context];
  return { ...step, segment: { ...segment, proof } };
}

/** The span that a task yields, with its ideal proof, and the rules that failed. */
export function runTask(task, circuit = new Circuit(), keys = PROGRAM_KEYS) {
  const span = runProgram(
    circuit,
    keys,
    "step" in task ? { ...task, step: withProof(task.step) } : task,
    verifyIdeal,
  );
  const exposed = circuit.gates.permutation[0].ports.slice(0, 2).flatMap(({ value }) => value);
  const failed = [...new Set(circuit.failures.map(({ rule }) => rule))];
  return { span: ideally(span, programOf(task), keys), exposed, failed };
}

/** The span of some steps from a state, and the rules that failed on the way. */
export function chain(genesis, state, ...steps) {
  let [span, failed] = [undefined, []];
  for (const step of steps) {
    const outcome = runTask({
      kind: span ? "extend" : "begin",
      before: span ?? beginningAt(genesis, state),
      step,
    });
    [span, failed] = [outcome.span, [...new Set([...failed, ...outcome.failed])]];
  }
  return { span, failed };
}

/** The state after some steps, and the rules that failed on the way. */
export function run(state, ...steps) {
  const { span, failed } = chain(
    { digest: new Uint8Array(32), profileId: PROFILES.default.id },
    state,
    ...steps,
  );
  return { state: span.to, failed };
}

/** The steps that take a shard through some batches, one segment each. */
export function liftsOf(ledger, prefix, ...batches) {
  const trees = [ledger.in(prefix)];
  for (const batch of batches) trees.push([...trees.at(-1), ...batch]);
  const { shards, peaks } = ledger.state;
  const roots = trees.map(rootOf);
  const [shape] = classesOf(PROFILES.default);
  return batches.map((_, index) => ({
    ...{
      kind: "lift",
      prefix,
      peaks,
      oldRoot: roots[0],
      newRoot: roots.at(-1),
      profileId: PROFILES.default.id,
    },
    opening: openingOf(trees.at(-1)),
    siblings: shardPath(poseidon2, shards, prefix),
    closes: index === batches.length - 1,
    segment: { oldRoot: roots[index], newRoot: roots[index + 1], index, count: batches.length, shape },
  }));
}

export const splitOf = (ledger, prefix) =>
  stepsOf(ledger.state, { splits: [{ prefix, witness: openingOf(ledger.in(prefix)) }], updates: [] })[0];
