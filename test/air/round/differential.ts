/** Runs the tables and Algorithm 2 side by side, on transcripts that need not be true. */
import fc from "fast-check";
import { expect } from "vitest";
import { check } from "../../../air/engine/checker.js";
import { ROUND_INSTANCE } from "../../../air/round/air.js";
import { planRound } from "../../../air/round/plan.js";
import { flatten } from "../../../air/round/witness/term.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { rejectionOf } from "../../../spec/support/checks.js";
import { depth, flip, hostileRounds } from "../../spec/arbitraries.js";
import { B, Draft } from "./draft.js";
import { claimOf, refusalOf } from "./extractor.js";
import { without } from "./forgeries/forgery.js";

/** The builder hashes honestly, so Table B, the slowest to check, is left out. That only makes the AIR weaker. */
const butB = <T>(items: readonly T[]) => items.toSpliced(B, 2);
const air = without("p2ff", "p2term");
const instance = { air: { ...air, tables: butB(air.tables) }, fixed: butB(ROUND_INSTANCE.fixed) };

/** Lays the transcript out under the roots that it hashes to, and returns Algorithm 2's verdict on it. */
export function compare(mutant: Pick<Round, "batch" | "transcript">) {
  if (mutant.transcript.length === 0 || flatten(mutant) === undefined) return "no witness";
  const draft = new Draft(mutant);
  const round = { ...mutant, ...claimOf(draft) };
  const refusal = refusalOf(round);
  const violations = check(instance, { traces: butB(draft.traces), publicValues: draft.publicValues });
  expect(violations.length === 0, `Algorithm 2: ${refusal}; tables: ${violations[0]?.message}`).toBe(
    refusal === null,
  );
  expect(rejectionOf(() => planRound(round))?.rule ?? null).toBe(refusal);
  return refusal ?? "accepted";
}

/** The edits that the hostile rounds lack: depths moved by a step, and single bits of opened regions. */
function nudge({ batch, transcript }: Round, at: number, bit: number, step: number) {
  const nudged = transcript.map((opcode, i) => {
    if (i !== at % (2 * transcript.length) || !("depth" in opcode)) return opcode;
    if (opcode.op === "O" && step % 2 === 0) return { ...opcode, region: flip(opcode.region, bit) };
    return { ...opcode, depth: step === 0 ? 256 : opcode.depth + step };
  });
  return { batch, transcript: nudged };
}

/** Compares so many mutants, and counts Algorithm 2's verdicts. */
export function compareMutants(numRuns: number) {
  const verdicts: Record<string, number> = {};
  const step = fc.constantFrom(-30, -1, 0, 1, 30);
  fc.assert(
    fc.property(hostileRounds(poseidon2), fc.noBias(fc.nat(999)), depth, step, ({ round }, at, bit, by) => {
      const verdict = compare(nudge(round, at, bit, by));
      verdicts[verdict] = (verdicts[verdict] ?? 0) + 1;
    }),
    { numRuns },
  );
  expect(verdicts["no witness"]).toBeLessThan(numRuns / 3);
  return verdicts;
}
