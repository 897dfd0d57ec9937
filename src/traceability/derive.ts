/**
 * Derives the traceability index from a checkout: from the tags in its comments, the sources of the AIR's
 * rules, and the statements that its conformance cases cite.
 *
 * @module
 */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Air } from "../../air/engine/table.js";
import { formalTagsIn } from "./formal.js";
import { citedIn, STATEMENTS } from "./statements.js";
import { type TagKind, tagsIn } from "./tags.js";
import type { StatementTrace } from "./trace.js";

/** The folders in which each tag belongs. */
const HOMES: Record<TagKind, readonly string[]> = {
  statement: ["spec"],
  implements: ["fri", "air", "recursion", "src"],
  tests: ["test"],
};

/** A name, then perhaps a clause, then perhaps a label: "Theorem 1(ii) (thm:inclusion-cert)". */
const CITATION = /^(\w+ \d+)(?:\([a-z]+\))?(?: \(([^()]+)\))?$/;

/** The files under a folder that end in the suffix, sorted, relative to the root and with forward slashes. */
export function filesUnder(root: string, folder: string, suffix: string): string[] {
  if (!existsSync(join(root, folder))) return [];
  return readdirSync(join(root, folder), { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(suffix))
    .map((path) => `${folder}/${path.replaceAll("\\", "/")}`)
    .sort();
}

/** `faults` lists each citation of no statement, and each statement without code or without a test. */
export function deriveIndex(root: string, air: Air): { index: StatementTrace[]; faults: string[] } {
  const faults: string[] = [];
  const traces = new Map<string, Omit<StatementTrace, "module">>(
    STATEMENTS.map((statement) => [
      statement.name,
      { ...statement, spec: [], formal: [], tests: [], implementations: [], constraints: [], vectors: [] },
    ]),
  );
  const tracesCited = (text: string, where: string): Omit<StatementTrace, "module">[] =>
    [...new Set(citedIn(text))].flatMap((name) => {
      if (!traces.has(name)) faults.push(`${where}: the paper has no ${name}`);
      return traces.get(name) ?? [];
    });
  const traceTagged = (citation: string, where: string): Omit<StatementTrace, "module"> | undefined => {
    const [, name, label] = CITATION.exec(citation) ?? [];
    const trace = traces.get(name);
    if (trace !== undefined && (label === undefined || label === trace.label)) return trace;
    faults.push(`${where}: "${citation}" names no statement`);
    return undefined;
  };

  for (const folder of Object.values(HOMES).flat()) {
    for (const file of filesUnder(root, folder, ".ts")) {
      for (const { kind, citation, line, subject, prose } of tagsIn(readFileSync(join(root, file), "utf8"))) {
        const [trace, place] = [traceTagged(citation, `${file}:${line}`), { file, line, name: subject }];
        if (trace === undefined) continue;
        if (!HOMES[kind].includes(folder)) {
          faults.push(`${file}:${line}: @${kind} belongs in ${HOMES[kind].join(", ")}`);
        } else if (kind === "statement") trace.spec.push({ ...place, says: prose });
        else trace[kind === "tests" ? "tests" : "implementations"].push(place);
      }
    }
  }

  for (const file of filesUnder(root, "formal", ".v")) {
    for (const { citation, ...tag } of formalTagsIn(readFileSync(join(root, file), "utf8"))) {
      traceTagged(citation, `${file}:${tag.line}`)?.formal.push({ file, ...tag });
    }
  }

  for (const { name: table, rules } of new Set(air.tables)) {
    for (const { name: rule, source } of rules) {
      for (const trace of tracesCited(source, `rule ${rule} of ${table}`))
        trace.constraints.push({ table, rule, source });
    }
  }

  for (const file of filesUnder(root, "vectors", ".json")) {
    const { cases = [] } = JSON.parse(readFileSync(join(root, file), "utf8"));
    for (const { id, statement = "" } of cases) {
      for (const { vectors } of tracesCited(statement, `${file}, case ${id}`)) {
        if (vectors.at(-1)?.file !== file) vectors.push({ file, cases: [] });
        vectors[vectors.length - 1].cases.push(id);
      }
    }
  }

  const index = [...traces.values()].map(({ name, label, title, ...links }): StatementTrace => {
    if (links.spec.length === 0) faults.push(`${name} has no code`);
    if (links.tests.length === 0) faults.push(`${name} has no test`);
    return { name, label, title, module: links.spec[0]?.file ?? null, ...links };
  });
  return { index, faults };
}
