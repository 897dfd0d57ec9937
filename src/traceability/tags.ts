/**
 * Reads the three traceability tags from the comments of one source file. A tag starts a line of a comment,
 * and names one or more statements, separated by commas.
 *
 * @module
 */

export type TagKind = "statement" | "implements" | "tests";

interface Tag {
  readonly kind: TagKind;
  /** One statement, as it was written: "Lemma 3 (lem:match)", "Definition 10(c)". */
  readonly citation: string;
  /** The first line of what the comment is about, counted from 1. */
  readonly line: number;
  /** The name of that declaration, or the title of that test. A comment on the whole module has none. */
  readonly subject: string | null;
  /** The prose of a doc comment, up to its first tag. */
  readonly prose: string;
}

const COMMENT = /^\s*(?:\/\/|\/\*\*?|\*(?!\/))\s?(.*?)\s*(?:\*\/)?\s*$/;
const TAG = /^@(statement|implements|tests)\b\s*(.*)$/;
const DECLARATION =
  /^\s*(?:(?:export|default|async|static|readonly|function\*?|const|class|interface|type)\s+)*([#\w]+)/;
const TITLE = /\(\s*(["`])((?:\\.|(?!\1).)+)\1\s*,/;

/** A test that runs for many cases has placeholders in its title, such as `%s` and `$rule`. */
function titleIn(code: string): string | undefined {
  return TITLE.exec(code)?.[2]
    .replace(/%[sdifjo#]|\$name\b|\$\{.*?\}/g, "[each case]")
    .replace(/\$(\w+)/g, "[each $1]");
}

export function tagsIn(source: string): Tag[] {
  const lines = source.split(/\r?\n/);
  const isComment = (i: number): boolean => /^\s*(?:\/\/|\/?\*)/.test(lines[i] ?? "");
  const textOf = (line: string): string => COMMENT.exec(line)?.[1] ?? "";

  return lines.flatMap((line, at) => {
    const [, kind, citations] = TAG.exec(textOf(line)) ?? [];
    if (kind === undefined) return [];
    let [start, end] = [at, at];
    while (isComment(start - 1)) start--;
    while (isComment(end)) end++;
    const comment = lines.slice(start, end).map(textOf);
    const prose = comment
      .slice(
        0,
        comment.findIndex((text) => text.startsWith("@")),
      )
      .join("\n")
      .trim();

    const wholeModule = comment.includes("@module") || (lines[end] ?? "").trim() === "";
    const code = lines.slice(end, end + 12).join(" ");
    const subject = wholeModule
      ? null
      : ((kind === "tests" ? titleIn(code) : DECLARATION.exec(code)?.[1]) ?? null);
    return citations.split(",").map((citation) => ({
      kind: kind as TagKind,
      citation: citation.trim(),
      line: wholeModule ? 1 : end + 1,
      subject,
      prose,
    }));
  });
}
