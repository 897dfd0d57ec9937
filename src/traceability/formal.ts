/**
 * Reads the `statement` tags of one Coq file. A tag starts the last line of a doc comment, and the
 * declaration that it is about runs from there to its proof, or else to the next blank line.
 *
 * @module
 */

interface FormalTag {
  readonly citation: string;
  /** The first line of the declaration, counted from 1. */
  readonly line: number;
  readonly name: string | null;
  readonly says: string;
  readonly code: string;
}

export function formalTagsIn(source: string): FormalTag[] {
  const lines = source.split(/\r?\n/);
  return lines.flatMap((line, at) => {
    const [, citations] = /^\s*(?:\(\*\*)?\s*@statement\b(.*?)(?:\*\))?\s*$/.exec(line) ?? [];
    if (citations === undefined) return [];
    const opening = lines.findLastIndex((text, i) => i <= at && text.trimStart().startsWith("(**"));
    const says = lines.slice(opening, at).map((text) => text.replace("(**", "").trim());
    const below = [...lines.slice(at + 1), ""];
    const length = below.findIndex((text) => /^\s*(Proof\b|$)/.test(text));
    const code = below.slice(0, length).join("\n");
    const name = /^\s*[A-Z]\w+ ([\w']+)/.exec(code)?.[1] ?? null;
    return citations
      .split(",")
      .map((citation) => ({ citation: citation.trim(), line: at + 2, name, says: says.join("\n"), code }));
  });
}
