/**
 * A folder who ignores every check, and runs the real prover on whatever the circuit then holds. Each attempt
 * must fail for its own reason, and the checkpoint that comes of it must not verify.
 */
import { afterAll, describe, expect, test } from "vitest";
import { ROUND_INSTANCE, publicValuesOf as valuesOfRound } from "../../air/round/air.js";
import { contextOf } from "../../air/round/envelope.js";
import { planRound } from "../../air/round/plan.js";
import { keyOf } from "../../air/stark/key.js";
import { proveStark } from "../../air/stark/prover.js";
import { openBackend } from "../../fri/backends/node.js";
import { Circuit } from "../../recursion/circuit/circuit.js";
import { tracesOf } from "../../recursion/circuit/traces.js";
import {
  decodeCheckpoint,
  encodeCheckpoint,
  statementOf,
  stateOf,
} from "../../recursion/history/checkpoint.js";
import { PROGRAM_KEYS } from "../../recursion/history/keys.js";
import { stepsOf } from "../../recursion/history/plan.js";
import { BLANK_LINK, programOf, runProgram } from "../../recursion/history/programs.js";
import { LOG_HEIGHT, FOLDABLE_PROFILE as profile } from "../../recursion/history/protocol.js";
import { foldRound, startHistory } from "../../recursion/history/prover.js";
import { mapState, publicValuesOfState, stateDigest } from "../../recursion/history/state.js";
import { verifyHistoryProof } from "../../recursion/history/verifier.js";
import { embed } from "../../spec/primitives/extension.js";
import { roundOf } from "../air/round/rounds.js";
import { Ledger, openingOf, rootOf, starkOf, under } from "./ledger.js";
import { splitOf } from "./stepping.js";

const backend = openBackend();
afterAll(() => backend.close());

const linkOf = (bytes) => {
  const checkpoint = decodeCheckpoint(bytes);
  return { ...checkpoint, state: stateOf(checkpoint) };
};
const valuesOf = (state) => mapState(state, ({ value }) => value);

/** Proves a step whatever its circuit says, and claims `claim` beside the state that it reaches. */
async function force(previous, step, { keys = PROGRAM_KEYS, claim = {} } = {}) {
  const circuit = new Circuit();
  const state = { ...valuesOf(runProgram(circuit, keys, previous, step)), ...claim };
  const { instance, witness } = tracesOf(circuit, LOG_HEIGHT);
  const proof = await proveStark({
    profile,
    instance,
    witness: { ...witness, publicValues: publicValuesOfState(state) },
    backend,
  });
  return { state, program: programOf(step), proof, failed: circuit.failures.map(({ rule }) => rule) };
}

const verifyLink = ({ state, program, proof }) =>
  verifyHistoryProof(encodeCheckpoint({ ...statementOf(state), program, proof }), ledger.genesis);

const ledger = new Ledger(["0", "1"]);
const start = { kind: "start", genesis: ledger.genesis };
const genesisCheckpoint = await startHistory(ledger.genesis, { backend });
const round1 = await ledger.round({ batch: [...under("10", 2), ...under("11", 2)] });
const checkpoint1 = await foldRound(genesisCheckpoint, ...round1, { backend });
const [atGenesis, atOne] = [genesisCheckpoint, checkpoint1].map(linkOf);
const [recorded, split] = [[...ledger.recorded], splitOf(ledger, "1")];
const idle = { kind: "idle", peaks: ledger.history.peaks };
const round2 = await ledger.round({ batch: under("1", 2, "more") });
const [[lift1], [lift2]] = [stepsOf(...round1), stepsOf(...round2)];

/** A program of the folder's own, which states whatever it is told to. */
async function liar(state) {
  const circuit = new Circuit();
  circuit.expose(
    stateDigest(
      circuit,
      mapState(state, (word) => circuit.hint(word)),
    ),
  );
  const traces = tracesOf(circuit, LOG_HEIGHT);
  const proof = await proveStark({ profile, ...traces, backend });
  return { state, program: 1, proof, key: keyOf(profile, traces.instance).root };
}

/** Without a rule, the circuit is satisfied, and it is the claim that is false. */
async function expectFailure(attempt, rule) {
  const link = await attempt;
  if (rule === undefined) expect(link.failed).toEqual([]);
  else expect(link.failed).toContain(rule);
  expect(() => verifyLink(link)).toThrow(/^constraints:/);
}

