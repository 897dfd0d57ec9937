/**
 * A folder who ignores every check, and runs the real prover on whatever the circuit then holds. Each attempt
 * must fail for its own reason, and the checkpoint that comes of it must not verify.
 */
import { afterAll, describe, expect, test } from "vitest";
import { PROFILES, RELEASED_PROFILES } from "../../air/profiles.js";
import { kept, roundTables, publicValuesOf as valuesOfRound } from "../../air/round/air.js";
import { classesOf } from "../../air/round/classes.js";
import { contextOf } from "../../air/round/envelope.js";
import { planRound } from "../../air/round/plan.js";
import { keyOf } from "../../air/stark/key.js";
import { proveStark } from "../../air/stark/prover.js";
import { openBackend } from "../../fri/backends/node.js";
import { pack } from "../../fri/transcript/words.js";
import { Circuit } from "../../recursion/circuit/circuit.js";
import { tracesOf } from "../../recursion/circuit/traces.js";
import { digestOfPrograms } from "../../recursion/history/allowed.js";
import { checkpointOfSpan } from "../../recursion/history/checkpoint.js";
import { PROGRAM_KEYS } from "../../recursion/history/keys.js";
import { stepsOf } from "../../recursion/history/plan.js";
import { programOf, runProgram } from "../../recursion/history/programs.js";
import { HISTORY_SYSTEM, LOG_HEIGHT } from "../../recursion/history/protocol.js";
import { proveTask } from "../../recursion/history/prover.js";
import { asDigest, publicValuesOfSpan } from "../../recursion/history/state.js";
import { verifyHistoryProof, verifySpan } from "../../recursion/history/verifier.js";
import { embed } from "../../spec/primitives/extension.js";
import { roundOf } from "../air/round/rounds.js";
import { fromGenesis, Ledger, lendingKey, openingOf, rootOf, starkOf, under } from "./ledger.js";
import { adoption, releasedGenesis } from "./released.js";
import { splitOf } from "./stepping.js";

const backend = openBackend();
afterAll(() => backend.close());
const { profile } = HISTORY_SYSTEM;

/** Proves a task whatever its circuit says, and claims `claim` in place of the span that it reaches. */
async function force(task, { keys = PROGRAM_KEYS, claim = (span) => span, circuit = new Circuit() } = {}) {
  const span = claim(runProgram(circuit, keys, task));
  const { instance, witness } = tracesOf(circuit, LOG_HEIGHT);
  const publicValues = publicValuesOfSpan(span);
  const proof = await proveStark({ profile, instance, witness: { ...witness, publicValues }, backend });
  return { ...span, program: programOf(task), proof, failed: circuit.failures.map(({ rule }) => rule) };
}

const ledger = new Ledger(["0", "1"]);
const { genesis } = ledger;
const verifyAsCheckpoint = (span, network = genesis) =>
  verifyHistoryProof(checkpointOfSpan(span, network), network);
const extend = (before, step) => ({ kind: "extend", before, step });
const begin = (before, step) => ({ kind: "begin", before, step });
const join = (left, right) => ({ kind: "join", left, right });

const [lift1] = stepsOf(...(await ledger.round({ batch: [...under("10", 2), ...under("11", 2)] })));
const [recorded, split] = [[...ledger.recorded], splitOf(ledger, "1")];
const idle = { kind: "idle", peaks: ledger.history.peaks, closes: true };
const [lift2] = stepsOf(...(await ledger.round({ batch: under("1", 2, "more") })));
const first = await proveTask(fromGenesis(genesis, lift1), { backend });
const second = await proveTask(begin(first, lift2), { backend });

/** A program of the folder's own, which states whatever it is told to. Its key does not depend on that. */
function lyingTraces(span) {
  const circuit = new Circuit();
  circuit.expose(pack(publicValuesOfSpan(span)).map((word) => circuit.hint(word)));
  return tracesOf(circuit, LOG_HEIGHT);
}
const liar = async (span) => ({
  ...span,
  program: 0,
  proof: await proveStark({ profile, ...lyingTraces(span), backend }),
});

/** Without a rule, the circuit is satisfied, and it is the claim that is false. */
async function expectFailure(attempt, rule) {
  const span = await attempt;
  if (rule === undefined) expect(span.failed).toEqual([]);
  else expect(span.failed).toContain(rule);
  // A path that misses the cap unbalances the bus of lists; every other failed check breaks a gate.
  expect(() => verifySpan(span)).toThrow(/^(constraints|bus-balance):/);
}

test("the forcing folder, given a true join, makes a checkpoint that verifies", async () => {
  expect(verifyAsCheckpoint(await force(join(first, second)))).toMatchObject(ledger.statement);
});

