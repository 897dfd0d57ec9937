/**
 * Delimited text as records of cells, each with the line on which it starts.
 *
 * @module
 */
import Papa from "papaparse";

/** In order of preference. A space stands for any run of white space. */
export const DELIMITERS = ["\t", ";", ",", "|", " "] as const;
export type Delimiter = (typeof DELIMITERS)[number];

export interface TextRecord {
  line: number;
  /** Trimmed, and without the empty ones at the end; never none. */
  cells: string[];
  /** A quote is left open, or text follows a closing one. */
  misquoted: boolean;
  /** As it stands in the file, quotes and all. */
  source: string;
  /** The number of cells, with the empty ones at the end. */
  width: number;
}

/** Calls `visit` on each record that is not blank. */
export function eachRecord(text: string, delimiter: Delimiter, visit: (record: TextRecord) => void): void {
  const emit: Emit = (line, raw, misquoted, source) => {
    const cells = raw.map((cell) => cell.trim());
    while (cells.at(-1) === "") cells.pop();
    if (cells.length === 0 && !misquoted) return;
    visit({ line, cells: cells.length > 0 ? cells : [""], misquoted, source, width: raw.length });
  };
  if (delimiter === " ") eachSpacedLine(text, emit);
  else eachDelimitedRecord(text, delimiter, emit);
}

type Emit = (line: number, cells: string[], misquoted: boolean, source: string) => void;

/** To the parser, the quotes of `a, "b"` are part of the cell. */
const AFTER_A_BLANK = /^\s+"((?:[^"]|"")*)"\s*$/;

function eachDelimitedRecord(text: string, delimiter: string, emit: Emit): void {
  let [line, start] = [1, 0];
  let lineEnd = text.indexOf("\n");
  Papa.parse<string[]>(text, {
    delimiter,
    newline: "\n",
    // The fast mode first splits the whole text into lines, however many there are.
    fastMode: false,
    step({ data, errors, meta }) {
      const cells = data.map((cell) => AFTER_A_BLANK.exec(cell)?.[1].replaceAll('""', '"') ?? cell);
      emit(line, cells, errors.length > 0, text.slice(start, meta.cursor));
      start = meta.cursor;
      for (; lineEnd !== -1 && lineEnd < meta.cursor; line++) lineEnd = text.indexOf("\n", lineEnd + 1);
    },
  });
}

function eachSpacedLine(text: string, emit: Emit): void {
  for (let line = 1, start = 0; start < text.length; line++) {
    const found = text.indexOf("\n", start);
    const end = found === -1 ? text.length : found;
    const source = text.slice(start, end);
    const words = source.match(/(?:"[^"]*")+(?!\S)|\S+/g) ?? [];
    const isQuoted = (word: string): boolean => word.length > 1 && word[0] === '"' && word.endsWith('"');
    const cells = words.map((word) => (isQuoted(word) ? word.slice(1, -1).replaceAll('""', '"') : word));
    const misquoted = words.some((word) => word[0] === '"' && !isQuoted(word));
    emit(line, cells, misquoted, source);
    start = end + 1;
  }
}
