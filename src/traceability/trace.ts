/**
 * The traceability index: for each statement of the paper, where it is specified, proved, tested, implemented,
 * enforced and exemplified. The build writes it beside this module, so an installed package has it too.
 *
 * @module
 */
import { readFileSync } from "node:fs";
import type { Purpose } from "./lookups.js";
import type { Statement } from "./statements.js";

/** A place in the repository. */
export interface Place {
  readonly file: string;
  readonly line: number;
  /** A declaration's name or a test's title; `null` for a whole module. */
  readonly name: string | null;
}

export interface StatementTrace extends Statement {
  /** What it says, in plain words. */
  readonly words: string;
  /** The names of the statements that it rests on. */
  readonly uses: string[];
  /** The file of spec/ in which to start reading. */
  readonly module: string | null;
  /** Each with its doc comment, which says what the code does and why the statement holds. */
  readonly spec: (Place & { readonly says: string })[];
  /** Its definitions and theorems in Coq, each with its comment and its text. Empty where there are none. */
  readonly formal: (Place & { readonly says: string; readonly code: string })[];
  readonly tests: Place[];
  readonly implementations: Place[];
  /** Rules of the round's AIR. */
  readonly constraints: { readonly table: string; readonly rule: string; readonly source: string }[];
  /** Lookups of the round's AIR: what a table receives from a bus. */
  readonly lookups: (Purpose & { readonly table: string; readonly lookup: string; readonly bus: string })[];
  /** The ids of conformance cases, by file. */
  readonly vectors: { readonly file: string; readonly cases: string[] }[];
}

export const INDEX_FILE = new URL("../traceability/index.json", import.meta.url);

export function loadIndex(): StatementTrace[] {
  try {
    return JSON.parse(readFileSync(INDEX_FILE, "utf8"));
  } catch (cause) {
    throw new Error("the traceability index is missing or damaged; `npm run build` writes it", { cause });
  }
}
