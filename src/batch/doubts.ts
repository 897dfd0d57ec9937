/**
 * Signs that a row of text is not what it seems. Hex shows its own damage, but any cell is valid text, so a
 * heading, a remark or half of a quotation would be recorded for good. Each of these is refused instead.
 *
 * @module
 */
import { wordsOf } from "./names.js";
import type { TextRecord } from "./records.js";
import { quoted } from "./rows.js";

const AS_JSON = 'if it is a row, write the batch as JSON: [{"key": …, "value": …}]';
const OPENS = /^["'“‘„«]/;
const CLOSES = /["'”’“»]$/;

/** A line of dashes, as Markdown and database shells draw under a header. */
export function isRuler(cells: readonly string[]): boolean {
  return cells.every((cell) => /^([:+]?[-=─]+[-=─:+┼]*)?$/.test(cell));
}

/** Why a key and a value could be a header instead. `names` are those of the file's own header. */
export function doubtAsHeader(pair: readonly string[], names: readonly string[] = []): string | undefined {
  const spelt = (cells: readonly string[]): string => cells.map(wordsOf).sort().join();
  const isHeader = spelt(pair) === "key,value" || (names.length === 2 && spelt(pair) === spelt(names));
  return isHeader ? `this looks like a header among the rows; remove it, or ${AS_JSON}` : undefined;
}

/** Why a key and a value of delimited text could be something other than a row. */
export function doubtAsRow(key: string, value: string): string | undefined {
  if (/^(#|\/\/)\s/.test(key)) return `this looks like a remark; remove it, or ${AS_JSON}`;
  if (isRuler([key, value])) return `this looks like a table's ruler; remove it, or ${AS_JSON}`;
  if (/^((grand |sub)?total|sum):?$/i.test(key) && /^[\d.,\s]+$/.test(value)) {
    return `this looks like a line of totals; remove it, or ${AS_JSON}`;
  }
  return undefined;
}

/** Why a cell that is to be hashed could be a spreadsheet's words, and not the user's. */
export function doubtAsCell(cell: string): string | undefined {
  const isFormula = /^(#(N\/A|REF!|VALUE!|NAME\?|DIV\/0!|NUM!|NULL!|##+)|=".*")$/.test(cell);
  return isFormula ? `${quoted(cell)} looks like a spreadsheet's error or formula; ${AS_JSON}` : undefined;
}

/** Why a record's cells could have been cut in the wrong places. */
export function doubtAsCut({ cells, strayQuote }: TextRecord, delimiter: string): string | undefined {
  if (strayQuote)
    return "a blank stands before a quote, so the quote does not hold its cell together; remove the blank";
  const torn = cells.findIndex((cell) => OPENS.test(cell) && !CLOSES.test(cell));
  if (torn !== -1 && cells.slice(torn + 1).some((cell) => CLOSES.test(cell) && !OPENS.test(cell))) {
    return `${quoted(cells[torn])} looks like part of a quotation; only plain double quotes hold a cell together`;
  }
  if (cells.slice(0, -1).some((cell) => cell.endsWith("\\"))) {
    return `a backslash does not escape ${quoted(delimiter)}; put the cell in double quotes`;
  }
  return undefined;
}
