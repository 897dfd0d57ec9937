/**
 * The programs of the history proof. Each proves a span:
 *
 * - `idle`, `split` and the `lift`s take one step, either from any state at all, or from the end of a proved span;
 * - `join` verifies two spans that meet;
 * - `adopt` verifies a checkpoint of version 1, which is the span from its genesis to its state.
 *
 * They share one AIR and one shape, so one piece of circuit can verify any of them, given its key.
 *
 * @module
 */
import { roundTables } from "../../air/round/air.js";
import { roundKey } from "../../air/round/verifier.js";
import type { StarkStatement } from "../../air/stark/statement.js";
import type { StarkRule } from "../../fri/transcript/reader.js";
import { pack } from "../../fri/transcript/words.js";
import { SUITE_IDS } from "../../spec/9-network/genesis.js";
import { TAGS } from "../../spec/9-network/hash.js";
import type { Ext } from "../../spec/primitives/extension.js";
import { Rejection } from "../../spec/support/rejection.js";
import type { Circuit, DigestWires, Wire } from "../circuit/circuit.js";
import { assertDigest, bitHint, coordinatesOf, hintIf, selectDigest } from "../circuit/gadgets.js";
import { verifyInCircuit } from "../machine.js";
import { digestOfPrograms, keyHint, type ProgramKeys } from "./allowed.js";
import type { Checkpoint, Origin } from "./checkpoint.js";
import { historyRootInCircuit } from "./closing.js";
import { commitInCircuit, digestHint, zeroDigest } from "./hashing.js";
import { HISTORY_SYSTEM, type LiftProgram, liftFor, PROGRAMS } from "./protocol.js";
import { RELEASED_PROGRAM_KEYS, RELEASED_SYSTEM, releasedStateDigest } from "./released.js";
import {
  type FoldState,
  mapState,
  nativeSponge,
  type ProvedSpan,
  type Span,
  type SpanScope,
  spanDigest,
  stateDigest,
} from "./state.js";
import { idle, lift, type SegmentCheck, type Step, splitStep } from "./steps.js";

/** A state from which a new span begins. */
export interface Beginning extends Omit<SpanScope<Ext>, "programs"> {
  readonly to: FoldState<Ext>;
}

/** All that one proof needs. */
export type Task =
  | { readonly kind: "begin"; readonly before: Beginning; readonly step: Step }
  | { readonly kind: "extend"; readonly before: ProvedSpan; readonly step: Step }
  | { readonly kind: "join"; readonly left: ProvedSpan; readonly right: ProvedSpan }
  | { readonly kind: "adopt"; readonly checkpoint: Checkpoint; readonly origin: Origin };

/** A circuit, the programs that it allows, and how it checks a STARK. Tests replace the last, to be quick. */
interface Layout {
  readonly circuit: Circuit;
  readonly keys: ProgramKeys;
  readonly verify: typeof verifyInCircuit;
}

const ALLOWED: StarkRule = { rule: "program-set", detail: "a proof is not by one of the allowed programs" };
const GENESIS: StarkRule = { rule: "other-genesis", detail: "the spans are of different networks" };
const PROFILE: StarkRule = { rule: "profile", detail: "the network's shards prove under another profile" };
const GAP: StarkRule = { rule: "span-gap", detail: "the second span does not start where the first ends" };

function liftOf(step: Extract<Step, { kind: "lift" }>): LiftProgram {
  const program = liftFor(step.profileId, step.segment.shape);
  if (program === undefined)
    throw new Rejection("unfoldable", "no program verifies a proof of this profile and shape");
  return program;
}

/** The number of the program that does a task. */
export function programOf(task: Task): number {
  const work = "step" in task ? task.step : task;
  return work.kind === "lift"
    ? PROGRAMS.indexOf(liftOf(work))
    : PROGRAMS.findIndex(({ name }) => name === work.kind);
}

/** Lays out the task's program, and returns the span that it proves. */
export function runProgram(
  circuit: Circuit,
  keys: ProgramKeys,
  task: Task,
  verify: Layout["verify"] = verifyInCircuit,
): Span {
  const layout = { circuit, keys, verify };
  if (task.kind === "join") return join(layout, task.left, task.right);
  if (task.kind === "adopt") return adopt(layout, task.checkpoint, task.origin);
  return takeStep(layout, task);
}

const valuesOf = (wires: readonly Wire[]): Ext[] => wires.map(({ value }) => value);
const stateValues = (state: FoldState<Wire>): FoldState<Ext> => mapState(state, ({ value }) => value);

function scopeValues({ genesis, profile, programs }: SpanScope<Wire>): SpanScope<Ext> {
  return { genesis: valuesOf(genesis), profile: profile.value, programs: valuesOf(programs) };
}

/** A span's scope, and the key of the program that proved it. The scope's set of programs holds that key. */
function scopeHint(
  { circuit, keys }: Layout,
  { genesis, profile }: Beginning,
  program: number,
): SpanScope<Wire> & { key: DigestWires } {
  return {
    genesis: genesis.map((word) => circuit.hint(word)),
    profile: circuit.hint(profile),
    ...keyHint(circuit, keys, program),
  };
}

/** The statement of a STARK whose public values are a digest. */
function exposing(circuit: Circuit, key: DigestWires, digest: DigestWires, system = HISTORY_SYSTEM) {
  const publicValues = digest.flatMap((word) => coordinatesOf(circuit, word));
  return { ...system, key, publicValues, context: [] } satisfies StarkStatement<Wire>;
}

