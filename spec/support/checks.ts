/**
 * Each of the two verifiers is written once, as a sequence of named checks, and hands the outcome of
 * every check to a `Check`. The real verifiers use `enforcing`. The counterexamples pass another, to see
 * what one check is worth, and so does whoever wants to watch a verifier at work.
 *
 * @module
 */

import { Rejection } from "./rejection.js";
import type { RejectionRule } from "./rules.js";

export interface Requirement {
  /** The statement of the paper that makes it. */
  readonly statement: string;
  /** What must hold, as a sentence. */
  readonly demands: string;
}

/** Returns `holds`, if it returns at all. `at` is the index of the item under scrutiny, if there is one. */
export type Check<Rule extends string> = (rule: Rule, holds: boolean, at?: number) => boolean;

/** Rejects at the first check that fails. `item` says what an index counts, such as "opcode". */
export function enforcing<Rule extends RejectionRule>(
  rules: Readonly<Record<Rule, Requirement>>,
  item: string,
): Check<Rule> {
  return (rule, holds, at) => {
    if (holds) return true;
    const { demands, statement } = rules[rule];
    throw new Rejection(rule, at === undefined ? demands : `at ${item} ${at}, ${demands}`, statement);
  };
}

/** Runs a verifier, and gives its "no" as a value: `null` means that it accepted. */
export function rejectionOf(verify: () => unknown): Rejection | null {
  try {
    verify();
    return null;
  } catch (error) {
    if (error instanceof Rejection) return error;
    throw error;
  }
}
