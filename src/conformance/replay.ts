/**
 * Replays a scenario of the line format. Each batch goes through the working tree, whose round must be the
 * file's to the last opcode, and the file's round goes through Algorithm 2.
 *
 * @module
 */
import { verifyRound } from "../../air/round/verifier.js";
import { equalRoots, type Suite } from "../../spec/1-hashing/suite.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import type { Round } from "../../spec/3-transcripts/round.js";
import { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { Rejection } from "../../spec/support/rejection.js";
import { InputError } from "../base/input-error.js";
import { type Merge, WorkingTree } from "../dictionary/tree/tree.js";
import { formatBinding, formatOpcode, formatRoot, type Scenario, type ScenarioRound } from "./lines.js";
import type { Outcome } from "./outcome.js";

/** Makes the proof file of a round under poseidon2. */
export type Prove = (round: Round) => Promise<Uint8Array>;

/** Yields one outcome a round. With `prove`, a second tree records the same batches under poseidon2. */
export async function* replayLines(
  { name, rounds }: Scenario,
  suite: Suite,
  prove?: Prove,
): AsyncGenerator<Outcome> {
  let [tree, twin] = [WorkingTree.empty(suite), WorkingTree.empty(poseidon2)];
  for (const [i, expected] of rounds.entries()) {
    const id = `scenario ${name}, round ${i + 1}`;
    const merge = mergeInto(tree, expected, id);
    tree = merge.tree;
    const faults = [
      ...differences(expected, merge.round),
      rejection("Algorithm 2 rejects the file's round", () => verifyTranscript(suite, expected)),
    ];
    if (prove !== undefined) {
      const { tree: grown, round } = mergeInto(twin, expected, id);
      twin = grown;
      // The proof protocol has no statement about an empty tree that stays empty.
      const proof = round.newRoot && (await prove(round));
      if (proof !== null) faults.push(rejection("its proof is rejected", () => verifyProof(round, proof)));
    }
    const message = faults.filter((fault) => fault !== undefined).join("\n") || undefined;
    yield { group: suite.name, id, statement: "Theorem 5", status: message ? "failed" : "passed", message };
  }
}

/** Whether the scenario's first root is the one that this suite gives. */
export function startsUnder({ rounds: [first] }: Scenario, suite: Suite): boolean {
  if (first === undefined || !first.submitted.every(({ value }) => suite.isValue(value))) return false;
  return formatRoot(WorkingTree.empty(suite).merge(first.submitted).tree.root) === formatRoot(first.newRoot);
}

function mergeInto(tree: WorkingTree, { submitted }: ScenarioRound, id: string): Merge {
  const unfit = submitted.find(({ value }) => !tree.suite.isValue(value));
  if (unfit === undefined) return tree.merge(submitted);
  throw new InputError(`${id}: ${tree.suite.name} takes values of 32 bytes, not ${unfit.value.length}`);
}

function verifyProof(round: Round, proof: Uint8Array): void {
  const { oldRoot, newRoot } = verifyRound(proof);
  if (!equalRoots(oldRoot, round.oldRoot) || !equalRoots(newRoot, round.newRoot)) {
    throw new Rejection("roots", "the proof is of other roots than the tree's");
  }
}

function differences(file: Round, ours: Round): (string | undefined)[] {
  const differ = (what: string, theirs = "nothing more", mine = "nothing more"): string | undefined =>
    theirs === mine ? undefined : `${what}: the file has ${theirs}, the tree gives ${mine}`;
  const firstOf = (what: string, theirs: string[], mine: string[]): string | undefined => {
    const at = [...theirs, undefined].findIndex((line, i) => line !== mine[i]);
    return at < 0 ? undefined : differ(`${what} ${at}`, theirs[at], mine[at]);
  };
  return [
    firstOf("opcode", file.transcript.map(formatOpcode), ours.transcript.map(formatOpcode)),
    firstOf("applied binding", file.batch.map(formatBinding), ours.batch.map(formatBinding)),
    differ("old root", formatRoot(file.oldRoot), formatRoot(ours.oldRoot)),
    differ("new root", formatRoot(file.newRoot), formatRoot(ours.newRoot)),
  ];
}

function rejection(what: string, verify: () => void): string | undefined {
  const cause = rejectionOf(verify)?.message;
  return cause && `${what}: ${cause}`;
}
