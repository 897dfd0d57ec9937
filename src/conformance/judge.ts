/**
 * A question, a reply, and whether the reply is right. Our own implementation replies as any other does.
 *
 * @module
 */
import { z } from "zod";
import { SUITES } from "../../spec/1-hashing/suites.js";
import { Rejection } from "../../spec/support/rejection.js";
import { type Case, type CaseFile, decode } from "./case-file.js";
import type { Group } from "./group.js";

export interface Question {
  readonly id: string;
  readonly group: string;
  readonly suite?: CaseFile["suite"];
  readonly input: Record<string, unknown>;
}

export const reply = z.object({
  id: z.string(),
  result: z.enum(["valid", "invalid", "declined", "error"]),
  output: z.record(z.string(), z.unknown()).nullish(),
  /** For people, and never compared: another implementation may make its checks in another order. */
  message: z.string().nullish(),
});

export type Reply = z.output<typeof reply> & { rule?: string };

export async function ourReply(group: Group, { id, suite, input }: Question): Promise<Reply> {
  const decoded = decode(group.input, input, `${id} is not a question of its group`);
  try {
    const output = z.encode(group.output, (await group.answer(decoded, SUITES[suite ?? "poseidon2"])) ?? {});
    return { id, result: "valid", output: output as Record<string, unknown> };
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    return { id, result: "invalid", rule: error.rule, message: error.message };
  }
}

/** What is wrong with the reply, if anything. */
export function faultOf(expected: Case, { result, output, message }: Reply): string | undefined {
  const said = message ? `: ${brief(message, 300)}` : "";
  if (result === "error") return `could not answer${said}`;
  if (result === "declined") return "declined one case of a group that it had taken on";
  if (expected.result === "invalid") {
    return result === "invalid" ? undefined : `accepted an input that breaks the rule ${expected.rule}`;
  }
  if (result === "invalid") return `rejected a valid input${said}`;
  return difference(expected.output, output ?? {}, "output");
}

/** The first place at which the answer departs from the expected one. Fields beyond those asked are free. */
function difference(expected: unknown, found: unknown, path: string): string | undefined {
  const isNested = (value: unknown): value is Record<string, unknown> =>
    typeof value === "object" && value !== null;
  if (!isNested(expected) || !isNested(found) || Array.isArray(expected) !== Array.isArray(found)) {
    const show = (value: unknown): string => brief(JSON.stringify(value) ?? "nothing", 140);
    return expected === found ? undefined : `${path}: expected ${show(expected)}, found ${show(found)}`;
  }
  const isList = Array.isArray(expected);
  for (const [key, value] of Object.entries(expected)) {
    const fault = difference(value, found[key], isList ? `${path}[${key}]` : `${path}.${key}`);
    if (fault !== undefined) return fault;
  }
  if (!isList || found.length === expected.length) return undefined;
  return `${path}: expected ${expected.length} items, found ${found.length}`;
}

export function brief(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit)}…`;
}
