/**
 * Signs that a row of text is not what it seems. Hex shows its own damage, but any cell is valid text, so a
 * heading, a remark or half of a quotation would be recorded for good. Each of these is refused instead.
 *
 * @module
 */
import { isPlainName, wordsOf } from "./names.js";
import type { TextRecord } from "./records.js";
import { quoted, type RowField } from "./rows.js";

const AS_JSON = 'if it is a row, write the batch as JSON: [{"key": …, "value": …}]';
const OPENS = /^["'“‘„«]/;
const CLOSES = /["'”’“»]$/;

/** A line of dashes, as Markdown and database shells draw under a header. */
export function isRuler(cells: readonly string[]): boolean {
  return cells.every((cell) => /^([:+]?[-=─]+[-=─:+┼]*)?$/.test(cell));
}

/** Why a row's cells could be a header instead. `names` are those of the file's own header. */
export function doubtAsHeader(cells: readonly string[], names: readonly string[] = []): string | undefined {
  const words = cells.map(wordsOf);
  const hasName = (field: RowField): boolean => cells.some((cell, i) => isPlainName(field, cell, words[i]));
  const isHeader =
    (hasName("key") && hasName("value")) ||
    (names.length > 0 && names.every((name) => name !== "" && words.includes(wordsOf(name))));
  return isHeader ? `this looks like a header among the rows; remove it, or ${AS_JSON}` : undefined;
}

/** Why a key and a value of delimited text could be something other than a row. */
export function doubtAsRow(key: string, value: string): string | undefined {
  if (/^(#|\/\/|--)\s/.test(key)) return `this looks like a remark; remove it, or ${AS_JSON}`;
  if (isRuler([key, value])) return `this looks like a table's ruler; remove it, or ${AS_JSON}`;
  if (/^(\.\.\.|…)$/.test(key)) return `this looks like a mark for rows that were left out; ${AS_JSON}`;
  if (/^((grand |sub)?totals?|sum):?$/i.test(key) && /^\W*\d[\d.,\s]*\D*$/.test(value)) {
    return `this looks like a line of totals; remove it, or ${AS_JSON}`;
  }
  if ([key, value].every((cell) => /^('.*'|‘.*’|[“„].*[”“]|`.*`)$/.test(cell))) {
    return `the quotes of ${quoted(key)} would be recorded with it; use plain double quotes, or ${AS_JSON}`;
  }
  return undefined;
}

/** Why a cell could hold the words or marks of the program that wrote it. `name` is that of its column. */
export function doubtAsCell(cell: string, name = ""): string | undefined {
  if (/^(#(N\/A|NAME\?|(REF|VALUE|DIV\/0|NUM|NULL|SPILL|CALC|ERROR)!|##+)|=".*")$/.test(cell)) {
    return `${quoted(cell)} looks like a spreadsheet's error or formula; ${AS_JSON}`;
  }
  if (/^(\\N|NULL|NaN|undefined|\[object Object\])$/.test(cell)) {
    return `${quoted(cell)} looks like a program's word for a missing cell; ${AS_JSON}`;
  }
  // Marks that stand around the name too, as in (key, value), are the file's syntax and no part of the text.
  const [, before = "", after = ""] = /^([('‘“[<`]*)[\p{L}\p{N}_ ]+([)'’”\]>`:;,]*)$/u.exec(name) ?? [];
  const isMarked = before + after !== "" && cell.startsWith(before) && cell.endsWith(after);
  return isMarked ? `the marks around ${quoted(cell)} would be recorded with it; remove them` : undefined;
}

/** Why a record could have been cut in a wrong place. A cut after the cell at `last` does no harm. */
export function doubtAsCut(
  { cells, source }: TextRecord,
  delimiter: string,
  last: number,
): string | undefined {
  const isTorn = (cell: string): boolean => OPENS.test(cell) && !CLOSES.test(cell);
  for (const [i, cell] of cells.slice(0, last + 1).entries()) {
    const isEscaping = cell.endsWith("\\") && i < cells.length - 1;
    const isLabel = delimiter === " " && i < last && /[:=,;]$/.test(cell) && /[\p{L}\p{N}]/u.test(cell);
    if (!isTorn(cell) && !isEscaping && !isLabel && cell[0] !== '"') continue;
    if (source.includes(`"${cell.replaceAll('"', '""')}"`)) continue;
    if (isEscaping) return `a backslash does not escape ${quoted(delimiter)}; put the cell in double quotes`;
    if (isLabel) return `${quoted(cell)} ends in what looks like a delimiter; remove it, or quote the cell`;
    if (cell[0] === '"') {
      return "a blank stands before a quote, so the quote does not hold its cell together; remove the blank";
    }
    if (cells.slice(i + 1).some((later) => CLOSES.test(later) && !OPENS.test(later))) {
      return `${quoted(cell)} looks like part of a quotation; only plain double quotes hold a cell together`;
    }
  }
  return undefined;
}
