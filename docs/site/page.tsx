/**
 * A page that we hand to typedoc, and the markup that pages share. A link that starts with `~/` is from
 * the root of the site, and is made relative once its page is rendered.
 *
 * @module
 */
import hljs from "highlight.js";
import katex from "katex";
import type { ComponentChildren, JSX } from "preact";
import { renderToString } from "preact-render-to-string";
import type { Place } from "../../src/traceability/trace.js";
import { statementPath } from "./chapters.js";
import { MACROS } from "./formulas.js";

export interface Page {
  readonly title: string;
  /** From the root of the site, without `.html`. */
  readonly path: string;
  readonly markdown: string;
  readonly children?: readonly Page[];
}

/** Markdown of the parts. Markup is kept on one line, since a blank one would end it. */
export function markdown(...parts: (string | JSX.Element)[]): string {
  return parts
    .map((part) => (typeof part === "string" ? part : renderToString(part).replaceAll("\n", "&#10;")))
    .join("\n\n");
}

/** For the output of KaTeX and highlight.js, which escape what they are given. */
const trusted = (html: string): object => ({ dangerouslySetInnerHTML: { __html: html } });

function typeset(tex: string, displayMode: boolean): string {
  return katex.renderToString(tex, { displayMode, macros: { ...MACROS }, strict: "error" });
}

export function Formula({ lines }: { readonly lines: readonly string[] }): JSX.Element {
  return <div class="formula" {...trusted(lines.map((line) => typeset(line, true)).join(""))} />;
}

/** Typesets the TeX between dollar signs. Its text is then hidden from Markdown, as character references. */
export function withMathematics(text: string): string {
  return text.replace(/\$\$([^$]+)\$\$|\$([^$]+)\$/g, (_, display, inline) =>
    display === undefined
      ? typeset(inline, false).replace(/[\\_*[\]\n]/g, (character) => `&#${character.charCodeAt(0)};`)
      : markdown(<Formula lines={[display]} />),
  );
}

/** Numbered lines of code. `number` renders the number of a line. */
export function Listing(props: {
  readonly file: string;
  readonly text: string;
  readonly first?: number;
  readonly number: (line: number) => JSX.Element;
}): JSX.Element {
  const { file, text, first = 1, number } = props;
  // highlight.js takes the suffix of Coq files for Verilog's.
  const suffix = file.endsWith(".v") ? "coq" : file.slice(file.lastIndexOf(".") + 1);
  const { value } = hljs.highlight(text, { language: hljs.getLanguage(suffix) ? suffix : "plaintext" });
  return (
    <div class="listing">
      <div class="numbers">{text.split("\n").map((_, i) => number(first + i))}</div>
      <div class="lines" {...trusted(value)} />
    </div>
  );
}

export function Grid(props: {
  readonly head: readonly ComponentChildren[];
  readonly rows: readonly (readonly ComponentChildren[])[];
}): JSX.Element {
  const cells = (Cell: "th" | "td", row: readonly ComponentChildren[]): JSX.Element => (
    <tr>
      {row.map((cell) => (
        <Cell>{cell}</Cell>
      ))}
    </tr>
  );
  return (
    <table>
      <thead>{cells("th", props.head)}</thead>
      <tbody>{props.rows.map((row) => cells("td", row))}</tbody>
    </table>
  );
}

export const listed = (items: readonly ComponentChildren[]): ComponentChildren[] =>
  items.flatMap((item, i) => (i === 0 ? [item] : [", ", item]));

export const sourceUrl = (file: string, line?: number): string =>
  `~/source/${file}.html${line ? `#L${line}` : ""}`;

export const tableUrl = (table: string, anchor?: string): string =>
  `~/tables/${table}.html${anchor ? `#${anchor}` : ""}`;

export function PlaceLink({ file, line }: Pick<Place, "file" | "line">): JSX.Element {
  return <a href={sourceUrl(file, line)}>{`${file}:${line}`}</a>;
}

/** A link into the book, or the bare text if it cites no numbered statement. */
export function Citation({ text }: { readonly text: string }): JSX.Element {
  const path = statementPath(text);
  return path === undefined ? <span>{text}</span> : <a href={`~/${path}`}>{text}</a>;
}
