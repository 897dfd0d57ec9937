/**
 * The rows of CSV and its relatives.
 *
 * @module
 */
import { InputError } from "../base/input-error.js";
import { looksLikeHex } from "./cells.js";
import { isComment, type Layout, LONG_HEX, layoutOf } from "./layout.js";
import { eachRecord, type TextRecord } from "./records.js";
import { addRow, type BatchOptions, checkLineCount, quoted, type TextRow } from "./rows.js";

export function delimitedRows(text: string, options: BatchOptions): TextRow[] {
  if (!/[^\s,;|"]/.test(text)) return [];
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
    if (record.line < layout.firstDataLine || isRemark || repeatsHeader(record)) return;
    addRow(rows, rowOf(record, layout, options));
  });
  return rows;
}

function rowOf({ line, cells }: TextRecord, layout: Layout, options: BatchOptions): TextRow {
  const [key, value] = [cells[layout.key], cells[layout.value]];
  const anyLength = options.suite === "sha256" && !options.hashValues;
  if (!key) throw new InputError("the key is missing", line);
  if (!value) {
    const advice = anyLength ? "; write 0x for an empty one" : "";
    throw new InputError(`the value is missing after the key ${quoted(key)}${advice}`, line);
  }

  // A stray delimiter cannot pass unseen through a cell of 64 hex digits, but it can through any other.
  const isRigid = !anyLength && !options.hashKeys && !options.hashValues;
  const isSurplus = (cell: string, i: number): boolean => {
    if (i === layout.key || i === layout.value) return false;
    if (i >= layout.width && !isRigid) return true;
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
