/**
 * A group of conformance vectors puts one kind of question to an implementation. It says what a question and
 * its answer look like, draws up the cases, and answers them with our own code.
 *
 * @module
 */
import type { z } from "zod";
import type { Suite } from "../../spec/1-hashing/suite.js";
import type { Random } from "./random.js";

/** For a case that must be rejected, where chance decides which check is the first to notice. */
export const ANY_RULE = "*";

/** A case before it has been answered. */
export interface DraftCase<Input> {
  /** In kebab case, and unique in its file. */
  readonly id: string;
  /** What it tests, such as "Algorithm 2". The group's statement if left out. */
  readonly statement?: string;
  /** Why the answer is what it is, or which slip the case looks for. */
  readonly reason: string;
  /** Makes the case invalid. Generation fails unless our `Rejection` names this rule, or it is `ANY_RULE`. */
  readonly rule?: string;
  readonly input: Input;
}

/** A case in one line. With a rule it is invalid. */
export type CaseRow<Value> = [id: string, reason: string, value: Value, rule?: string];

export function casesFrom<Value, Input>(
  rows: readonly CaseRow<Value>[],
  inputOf: (value: Value) => Input,
): DraftCase<Input>[] {
  return rows.map(([id, reason, value, rule]) => caseOf(id, reason, inputOf(value), rule));
}

export interface Context {
  /** Seeded for this file alone, so that a change to one group leaves the others as they were. */
  readonly random: Random;
  readonly suite: Suite;
  /** Whether to add the cases that are too large to ship, such as those with several STARKs. */
  readonly large?: boolean;
  /** Stores a file beside the JSON. A long `blob` in an input is then written as patches on the nearest one. */
  attach(name: string, content: Uint8Array): void;
}

export interface Group<Input = unknown, Output = unknown> {
  readonly name: string;
  readonly statement: string;
  /** The task, as a sentence. */
  readonly description: string;
  /** Whether there is a file for each sound suite. Otherwise there is one, and `suite` is poseidon2. */
  readonly perSuite?: boolean;
  /** Objects, made of the shapes in shapes.ts. They admit hostile values: judging those is `answer`'s job. */
  readonly input: z.ZodType<Input>;
  readonly output: z.ZodType<Output>;
  cases(context: Context): DraftCase<Input>[] | Promise<DraftCase<Input>[]>;
  /** Throws a `Rejection` if the input is invalid. */
  answer(input: Input, suite: Suite): Output | Promise<Output>;
}

/** Infers the types of `cases` and `answer` from the shapes. */
export function defineGroup<Input, Output>(group: Group<Input, Output>): Group<Input, Output> {
  return group;
}

export function caseOf<Input>(id: string, reason: string, input: Input, rule?: string): DraftCase<Input> {
  return { id, reason, rule, input };
}

/** Makes invalid cases, each of them the honest input with some fields changed. */
export function variantsOf<Input>(honest: Input) {
  return (id: string, rule: string, reason: string, change: Partial<Input>): DraftCase<Input> =>
    caseOf(id, reason, { ...honest, ...change }, rule);
}
