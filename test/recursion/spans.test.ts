/** Spans, joins and adoption, with ideal proofs. dishonest.slow.test.ts repeats the refusals with real ones. */
import { describe, expect, test } from "vitest";
import { PROFILES, RELEASED_PROFILES } from "../../air/profiles.js";
import { classesOf } from "../../air/round/classes.js";
import { Circuit } from "../../recursion/circuit/circuit.js";
import { digestOfPrograms } from "../../recursion/history/allowed.js";
import { firstState, spanOfCheckpoint } from "../../recursion/history/checkpoint.js";
import { PROGRAM_KEYS } from "../../recursion/history/keys.js";
import { NO_STEP, stateAfterStep } from "../../recursion/history/plan.js";
import { publicValuesOfSpan } from "../../recursion/history/state.js";
import { programsDigest } from "../../recursion/history/verifier.js";
import { embed } from "../../spec/primitives/extension.js";
import { Ledger, lendingKey, rootOf, under } from "./ledger.js";
import { adoption, idealAdoption, releasedGenesis } from "./released.js";
import { chain, ideally, liftsOf, runTask, splitOf, stateOfLedger } from "./stepping.js";

// Three rounds in six steps: a split, an update in three segments, and an update after a split.
const ledger = new Ledger(["0", "1"]);
const { genesis } = ledger;
const unproved = { prove: () => null };
const steps = [splitOf(ledger, "0")];
await ledger.round({ splits: ["0"] });
const batches = [under("10", 1), under("110", 1), under("111", 1)];
steps.push(...liftsOf(ledger, "1", ...batches));
await ledger.round({ batch: batches.flat(), ...unproved });
steps.push({ ...splitOf(ledger, "1"), closes: false });
const { history } = ledger;
await ledger.round({ splits: ["1"] });
ledger.history = history;
steps.push(...liftsOf(ledger, "01", under("01", 2)));
await ledger.round({ batch: under("01", 2), ...unproved });

const states = [firstState(genesis)];
for (const step of steps) states.push(stateAfterStep(states.at(-1), step));
const span = (from, to, network = genesis) => chain(network, states[from], ...steps.slice(from, to)).span;
const join = (left, right, circuit) => runTask({ kind: "join", left, right }, circuit);

/** What the verifier of a checkpoint would hold a proof against, if it claimed the span's last state. */
function asCheckpoint({ to }) {
  const claimed = { ...ledger.statement, programsDigest: programsDigest() };
  const whole = spanOfCheckpoint(claimed, genesis);
  return publicValuesOfSpan({ ...whole, to: { ...to, cursor: whole.to.cursor, chain: whole.to.chain } });
}

// @tests Definition 12
test.each([1, 2, 3, 4, 5])(
  "spans that are proved apart and meet at place %i join into the whole",
  (middle) => {
    const { span: whole, exposed, failed } = join(span(0, middle), span(middle, 6));
    expect([failed, whole.to]).toEqual([[], stateOfLedger(ledger)]);
    expect(exposed).toEqual(asCheckpoint(whole));
  },
);

test("a joined span can be extended, and the span of no step is a checkpoint of no round", () => {
  const before = join(span(0, 2), span(2, 5)).span;
  expect(runTask({ kind: "extend", before, step: steps[5] })).toMatchObject({
    failed: [],
    span: { to: states[6] },
  });
  const empty = chain(genesis, states[0], NO_STEP);
  expect([empty.failed, empty.span.to]).toEqual([[], states[0]]);
});

