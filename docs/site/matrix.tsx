/**
 * The traceability matrix: from each statement to its code, tests, rules and vectors, and from each file back.
 *
 * @module
 */
import type { ComponentChildren, JSX } from "preact";
import { count } from "../../src/cli/text.js";
import type { Place, StatementTrace } from "../../src/traceability/trace.js";
import { anchorOf } from "./chapters.js";
import { Citation, Grid, listed, markdown, type Page, PlaceLink, sourceUrl, tableUrl } from "./page.js";

export const evidenceUrl = (statement: string): string => `~/matrix/statements.html#${anchorOf(statement)}`;

export interface Reference {
  readonly statement: string;
  readonly file: string;
  /** A vector file refers to a statement as a whole. */
  readonly line?: number;
}

export function referencesOf(index: readonly StatementTrace[]): Reference[] {
  return index.flatMap(({ name: statement, spec, formal, implementations, tests, vectors }) =>
    [...spec, ...formal, ...implementations, ...tests, ...vectors].map((place) => ({ ...place, statement })),
  );
}

/** Links into the book, one for each statement referred to. */
export function citations(references: readonly Reference[]): ComponentChildren {
  return listed(
    [...new Set(references.map(({ statement }) => statement))].map((name) => <Citation text={name} />),
  );
}

function evidence({
  name,
  title,
  spec,
  formal,
  implementations,
  tests,
  constraints,
  lookups,
  uses,
  vectors,
}: StatementTrace): string {
  const places = (kind: string, list: readonly Place[]): ComponentChildren[][] =>
    list.map((place) => [kind, <PlaceLink {...place} />, place.name ?? "the whole module"]);
  const tables = [...new Set(constraints.map(({ table }) => table))].map((table) => [
    "AIR rules",
    <a href={tableUrl(table)}>Table {table}</a>,
    listed(
      constraints
        .filter((one) => one.table === table)
        .map(({ rule }) => <a href={tableUrl(table, rule)}>{rule}</a>),
    ),
  ]);
  const received = [...new Set(lookups.map(({ table }) => table))].map((table) => [
    "lookups",
    <a href={tableUrl(table)}>Table {table}</a>,
    [...new Set(lookups.filter((one) => one.table === table).map(({ says }) => says))].join("; "),
  ]);
  const cases = vectors.map(({ file, cases }) => [
    "vectors",
    <a href={sourceUrl(file)}>{file}</a>,
    <details>
      <summary>{count(cases.length, "case")}</summary>
      {cases.join(", ")}
    </details>,
  ]);
  const rows = [
    ...uses.map((used) => ["uses", <Citation text={used} />, ""]),
    ...places("spec", spec),
    ...places("Coq", formal),
    ...places("fast code", implementations),
    ...tables,
    ...received,
    ...places("test", tests),
    ...cases,
  ];
  return markdown(
    `## ${name}`,
    <p>
      {title}. Read <Citation text={name} /> in the book.
    </p>,
    <div class="evidence">
      <Grid head={["kind", "where", "what"]} rows={rows} />
    </div>,
  );
}

function row({
  name,
  title,
  spec,
  formal,
  tests,
  implementations,
  constraints,
  vectors,
}: StatementTrace): ComponentChildren[] {
  const tally = ({ length }: readonly unknown[]): JSX.Element | string =>
    length === 0 ? "" : <a href={evidenceUrl(name)}>{length}</a>;
  return [
    <Citation text={name} />,
    title,
    listed(spec.map((place) => <a href={sourceUrl(place.file, place.line)}>{place.name ?? place.file}</a>)),
    ...[formal, tests, implementations, constraints, vectors.flatMap(({ cases }) => cases)].map(tally),
  ];
}

export function matrix(index: readonly StatementTrace[]): Page {
  const references = referencesOf(index);
  const files = [...new Set(references.map(({ file }) => file))].sort();
  const byFile = files.map((file) => [
    <a href={sourceUrl(file)}>{file}</a>,
    citations(references.filter((reference) => reference.file === file)),
  ]);
  return {
    title: "Traceability",
    path: "matrix/index",
    markdown: markdown(
      "# Traceability",
      `Where each statement of the paper is specified, proved, tested, implemented, enforced and exemplified. A number leads to
[the list behind it](~/matrix/statements.html). The links also run backwards: [each file](~/matrix/files.html) names its
statements, as do the margins of the source and the rules of [the tables](~/tables/index.html). \`rsmt spec\` prints
the same index.`,
      <div class="wide matrix">
        <Grid
          head={["statement", "title", "spec", "Coq", "tests", "fast code", "AIR rules", "vectors"]}
          rows={index.map(row)}
        />
      </div>,
    ),
    children: [
      {
        title: "By statement",
        path: "matrix/statements",
        markdown: markdown("# By statement", ...index.map(evidence)),
      },
      {
        title: "By file",
        path: "matrix/files",
        markdown: markdown("# By file", <Grid head={["file", "statements"]} rows={byFile} />),
      },
    ],
  };
}
