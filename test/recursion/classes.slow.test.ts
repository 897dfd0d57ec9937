/** The core certifies a proof of any size class, and one that the circuit could not verify would end the fold for good. */
import { afterAll, expect, test } from "vitest";
import { PROFILES } from "../../air/profiles.js";
import { classesOf } from "../../air/round/classes.js";
import { openBackend } from "../../fri/backends/node.js";
import { Circuit } from "../../recursion/circuit/circuit.js";
import { checkpointOfSpan } from "../../recursion/history/checkpoint.js";
import { PROGRAM_KEYS } from "../../recursion/history/keys.js";
import { stepsOf } from "../../recursion/history/plan.js";
import { runProgram } from "../../recursion/history/programs.js";
import { proveTask } from "../../recursion/history/prover.js";
import { verifyHistoryProof } from "../../recursion/history/verifier.js";
import { fromGenesis, Ledger, starkOf, under } from "./ledger.js";

const backend = openBackend();
afterAll(() => backend.close());
const classes = classesOf(PROFILES.default);

/** A first round whose real proof is padded to the shape. */
async function firstTask(shape) {
  const ledger = new Ledger([""]);
  const prove = (round) => starkOf(round, { foldable: undefined, classes: [shape], backend });
  const [lift] = stepsOf(...(await ledger.round({ batch: under("", 3), prove })));
  expect(lift.segment.shape).toEqual(shape);
  return { ledger, task: fromGenesis(ledger.genesis, lift) };
}

test.each(classes.slice(0, -2).map((shape) => [shape]))(
  "the circuit accepts a proof of %j",
  async (shape) => {
    const circuit = new Circuit();
    runProgram(circuit, PROGRAM_KEYS, (await firstTask(shape)).task);
    expect(circuit.failures).toEqual([]);
  },
);

// These two fill the circuit's tables most, and a busy shard makes no others.
test.each(classes.slice(-2).map((shape) => [shape]))(
  "a proof of %j folds into a checkpoint",
  async (shape) => {
    const { ledger, task } = await firstTask(shape);
    const checkpoint = checkpointOfSpan(await proveTask(task, { backend }), ledger.genesis);
    expect(verifyHistoryProof(checkpoint, ledger.genesis)).toMatchObject(ledger.statement);
  },
);
