import type { Command } from "commander";
import { InputError } from "../../base/input-error.js";
import { findStatement } from "../../traceability/statements.js";
import { loadIndex, type Place, type StatementTrace } from "../../traceability/trace.js";
import { type Report, reporting } from "../report.js";
import { count, examples, table } from "../text.js";

export function registerSpec(program: Command): void {
  const spec = program.command("spec").description("trace the paper's statements to the code, and back");

  spec
    .command("list")
    .description("list the statements, each with its module and how much refers to it")
    .argument("[path]", "only the statements that this file or folder of the repository refers to")
    .addHelpText("after", examples("rsmt spec list", "rsmt spec list src/dictionary/tree/merge.ts"))
    .action(reporting(list));

  spec
    .command("show")
    .description("say a statement in plain words, with its lemmas, code, Coq, tests, constraints and vectors")
    .argument("<statement...>", "its name or its label")
    .addHelpText("after", examples('rsmt spec show "Theorem 4"', "rsmt spec show thm:round --json"))
    .action(reporting(show));
}

const casesOf = ({ vectors }: StatementTrace): number =>
  vectors.reduce((sum, { cases }) => sum + cases.length, 0);

function refersTo({ spec, formal, tests, implementations, vectors }: StatementTrace, path: string): boolean {
  const wanted = path.replaceAll("\\", "/").replace(/^\.\/|\/$/g, "");
  return [...spec, ...formal, ...tests, ...implementations, ...vectors].some(({ file }) =>
    `${file}/`.startsWith(`${wanted}/`),
  );
}

async function list(path: string | undefined): Promise<Report> {
  const traces = loadIndex().filter((trace) => path === undefined || refersTo(trace, path));
  if (traces.length === 0) {
    throw new InputError(`nothing in ${path} refers to a statement; give a path from the repository's root`);
  }
  const rows = traces.map((trace) => [
    trace.name,
    trace.label ?? "-",
    trace.module ?? "-",
    ...[
      trace.tests.length,
      trace.implementations.length,
      trace.constraints.length,
      casesOf(trace),
      trace.formal.length,
    ].map((n) => n || "-"),
  ]);
  return {
    json: traces,
    text: table([["statement", "label", "module", "tests", "fast", "rules", "vectors", "formal"], ...rows]),
  };
}

const wrapped = (text: string): string[] =>
  (text.match(/\S.{0,95}(?=\s|$)/g) ?? []).map((line) => `  ${line}`);

function summary({ name, title, spec, constraints, lookups }: StatementTrace): string[] {
  const enforced = [count(constraints.length, "AIR rule"), count(lookups.length, "lookup")].join(", ");
  return [
    name,
    title,
    `${spec[0].file}:${spec[0].line}`,
    constraints.length + lookups.length > 0 ? enforced : "",
  ];
}

/** One row for all the lookups of a table that serve one purpose. The JSON names each. */
function lookupRows({ lookups }: StatementTrace): string[][] {
  const rows = lookups.map(({ table, bus, says }) => [table, bus, says].join("\t"));
  return [...new Set(rows)].map((row) => {
    const [table, bus, says] = row.split("\t");
    return [table, `${rows.filter((other) => other === row).length} on ${bus}`, says];
  });
}

async function show(words: string[]): Promise<Report> {
  const query = words.join(" ");
  const name = findStatement(query)?.name;
  const index = loadIndex();
  const trace = index.find((entry) => entry.name === name);
  if (trace === undefined) {
    throw new InputError(`the paper has no statement "${query}"; \`rsmt spec list\` names them all`);
  }
  const row = ({ file, line, name }: Place): string[] => [`${file}:${line}`, name ?? ""];
  const section = (title: string, lines: string[]): string[] =>
    lines.length === 0 ? [] : ["", title, ...lines];
  const passage = (place: Place, text: string): string[] => [
    ...table([row(place)]),
    ...text.split("\n").map((line) => `    ${line}`.trimEnd()),
  ];
  const specified = trace.spec.flatMap((place) => passage(place, place.says));
  const formal = trace.formal.flatMap((place) => passage(place, `(* ${place.says} *)\n${place.code}`));
  const used = index.filter(({ name }) => trace.uses.includes(name));
  const text = [
    `${trace.name}: ${trace.title}${trace.label === null ? "" : ` (${trace.label})`}`,
    "",
    ...wrapped(trace.words),
    ...section("Uses (each has its own `rsmt spec show`)", table(used.map(summary))),
    ...section("Specification", specified),
    ...section("Formal statement, in Coq", formal),
    ...section("Tests", table(trace.tests.map(row))),
    ...section("Fast implementation", table(trace.implementations.map(row))),
    ...section("AIR rules", table(trace.constraints.map(({ table, rule, source }) => [table, rule, source]))),
    ...section("AIR lookups", table(lookupRows(trace))),
    ...section("Vectors", table(trace.vectors.map(({ file, cases }) => [file, count(cases.length, "case")]))),
  ];
  return { json: trace, text };
}
