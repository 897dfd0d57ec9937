/**
 * A run of the specification's own Algorithm 2, recorded so that it can be replayed a step at a time.
 *
 * @module
 */
import type { Suite } from "../../../spec/1-hashing/suite.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import type { TranscriptRule } from "../../../spec/3-transcripts/rules.js";
import { type Entry, enforceTranscriptRules, execute } from "../../../spec/3-transcripts/verifier.js";
import { waiving } from "../../../spec/counterexamples/waivers.js";
import { type Check, rejectionOf } from "../../../spec/support/checks.js";
import type { Rejection } from "../../../spec/support/rejection.js";

export interface Outcome {
  readonly rule: TranscriptRule;
  readonly holds: boolean;
  readonly waived: boolean;
  /** The child in question, for a check that is made of each advised one. */
  readonly side: string | undefined;
}

export interface Step {
  /** An opcode's place in the transcript, or the checks before the first and after the last. */
  readonly at: number | "batch" | "roots";
  readonly checks: Outcome[];
  /** After the step, bottom first. Each entry has the place of the opcode that pushed it. */
  stack: readonly (Entry & { readonly at: number })[];
}

export interface Run {
  readonly steps: readonly Step[];
  /** What the last step ended in; `null` if the round was accepted. */
  readonly rejection: Rejection | null;
}

export function record(suite: Suite, round: Round, waived: readonly TranscriptRule[] = []): Run {
  const steps: Step[] = [{ at: "batch", checks: [], stack: [] }];
  const stepAt = (at: Step["at"]): Step => {
    const last = steps[steps.length - 1];
    if (last.at !== at) steps.push({ at, checks: [], stack: last.stack });
    return steps[steps.length - 1];
  };
  let executed = 0;
  const enforce = waiving(waived, enforceTranscriptRules);
  const check: Check<TranscriptRule> = (rule, holds, at) => {
    const { checks, stack } = stepAt(at ?? (executed === 0 ? "batch" : "roots"));
    const advised = rule.startsWith("coherence")
      ? ["left", "right"].filter((_, i) => stack.at(i - 2)?.advice)
      : [];
    const side = advised[checks.filter((earlier) => earlier.rule === rule).length];
    checks.push({ rule, holds, waived: waived.includes(rule), side });
    return enforce(rule, holds, at);
  };
  const rejection = rejectionOf(() => {
    for (const stack of execute(suite, round, check)) {
      const [step, top] = [stepAt(executed), stack.length - 1];
      step.stack = [...step.stack.slice(0, top), { ...stack[top], at: executed++ }];
    }
  });
  return { steps, rejection };
}
