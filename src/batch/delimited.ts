/**
 * The rows of CSV and its relatives.
 *
 * @module
 */

import { InputError } from "../base/input-error.js";
import { looksLikeHex } from "./cells.js";
import { doubtAsCell, doubtAsCut, doubtAsHeader, doubtAsRow, isRuler } from "./doubts.js";
import { isComment, type Layout, LONG_HEX, layoutOf } from "./layout.js";
import { eachRecord, type TextRecord } from "./records.js";
import { addRow, type BatchOptions, checkLineCount, quoted, type TextBatch, type TextRow } from "./rows.js";

const DELIMITER_NAMES = { "\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces" };

export function delimitedRows(text: string, options: BatchOptions): TextBatch {
  if (!/[^\s,;|"]/.test(text)) return { layout: "an empty file", rows: [] };
  checkLineCount(text);
  const layout = layoutOf(text, options);
  const header = layout.header?.cells;
  // Files that were joined end to end bring their headers along.
  const repeatsHeader = ({ cells }: TextRecord): boolean =>
    cells.length === header?.length && cells.every((cell, i) => cell === header[i]);

  const rows: TextRow[] = [];
  eachRecord(text, layout.delimiter, (record) => {
    const isRemark = isComment(record, options) && layout.header?.cells[0] !== "#";
    // An open quote swallows the lines below it, even from a title.
    if (record.misquoted && (!isRemark || layout.delimiter !== " ")) {
      throw new InputError("a quote is not closed, or text follows it", record.line);
    }
    if (record.line < layout.firstDataLine || isRemark) return;
    const underlinesHeader = record.line - 1 === layout.header?.line && isRuler(record.cells);
    if (underlinesHeader || repeatsHeader(record))
      options.onSkip?.(record.line, record.cells.join(layout.delimiter));
    else addRow(rows, rowOf(record, layout, options));
  });
  const column = (at: number): string => `column ${header?.[at] ? quoted(header[at]) : at + 1}`;
  const columns = `keys in ${column(layout.key)}, values in ${column(layout.value)}`;
  const top = layout.header === undefined ? "no header" : `a header on line ${layout.header.line}`;
  return { layout: `cells between ${DELIMITER_NAMES[layout.delimiter]}, ${top}, ${columns}`, rows };
}

/** Why a record with text in it cannot be taken for a row, if it cannot. */
function doubtAbout(record: TextRecord, layout: Layout, options: BatchOptions): string | undefined {
  const { header } = layout;
  const [key, value] = [record.cells[layout.key], record.cells[layout.value]];
  const names = header && [header.cells[layout.key] ?? "", header.cells[layout.value] ?? ""];
  // Beside other columns, a cell too few or too many moves some other text into the key's or the value's place.
  // That shows by itself if the later of the two must be 64 hex digits.
  const showsShift =
    layout.key > layout.value ? !options.hashKeys : !options.hashValues && options.suite !== "sha256";
  const hasOthers = (header?.cells.filter((name) => name !== "").length ?? 0) > 2;
  const isRagged = hasOthers && !showsShift && record.width !== header?.width;
  const couldBeHeader =
    options.hashKeys && options.hashValues && (header || record.line > layout.firstDataLine);
  return (
    doubtAsCut(record, layout.delimiter, Math.max(layout.key, layout.value)) ??
    (isRagged ? `the row has ${record.width} cells, and the header ${header?.width}` : undefined) ??
    (couldBeHeader ? doubtAsHeader(record.cells, names) : undefined) ??
    doubtAsRow(key, value) ??
    (options.hashKeys ? doubtAsCell(key, names?.[0]) : undefined) ??
    (options.hashValues ? doubtAsCell(value, names?.[1]) : undefined)
  );
}

function rowOf(record: TextRecord, layout: Layout, options: BatchOptions): TextRow {
  const { line, cells } = record;
  const [key, value] = [cells[layout.key], cells[layout.value]];
  const anyLength = options.suite === "sha256" && !options.hashValues;
  if (!key) throw new InputError("the key is missing", line);
  if (!value) {
    const advice = anyLength ? "; write 0x for an empty one" : "";
    throw new InputError(`the value is missing after the key ${quoted(key)}${advice}`, line);
  }

  const doubt = options.hashKeys || options.hashValues ? doubtAbout(record, layout, options) : undefined;
  if (doubt !== undefined) throw new InputError(doubt, line);

  // A stray delimiter cannot pass unseen through a cell of 64 hex digits, but it can through any other.
  const isRigid = !anyLength && !options.hashKeys && !options.hashValues;
  const isSurplus = (cell: string, i: number): boolean => {
    if (i === layout.key || i === layout.value || cell === "") return false;
    if ((i >= layout.width || layout.pickedByBlanks) && !isRigid) return true;
    return (i >= layout.width || layout.pickedByContent) && looksLikeHex(cell, LONG_HEX);
  };
  const surplus = cells.find(isSurplus);
  if (surplus !== undefined) {
    throw new InputError(
      `${quoted(surplus)} is one cell too many; is a quote or a line break missing?`,
      line,
    );
  }
  return { line, key, value };
}