function takeStep(layout: Layout, task: Extract<Task, { step: Step }>): Span {
  const { circuit, verify } = layout;
  const earlier = task.kind === "extend" ? task.before : undefined;
  const scope = scopeHint(layout, task.before, earlier?.program ?? 0);
  const before = mapState(task.before.to, (word) => circuit.hint(word));
  const here = stateDigest(circuit, before);

  // One bit decides both whether a proof is checked and where the span starts. So a span that skips the check
  // claims nothing of how its first state came about.
  const goesOn = bitHint(circuit, earlier !== undefined);
  const start = earlier ? stateDigest(nativeSponge(), earlier.from) : valuesOf(zeroDigest(circuit));
  const startWires = start.map((word) => hintIf(circuit, goesOn, word));
  const from = selectDigest(circuit, goesOn, here, startWires);
  verify(
    circuit,
    exposing(circuit, scope.key, spanDigest(circuit, scope, from, here)),
    earlier?.proof,
    goesOn,
  );

  const after = advance(circuit, before, task.step, (publicValues, context) => {
    if (task.step.kind !== "lift") return;
    const { profile, shape } = liftOf(task.step);
    // Otherwise a new network's history could take in proofs under a weaker profile than its genesis names.
    circuit.assertEqual(scope.profile, circuit.scalar(profile.id), PROFILE);
    const { instance, logHeights } = roundTables(shape);
    const key = pack(roundKey(profile).root).map(circuit.constant);
    const statement = { profile, air: instance.air, logHeights, key, publicValues, context };
    verify(circuit, statement, task.step.segment.proof);
  });
  circuit.expose(spanDigest(circuit, scope, from, stateDigest(circuit, after)));
  return { ...scopeValues(scope), from: earlier?.from ?? stateValues(before), to: stateValues(after) };
}

/** The state after a step. */
export function advance(
  circuit: Circuit,
  before: FoldState<Wire>,
  step: Step,
  checkSegment: SegmentCheck,
): FoldState<Wire> {
  if (step.kind === "idle") return idle(circuit, before, step);
  return step.kind === "split" ? splitStep(circuit, before, step) : lift(circuit, before, step, checkSegment);
}

function join(layout: Layout, ...spans: [ProvedSpan, ProvedSpan]): Span {
  const { circuit, verify } = layout;
  const [left, right] = spans.map((span) => {
    const scope = scopeHint(layout, span, span.program);
    const [from, to] = [span.from, span.to].map((state) =>
      stateDigest(nativeSponge(), state).map((word) => circuit.hint(word)),
    );
    verify(circuit, exposing(circuit, scope.key, spanDigest(circuit, scope, from, to)), span.proof);
    return { ...scope, from, to };
  });
  // The whole state is compared, with its cursor and its chain. Otherwise a round, an update or a segment could be
  // left out or counted twice.
  assertDigest(circuit, left.to, right.from, GAP);
  // Only the left scope is exposed. Otherwise the right span could be by any program, or under any profile.
  assertDigest(circuit, left.programs, right.programs, ALLOWED);
  assertDigest(circuit, [...left.genesis, left.profile], [...right.genesis, right.profile], GENESIS);
  circuit.expose(spanDigest(circuit, left, left.from, right.to));
  return { ...scopeValues(left), from: spans[0].from, to: spans[1].to };
}

function adopt({ circuit, keys, verify }: Layout, checkpoint: Checkpoint, origin: Origin): Span {
  const [alpha, rounds] = [checkpoint.alpha, checkpoint.rounds].map((number) => circuit.baseHint(number));
  const profile = circuit.scalar(RELEASED_SYSTEM.profile.id);
  const between = (n: Wire, roots: Checkpoint | Origin, history: DigestWires): FoldState<Wire> => ({
    rounds: n,
    cursor: circuit.zero,
    scheme: digestHint(circuit, roots.schemeCommitment),
    root: digestHint(circuit, roots.globalRoot),
    history,
    chain: zeroDigest(circuit),
  });
  const from = between(circuit.zero, origin, historyRootInCircuit(circuit, circuit.zero, [], []));
  const to = between(rounds, checkpoint, digestHint(circuit, checkpoint.historyRoot));
  // The old proof names only g. Computing g from the first state ties that state to it.
  const header = [alpha, circuit.scalar(SUITE_IDS.poseidon2), profile];
  const settings = digestHint(circuit, origin.settings);
  const genesis = commitInCircuit(circuit, TAGS.genesis, header, from.scheme, from.root, settings);

  // The released keys are constants of this program, and exactly one of them is taken.
  const chosen = RELEASED_PROGRAM_KEYS.map((_, program) => bitHint(circuit, program === checkpoint.program));
  circuit.assertEqual(chosen.reduce(circuit.add), circuit.one, ALLOWED);
  const key = RELEASED_PROGRAM_KEYS.reduce(
    (sum, words, program) =>
      pack(words).map((word, i) => circuit.mulAdd(chosen[program], circuit.constant(word), sum[i])),
    zeroDigest(circuit),
  );
  const stated = releasedStateDigest(circuit, alpha, genesis, to);
  verify(circuit, exposing(circuit, key, stated, RELEASED_SYSTEM), checkpoint.proof);

  const scope = { genesis, profile, programs: digestOfPrograms(keys).map((word) => circuit.hint(word)) };
  circuit.expose(spanDigest(circuit, scope, stateDigest(circuit, from), stateDigest(circuit, to)));
  return { ...scopeValues(scope), from: stateValues(from), to: stateValues(to) };
}