test("the forcing folder, given a true step, makes a checkpoint that verifies", async () => {
  expect(verifyLink(await force(atOne, lift2))).toMatchObject(ledger.statement);
});

// @tests Definition 12
describe("no checkpoint verifies from", () => {
  const smaller = recorded.slice(1);
  const rewritten = { ...lift2, newRoot: rootOf(smaller), opening: openingOf(smaller) };

  test("a forged shard proof: the real prover's, for a deletion", async () => {
    const { witness } = planRound(roundOf(recorded, under("1", 2, "more")), {
      foldable: true,
    }).segments[0].build();
    const forged = { ...witness, publicValues: valuesOfRound(rewritten) };
    const proof = await proveStark({
      profile,
      instance: ROUND_INSTANCE,
      witness: forged,
      context: contextOf(rewritten, 0, 1),
      backend,
    });
    await expectFailure(force(atOne, { ...rewritten, segment: { ...lift2.segment, proof } }), "constraints");
  });

  test("a rewritten shard root under a true proof", () =>
    expectFailure(force(atOne, rewritten), "proof-of-work"));

  test("a skipped round", () => expectFailure(force(atGenesis, { ...lift2, peaks: [] }), "stale-root"));

  test("a skipped round number", () => expectFailure(force(atOne, idle, { claim: { rounds: embed(3) } })));

  test("a repeated round", () => expectFailure(force(atOne, { ...lift1, peaks: idle.peaks }), "stale-root"));

  test("a state before that no proof reached", () => {
    const previous = { ...atOne, state: { ...atOne.state, root: atGenesis.state.root } };
    return expectFailure(force(previous, idle), "proof-of-work");
  });

  test("a false split", () => {
    const witness = { ...split.witness, left: rootOf(recorded.slice(0, 1)) };
    return expectFailure(force(atOne, { ...split, witness }), "root-opening");
  });

  test("an append to another history", () =>
    expectFailure(force(atOne, { ...idle, peaks: [rootOf(smaller)] }), "history-append"));

  test("a round left open", async () => {
    const link = await force(atOne, { ...split, closes: false });
    expect(link.failed).toEqual([]);
    expect(() => verifyLink(link)).toThrow("proof-of-work");
    await expectFailure(force(atOne, { ...split, closes: false }, { claim: { closed: embed(1) } }));
  });

  test("a genesis that is not empty", async () => {
    const step = {
      ...start,
      genesis: { ...ledger.genesis, globalRoot: statementOf(atOne.state).globalRoot },
    };
    const link = await force(BLANK_LINK, step);
    expect(() => verifyLink(link)).toThrow("other-genesis");
    await expectFailure(force(BLANK_LINK, step, { claim: { genesis: atOne.state.genesis } }));
  });

  test("a program outside the allowed set, last or earlier, or a set that changes on the way", async () => {
    const lie = await liar({ ...atOne.state, root: atGenesis.state.root });
    expect(() => verifyLink(lie)).toThrow("proof-of-work");
    await expectFailure(force(lie, idle), "merkle-path");

    const keys = PROGRAM_KEYS.with(lie.program, lie.key);
    // With its own set in the state, the circuit is satisfied. The pinned digest stops the folder.
    const { programs } = valuesOf(runProgram(new Circuit(), keys, BLANK_LINK, start));
    const own = await force(
      await liar({ ...lie.state, programs }),
      { ...lift1, peaks: idle.peaks },
      { keys },
    );
    expect(own.failed).toEqual([]);
    expect(() => verifyLink(own)).toThrow("program-set");
    // Nor can it use its own keys under the pinned digest.
    await expectFailure(force(lie, idle, { keys }), "program-set");
  });
});

test("an update in several segments, after a split in the same round, folds", async () => {
  const other = new Ledger(["0", "1"]);
  const prove = (round) => starkOf(round, { largestClass: 8 });
  const round = await other.round({ split: "0", batch: under("01", 70), prove });
  expect(stepsOf(...round).map(({ kind }) => kind)).toEqual(["split", "lift", "lift"]);
  expect(
    verifyHistoryProof(await foldRound(genesisCheckpoint, ...round, { backend }), other.genesis),
  ).toMatchObject(other.statement);
});
