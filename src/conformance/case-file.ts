/**
 * A vector file: the cases of one group under one suite, as JSON.
 *
 * @module
 */
import { z } from "zod";
import { InputError } from "../base/input-error.js";
import { named } from "./shapes.js";

export const VERSION = 1;

const kebab = named(
  "name",
  "A name in kebab case.",
  z.string().regex(/^[a-z0-9]+(-[a-z0-9]+)*$/, "expected a name in kebab case"),
);
const statement = named("statement", "The statement or section of the paper under test.", z.string().min(1));
const reason = named("reason", "Why the result is what it is, or the slip looked for.", z.string().min(1));
const fields = z.record(z.string(), z.unknown());

/** The shape of a case whose input and output have the given shapes. */
export function caseShape<Input extends z.ZodType, Output extends z.ZodType>(input: Input, output: Output) {
  const common = { id: kebab, statement, reason, input };
  return z.discriminatedUnion("result", [
    z.object({ ...common, result: z.literal("valid"), output }),
    z.object({ ...common, result: z.literal("invalid"), rule: kebab }),
  ]);
}

export const caseFile = z.object({
  version: z.literal(VERSION, `this release reads version ${VERSION}`),
  group: kebab,
  suite: z.enum(["sha256", "poseidon2"]).optional(),
  seed: z.int().optional(),
  description: z.string(),
  cases: z.array(caseShape(fields, fields)).min(1, "expected at least one case"),
});

export type CaseFile = z.output<typeof caseFile>;
export type Case = CaseFile["cases"][number];

/** "transcript.sha256", or "field" for a group that needs no suite. */
export function titleOf({ group, suite }: { group: string; suite?: string }): string {
  return suite === undefined ? group : `${group}.${suite}`;
}

export function parseCaseFile(text: string): CaseFile {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new InputError(`not JSON: ${(error as Error).message}`);
  }
  return decode(caseFile, json, "not a vector file");
}

/** Reads JSON in a shape, or says which field is at fault. */
export function decode<Value>(shape: z.ZodType<Value>, json: unknown, complaint: string): Value {
  const parsed = shape.safeParse(json);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(`${complaint}: ${path.length > 0 ? `at ${z.core.toDotPath(path)}, ` : ""}${message}`);
}

/** Indented JSON in which a flat list, or a short flat object, takes one line. */
export function formatJson(value: unknown): string {
  const isScalar = (item: unknown): boolean => typeof item !== "object" || item === null;
  function format(node: unknown, indent: string): string {
    if (isScalar(node)) return JSON.stringify(node);
    const isList = Array.isArray(node);
    const entries = Object.entries(node as object).filter(([, item]) => item !== undefined);
    const parts = entries.map(
      ([key, item]) => (isList ? "" : `${JSON.stringify(key)}: `) + format(item, `${indent}  `),
    );
    const [open, close] = isList ? "[]" : "{}";
    const line = open + parts.join(", ") + close;
    if (entries.every(([, item]) => isScalar(item)) && (isList || line.length <= 180)) return line;
    return `${open}\n${parts.map((part) => `${indent}  ${part}`).join(",\n")}\n${indent}${close}`;
  }
  return `${format(value, "")}\n`;
}