describe("a join refuses spans", () => {
  const [left, right] = [span(0, 1), span(1, 4)];
  const { genesis: stranger } = new Ledger(["0", "1"], 8);

  test.each([
    ["that leave a round out", "span-gap", left, span(4, 6)],
    ["that leave a segment out", "span-gap", span(0, 2), span(3, 4)],
    ["that overlap", "span-gap", span(0, 4), right],
    ["that are swapped", "span-gap", right, left],
    ["that are the same", "span-gap", left, left],
    [
      "that meet but for the cursor",
      "span-gap",
      span(0, 5),
      ideally({ ...span(5, 6), from: { ...states[5], cursor: embed(0) } }, 0),
    ],
    ["of another genesis", "other-genesis", left, span(1, 4, stranger)],
    ["under another profile", "other-genesis", left, ideally({ ...right, profile: embed(2) }, right.program)],
    ["whose left one claims a later end", "stark", { ...left, to: states[4] }, span(4, 6)],
    ["whose right one claims an earlier start", "stark", left, { ...span(4, 6), from: states[1] }],
    ["whose right one is relabelled", "stark", left, { ...span(1, 4, stranger), genesis: left.genesis }],
  ])("%s", (_, rule, first, second) => expect(join(first, second).failed).toEqual([rule]));

  test("of another set of programs, whichever set the folder shows", () => {
    const own = [1, 2, 3, 4, 5, 6, 7, 8];
    const keys = PROGRAM_KEYS.with(right.program, own);
    const foreign = ideally({ ...right, programs: digestOfPrograms(keys) }, right.program, keys);
    expect(join(left, foreign).failed).toEqual(["stark"]);
    expect(join(left, foreign, lendingKey(PROGRAM_KEYS[right.program], own)).failed).toEqual(["program-set"]);
  });
});

test.each([
  ["starts after the genesis", span(1, 6)],
  ["ends within a chain of segments", span(0, 2)],
  ["ends within a round", span(0, 5)],
])("a true span that %s is no checkpoint", (_, partial) => {
  expect(publicValuesOfSpan(partial)).not.toEqual(asCheckpoint(partial));
});

test("a step that checks no proof cannot claim an earlier start", () => {
  const circuit = new Circuit();
  // The folder turns off the bit that says "goes on", which is the first bit after the state's hints.
  let seen = 0;
  const before = { ...span(4, 5), from: states[0], proof: undefined };
  const last = before.to.chain[1];
  circuit.hint = (value) => {
    seen = value === last ? 1 : seen && seen + 1;
    return Circuit.prototype.hint.call(circuit, seen === 2 ? embed(0) : value);
  };
  const { failed, exposed } = runTask({ kind: "extend", before, step: steps[5] }, circuit);
  expect(failed).toEqual(["unused-hint"]);
  expect(exposed).toEqual(publicValuesOfSpan(span(5, 6)));
});

test.each([RELEASED_PROFILES.small, PROFILES.small])(
  "a default network takes no proof of the profile $id",
  (profile) => {
    const step = {
      ...steps[5],
      profileId: profile.id,
      segment: { ...steps[5].segment, shape: classesOf(profile)[0] },
    };
    expect(chain(genesis, states[5], step).failed).toEqual(["profile"]);
    expect(chain({ ...genesis, profileId: profile.id }, states[5], step).failed).toEqual([]);
  },
);

describe("adopting a released checkpoint", () => {
  const other = rootOf(under("0", 1));

  test("yields the span from its genesis to its state", () => {
    const { exposed, failed } = runTask(idealAdoption);
    const renewed = { ...adoption.checkpoint, programsDigest: programsDigest() };
    expect([failed, exposed]).toEqual([[], publicValuesOfSpan(spanOfCheckpoint(renewed, releasedGenesis))]);
  });

  test.each([{ rounds: 2 }, { alpha: 2 }, { globalRoot: other }, { historyRoot: other }, { program: 0 }])(
    "refuses a false one %#",
    (change) => {
      const checkpoint = { ...idealAdoption.checkpoint, ...change };
      expect(runTask({ ...idealAdoption, checkpoint }).failed).toEqual(["stark"]);
    },
  );

  test("refuses another first state, and a key that was not released", () => {
    const origin = { ...releasedGenesis, globalRoot: other };
    expect(runTask({ ...idealAdoption, origin }).failed).toEqual(["stark"]);
    const checkpoint = { ...idealAdoption.checkpoint, program: 10 };
    expect(runTask({ ...idealAdoption, checkpoint }).failed).toContain("program-set");
  });
});
