/**
 * The specification as a book: each statement in symbols, then in words, beside the code that embodies it.
 *
 * @module
 */
import { count } from "../../src/cli/text.js";
import { citedIn } from "../../src/traceability/statements.js";
import type { StatementTrace } from "../../src/traceability/trace.js";
import { anchorOf, CHAPTERS, type Chapter } from "./chapters.js";
import { type Declaration, declarationsOf, summaryOf } from "./checkout.js";
import { FORMULAS } from "./formulas.js";
import { evidenceUrl } from "./matrix.js";
import {
  Citation,
  Formula,
  Grid,
  Listing,
  listed,
  markdown,
  type Page,
  PlaceLink,
  sourceUrl,
  withMathematics,
} from "./page.js";

/** What a chapter shows before its statements: the definitions that the paper does not number. */
const PRELIMINARIES: Readonly<Record<string, readonly (readonly [file: string, ...names: string[]])[]>> = {
  "book/hashing": [
    ["spec/1-hashing/suite.ts", "Suite"],
    ["spec/1-hashing/suites.ts", "sha256", "poseidon2"],
    ["spec/1-hashing/collision.ts", "Collision"],
  ],
  "book/transcripts": [["spec/3-transcripts/round.ts", "Opcode", "Round"]],
};

/** Code of fewer lines than this says little without the code that it uses. */
const SHORT = 6;

function declared(file: string, matches: (declaration: Declaration) => boolean, what: string): Declaration {
  const found = declarationsOf(file).find(matches);
  if (found === undefined) throw new Error(`${file} has no top-level declaration for ${what}`);
  return found;
}

/** Prose in which each statement that is cited leads to its place in the book. */
function linked(prose: string): string {
  const link = (name: string): string => markdown(<Citation text={name} />);
  return [...new Set(citedIn(prose))].reduce(
    (text, name) => text.replace(new RegExp(`${name}\\b`, "g"), link),
    prose,
  );
}

function sideBySide({ file, line, name, prose, code }: Omit<Declaration, "mentions">): string {
  return markdown(
    '<div class="passage"><div class="words">',
    linked(prose) || `\`${name}\``,
    "</div>",
    <div class="excerpt">
      <PlaceLink file={file} line={line} />
      <Listing file={file} text={code} first={line} number={(n) => <span>{n}</span>} />
    </div>,
    "</div>",
  );
}

/** What the declarations use, directly or not, of their own files, and the book has not shown yet. */
function partsOf(declarations: readonly Declaration[], shown: Set<string>): Declaration[] {
  return declarations.flatMap(({ file, mentions }) => {
    const parts = declarationsOf(file).filter(
      ({ name }) => mentions.has(name) && !shown.has(`${file} ${name}`),
    );
    for (const { name } of parts) shown.add(`${file} ${name}`);
    return [...parts, ...partsOf(parts, shown)];
  });
}

function statement(trace: StatementTrace, shown: Set<string>): string {
  const { name, title, label, spec, formal, tests, implementations, constraints, vectors } = trace;
  const main = spec.map(({ file, line }) => declared(file, (declaration) => declaration.line === line, name));
  const parts = partsOf(main, shown);
  const evidence = Object.entries({
    test: tests.length,
    "fast implementation": implementations.length,
    "AIR rule": constraints.length,
    vector: vectors.flatMap(({ cases }) => cases).length,
  }).flatMap(([noun, n]) => (n > 0 ? count(n, noun) : []));
  const open = main.some(({ code }) => code.split("\n").length < SHORT);
  return markdown(
    `## ${name}`,
    <p class="byline">
      <b>{title}</b> {label && <code>{label}</code>} <a href={evidenceUrl(name)}>{evidence.join(", ")}</a>
    </p>,
    <p>{trace.words}</p>,
    name in FORMULAS ? <Formula lines={FORMULAS[name]} /> : "",
    ...main.map(sideBySide),
    ...formal.map(({ name, says, ...place }) =>
      sideBySide({ ...place, name: name ?? "", prose: `**In Coq.** ${says}` }),
    ),
    ...(parts.length === 0
      ? []
      : [
          `<details${open ? " open" : ""}><summary>What it uses: ${parts.map((part) => `<code>${part.name}</code>`).join(", ")}</summary>`,
          ...parts.map(sideBySide),
          "</details>",
        ]),
  );
}

function chapterPage(
  chapter: Chapter,
  i: number,
  index: readonly StatementTrace[],
  shown: Set<string>,
): Page {
  const { title, path, statements, opening } = chapter;
  const preliminaries = (PRELIMINARIES[path] ?? []).flatMap(([file, ...names]) =>
    names.map((name, i) => {
      const found = declared(file, (declaration) => declaration.name === name, name);
      return i === 0 ? { ...found, prose: `${summaryOf(file)}\n\n${found.prose}` } : found;
    }),
  );
  const turn = (other: Chapter | undefined, text: string): string =>
    other === undefined ? "<span></span>" : `<a href="~/${other.path}.html">${text}: ${other.title}</a>`;
  const text = markdown(
    `# ${title}`,
    withMathematics(opening),
    <p class="wide">{listed(statements.map((name) => <a href={`#${anchorOf(name)}`}>{name}</a>))}</p>,
    ...preliminaries.map(sideBySide),
    ...index.filter(({ name }) => statements.includes(name)).map((trace) => statement(trace, shown)),
    `<nav class="turn">${turn(CHAPTERS[i - 1], "Back")}${turn(CHAPTERS[i + 1], "Next")}</nav>`,
  );
  return { title, path, markdown: text };
}

export function book(index: readonly StatementTrace[]): Page {
  const shown = new Set([
    ...index.flatMap(({ spec }) => spec.map(({ file, name }) => `${file} ${name}`)),
    ...Object.values(PRELIMINARIES).flatMap((files) =>
      files.flatMap(([file, ...names]) => names.map((name) => `${file} ${name}`)),
    ),
  ]);
  const contents = CHAPTERS.map(({ title, path, statements }) => [
    <a href={`~/${path}.html`}>{title}</a>,
    listed(statements.map((name) => <Citation text={name} />)),
  ]);
  return {
    title: "The book",
    path: "book/index",
    markdown: markdown(
      "# The specification, as a book",
      `These are the ${index.length} numbered statements of Laanoja, Gault, Draheim and Buldas, _The Trust-Free Aggregation
Layer of the Unicity Infrastructure_, in the chapters of the code. Each is given in symbols, then in our words, beside the code
that embodies it. The words and the code are read from [\`spec/\`](${sourceUrl("spec")}), and the statements in Coq from
[\`formal/\`](${sourceUrl("formal")}). The formulas are a summary, and leave out the alternative that every claim about digests has: a collision.`,
      summaryOf("spec/support/claims.ts"),
      "[The manual](~/manual/specification.html) says how far this code has been checked, and what it found in the paper.",
      <Grid head={["chapter", "statements"]} rows={contents} />,
    ),
    children: CHAPTERS.map((chapter, i) => chapterPage(chapter, i, index, shown)),
  };
}
