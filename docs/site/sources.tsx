/**
 * The source, a page for each file and folder, so that no link has to leave the site. The margin of a
 * tagged line leads back to its statement.
 *
 * @module
 */
import { posix } from "node:path";
import type { JSX } from "preact";
import type { StatementTrace } from "../../src/traceability/trace.js";
import { type Entry, entriesOf, read, summaryOf } from "./checkout.js";
import { citations, type Reference, referencesOf } from "./matrix.js";
import { Grid, Listing, markdown, type Page, sourceUrl } from "./page.js";

function contents(entries: readonly Entry[]): JSX.Element {
  const rows = entries.map(({ path, entries }) => [
    <a href={sourceUrl(path)}>{posix.basename(path) + (entries ? "/" : "")}</a>,
    /\.tsx?$/.test(path)
      ? summaryOf(path)
          .split(/(?<=\.)\s/)[0]
          .replaceAll("`", "")
      : "",
  ]);
  return <Grid head={["name", "what it is"]} rows={rows} />;
}

function listing(file: string, references: readonly Reference[]): JSX.Element {
  const text = read(file).trimEnd();
  if (/[\0\uFFFD]/.test(text)) return <p>This is a binary file.</p>;
  const number = (line: number): JSX.Element => {
    const here = references.filter((reference) => reference.line === line);
    return (
      <span id={`L${line}`}>
        {here.length > 0 && <small>{citations(here)}</small>}
        <a href={`#L${line}`}>{line}</a>
      </span>
    );
  };
  return (
    <div class="wide source">
      {references.length > 0 && <p>This file refers to {citations(references)}.</p>}
      <Listing file={file} text={text} number={number} />
    </div>
  );
}

export function sources(index: readonly StatementTrace[]): Page {
  const references = referencesOf(index);
  const pageOf = ({ path, entries }: Entry): Page => ({
    title: posix.basename(path),
    path: `source/${path}`,
    markdown: markdown(
      <h1 class="path">{path}</h1>,
      entries
        ? contents(entries)
        : listing(
            path,
            references.filter(({ file }) => file === path),
          ),
    ),
    children: entries?.map(pageOf),
  });
  const top = entriesOf("");
  return {
    title: "Source",
    path: "source/index",
    markdown: markdown("# Source", contents(top)),
    children: top.map(pageOf),
  };
}
