/** Runs the steps of the history circuit with no STARK in them, so that a case takes milliseconds. */
import { publicValuesOf } from "../../air/round/air.js";
import { contextOf } from "../../air/round/envelope.js";
import { Circuit } from "../../recursion/circuit/circuit.js";
import { stateOf } from "../../recursion/history/checkpoint.js";
import { stepsOf } from "../../recursion/history/plan.js";
import { mapState } from "../../recursion/history/state.js";
import { idle, lift, splitStep, startStep } from "../../recursion/history/steps.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { ZEROS } from "../../spec/9-network/hash.js";
import { shardPath } from "../../spec/9-network/shard-tree.js";
import { openingOf, rootOf } from "./ledger.js";

export const stateOfLedger = (ledger) => stateOf({ ...ledger.statement, programsDigest: ZEROS });

const STARK = { rule: "stark", detail: "the shard's proof is of another statement" };

/** Stands for a STARK that proves the step's segment, and nothing else. */
const segmentCheck = (circuit, step) => (publicValues, context) => {
  const { segment } = step;
  const proved = [...publicValuesOf(segment), ...contextOf(step, segment.index, segment.count)];
  for (const [i, wire] of [...publicValues, ...context].entries())
    circuit.assertEqual(wire, circuit.scalar(proved[i]), STARK);
};

export function stepIn(circuit, before, step) {
  if (step.kind === "start") return startStep(circuit, step, [circuit.zero, circuit.zero]);
  const state = mapState(before, circuit.constant);
  return { idle, split: splitStep, lift }[step.kind](circuit, state, step, segmentCheck(circuit, step));
}

/** The state after some steps, and the rules that failed on the way. */
export function run(before, ...steps) {
  const circuit = new Circuit();
  const state = steps.reduce(
    (state, step) => mapState(stepIn(circuit, state, step), ({ value }) => value),
    before,
  );
  return { state, failed: [...new Set(circuit.failures.map(({ rule }) => rule))] };
}

/** The steps that take a shard through some batches, one segment each. */
export function liftsOf(ledger, prefix, ...batches) {
  const trees = [ledger.in(prefix)];
  for (const batch of batches) trees.push([...trees.at(-1), ...batch]);
  const { shards, peaks } = ledger.state;
  const roots = trees.map(rootOf);
  return batches.map((_, index) => ({
    ...{
      kind: "lift",
      prefix,
      peaks,
      oldRoot: roots[0],
      newRoot: roots.at(-1),
      opening: openingOf(trees.at(-1)),
    },
    siblings: shardPath(poseidon2, shards, prefix),
    closes: index === batches.length - 1,
    segment: { oldRoot: roots[index], newRoot: roots[index + 1], index, count: batches.length },
  }));
}

export const splitOf = (ledger, prefix) =>
  stepsOf(ledger.state, { splits: [{ prefix, witness: openingOf(ledger.in(prefix)) }], updates: [] })[0];