// @tests Definition 12
describe("no span verifies from", () => {
  const smaller = recorded.slice(1);
  const rewritten = { ...lift2, newRoot: rootOf(smaller), opening: openingOf(smaller) };

  test("a forged shard proof: the real prover's, for a deletion", async () => {
    const classes = classesOf(PROFILES.default);
    const [{ shape, build }] = planRound(roundOf(recorded, under("1", 2, "more")), { classes }).segments;
    const proof = await proveStark({
      profile: PROFILES.default,
      instance: roundTables(shape).instance,
      witness: { traces: kept(shape, build().witness.traces), publicValues: valuesOfRound(rewritten) },
      context: contextOf(rewritten, 0, 1),
      backend,
    });
    await expectFailure(
      force(extend(first, { ...rewritten, segment: { ...lift2.segment, proof } })),
      "constraints",
    );
  });

  test("a rewritten shard root under a true proof", () =>
    expectFailure(force(extend(first, rewritten)), "proof-of-work"));

  test("a shard's true proof under a weaker profile than the network's", async () => {
    const other = new Ledger(["0", "1"]);
    const prove = (round) => starkOf(round, { profile: RELEASED_PROFILES.small });
    const [step] = stepsOf(...(await other.round({ batch: recorded, prove })));
    await expectFailure(force(fromGenesis(genesis, step)), "profile");
  });

  test("a skipped round", () =>
    expectFailure(force(fromGenesis(genesis, { ...lift2, peaks: [] })), "stale-root"));

  test("a skipped round number", () => {
    const claim = (span) => ({ ...span, to: { ...span.to, rounds: embed(3) } });
    return expectFailure(force(extend(first, idle), { claim }));
  });

  test("a repeated round", () =>
    expectFailure(force(extend(first, { ...lift1, peaks: idle.peaks })), "stale-root"));

  test("a state before that no proof reached", () =>
    expectFailure(
      force(extend({ ...first, to: { ...first.to, root: first.from.root } }, idle)),
      "proof-of-work",
    ));

  test("a false split", () => {
    const witness = { ...split.witness, left: rootOf(recorded.slice(0, 1)) };
    return expectFailure(force(extend(first, { ...split, witness })), "root-opening");
  });

  test("an append to another history", () =>
    expectFailure(force(extend(first, { ...idle, peaks: [rootOf(smaller)] })), "history-append"));

  test("a first step that claims to start at the genesis", () =>
    expectFailure(force(begin(first, idle), { claim: (span) => ({ ...span, from: first.from }) })));

  test("a join of spans that are swapped", () => expectFailure(force(join(second, first)), "span-gap"));

  test("a join of spans that overlap", () => expectFailure(force(join(first, first)), "span-gap"));

  test("a join with a true span of another genesis", async () => {
    const foreign = await proveTask(begin({ ...first, genesis: first.to.root }, idle), { backend });
    await expectFailure(force(join(first, foreign)), "other-genesis");
  });

  test("a program outside the allowed set, last or earlier, or a set that changes on the way", async () => {
    const rewinding = { ...second, to: { ...second.to, root: first.from.root } };
    const lie = await liar(rewinding);
    expect(() => verifySpan(lie)).toThrow("proof-of-work");
    await expectFailure(force(join(first, lie)), "proof-of-work");

    // With its own set in the span, the circuit is satisfied. The pinned digest stops the folder.
    const own = keyOf(profile, lyingTraces(rewinding).instance).root;
    const keys = PROGRAM_KEYS.with(0, own);
    const foreign = await liar({ ...rewinding, programs: digestOfPrograms(keys) });
    const extended = await force(extend(foreign, { ...idle, peaks: ledger.history.peaks }), { keys });
    expect(extended.failed).toEqual([]);
    expect(() => verifySpan(extended)).toThrow("program-set");
    // Nor can it join that span to one of the pinned set.
    await expectFailure(
      force(join(first, foreign), { circuit: lendingKey(PROGRAM_KEYS[0], own) }),
      "program-set",
    );
  });

  test("a false released checkpoint", () => {
    const checkpoint = { ...adoption.checkpoint, globalRoot: releasedGenesis.globalRoot };
    return expectFailure(force({ ...adoption, checkpoint }), "proof-of-work");
  });
});

test("a true span that does not start at the genesis is no checkpoint, whatever origin its file names", () => {
  verifySpan(second);
  expect(() => verifyAsCheckpoint(second)).toThrow("proof-of-work");
  const origin = { ...genesis, globalRoot: asDigest(second.from.root) };
  expect(() => verifyHistoryProof(checkpointOfSpan(second, origin))).toThrow("span-origin");
});

test("two splits and an update in two segments fold, cut within the chain, where no checkpoint can end", async () => {
  const other = new Ledger(["0", "1"]);
  const prove = (round) => starkOf(round, { classes: classesOf(PROFILES.default).slice(0, 1) });
  const steps = stepsOf(...(await other.round({ splits: ["1", "0"], batch: under("01", 50), prove })));
  expect(steps.map(({ kind }) => kind)).toEqual(["split", "split", "lift", "lift"]);
  let left = await proveTask(fromGenesis(genesis, steps[0]), { backend });
  for (const step of steps.slice(1, 3)) left = await proveTask(extend(left, step), { backend });
  expect(() => verifyAsCheckpoint(left)).toThrow("proof-of-work");
  const right = await proveTask(begin(left, steps[3]), { backend });
  expect(verifyAsCheckpoint(await proveTask(join(left, right), { backend }))).toMatchObject(other.statement);
});
