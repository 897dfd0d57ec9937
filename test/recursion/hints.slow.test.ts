import { expect, test } from "vitest";
import { Circuit } from "../../recursion/circuit/circuit.js";
import { beginningAt } from "../../recursion/history/plan.js";
import { extension } from "../../spec/primitives/extension.js";
import { P } from "../../spec/primitives/field.js";
import { input, layOut } from "./inner.js";
import { Ledger, under } from "./ledger.js";
import { idealAdoption } from "./released.js";
import { liftsOf, runTask, splitOf, stateOfLedger } from "./stepping.js";

/** A circuit whose prover changes one hint, and computes all that follows from it honestly. */
function circuitWith(target, change) {
  const circuit = Object.assign(new Circuit(), { hints: 0 });
  circuit.hint = (value) =>
    Circuit.prototype.hint.call(circuit, circuit.hints++ === target ? change(value) : value);
  return circuit;
}

/** Flips a bit, or moves any other value by one; leaves the base field. */
const CHANGES = [
  ([a, ...rest]) => [a === 1 ? 0 : (a + 1) % P, ...rest],
  (value) => extension.add(value, [0, 0, 1, 0]),
];

/** The hints whose change neither fails a check nor changes the wires that `build` returns. */
function freeHints(build) {
  const outcome = (circuit) => JSON.stringify([build(circuit).map(({ value }) => value), circuit.failures]);
  const honest = circuitWith();
  const expected = outcome(honest);
  expect(honest.failures).toEqual([]);
  const targets = Array.from({ length: honest.hints }, (_, i) => i);
  return targets.filter((target) =>
    CHANGES.some((change) => outcome(circuitWith(target, change)) === expected),
  );
}

test("the sweep finds a hint that nothing binds", () => {
  expect(freeHints((circuit) => [circuit.baseHint(1), circuit.baseHint(2)].slice(0, 1))).toEqual([1]);
});

test("no hint of the verifier is free", () => {
  // As in a step, a bit turns the check on.
  expect(freeHints((circuit) => [layOut(input, circuit, true).isChecked])).toEqual([]);
});

const ledger = new Ledger(["00", "01", "1"]);
await ledger.round({ batch: [...under("00", 1), ...under("010", 1), ...under("011", 1)], prove: () => null });
const before = stateOfLedger(ledger);
const segments = liftsOf(ledger, "1", under("10", 1), under("110", 1), under("111", 1));
const begin = (step) => ({ kind: "begin", before: beginningAt(ledger.genesis, before), step });
const left = runTask(begin(segments[0])).span;
const right = runTask({ kind: "begin", before: left, step: segments[1] }).span;

// The lifts differ only in the STARK that they verify, which is swept above.
test.each([
  ["an idle round", begin({ kind: "idle", peaks: ledger.history.peaks, closes: true })],
  ["a split of a leaf", begin(splitOf(ledger, "00"))],
  ["a split of an empty shard", begin(splitOf(ledger, "1"))],
  ["an update that ends in a junction", begin(liftsOf(ledger, "00", under("00", 1, "more"))[0])],
  ["the middle of a chain, which extends a span", { kind: "extend", before: left, step: segments[1] }],
  ["a join", { kind: "join", left, right }],
  ["an adoption", idealAdoption],
])("no hint of %s is free", (_, task) => {
  expect(freeHints((circuit) => runTask(task, circuit).exposed.map((value) => ({ value })))).toEqual([]);
});
