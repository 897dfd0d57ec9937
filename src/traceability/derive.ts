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
import { purposeOf } from "./lookups.js";
import { citedIn, STATEMENTS } from "./statements.js";
import { type TagKind, tagsIn } from "./tags.js";
import type { StatementTrace } from "./trace.js";
import { usedBy } from "./uses.js";
import { PLAIN_WORDS } from "./words.js";

/** What is gathered from the checkout. The rest of a trace follows from it. */
type Links = Omit<StatementTrace, "module" | "words" | "uses">;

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
  const read = (file: string): string => readFileSync(join(root, file), "utf8");
  const traces = new Map<string, Links>(
    STATEMENTS.map((statement) => [
      statement.name,
      {
        ...statement,
        spec: [],
        formal: [],
        tests: [],
        implementations: [],
        constraints: [],
        lookups: [],
        vectors: [],
      },
    ]),
  );
  const tracesCited = (text: string, where: string): Links[] =>
    [...new Set(citedIn(text))].flatMap((name) => {
      if (!traces.has(name)) faults.push(`${where}: the paper has no ${name}`);
      return traces.get(name) ?? [];
    });
  const traceTagged = (citation: string, where: string): Links | undefined => {
    const [, name, label] = CITATION.exec(citation) ?? [];
    const trace = traces.get(name);
    if (trace !== undefined && (label === undefined || label === trace.label)) return trace;
    faults.push(`${where}: "${citation}" names no statement`);
    return undefined;
  };

  for (const folder of Object.values(HOMES).flat()) {
    for (const file of filesUnder(root, folder, ".ts")) {
      for (const { kind, citation, line, subject, prose } of tagsIn(read(file))) {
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
    for (const { citation, ...tag } of formalTagsIn(read(file))) {
      traceTagged(citation, `${file}:${tag.line}`)?.formal.push({ file, ...tag });
    }
  }

  for (const { name: table, rules, interactions } of new Set(air.tables)) {
    for (const { name: rule, source } of rules) {
      for (const trace of tracesCited(source, `rule ${rule} of ${table}`))
        trace.constraints.push({ table, rule, source });
    }
    for (const interaction of interactions.filter(({ role }) => role === "receive")) {
      const [purpose, where] = [purposeOf(interaction), `lookup ${interaction.name} of ${table}`];
      if (purpose === undefined) faults.push(`${where} enforces no statement`);
      else {
        for (const { lookups } of tracesCited(purpose.source, where))
          lookups.push({ table, lookup: interaction.name, bus: interaction.bus.name, ...purpose });
      }
    }
  }

  for (const file of filesUnder(root, "vectors", ".json")) {
    const { cases = [] } = JSON.parse(read(file));
    for (const { id, statement = "" } of cases) {
      for (const { vectors } of tracesCited(statement, `${file}, case ${id}`)) {
        if (vectors.at(-1)?.file !== file) vectors.push({ file, cases: [] });
        vectors[vectors.length - 1].cases.push(id);
      }
    }
  }

  const all = [...traces.values()];
  const index = all.map((trace): StatementTrace => {
    const { name, label, title, ...links } = trace;
    if (links.spec.length === 0) faults.push(`${name} has no code`);
    if (links.tests.length === 0) faults.push(`${name} has no test`);
    const [words, uses] = [PLAIN_WORDS[name], usedBy(trace, all, read)];
    return { name, label, title, words, uses, module: links.spec[0]?.file ?? null, ...links };
  });
  return { index, faults };
}
