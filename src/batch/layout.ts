/**
 * The layout of delimited text, told from its first lines: the delimiter, where the data starts, and which
 * columns hold keys and values. A line is passed over only if it cannot be a damaged row.
 *
 * @module
 */

import { InputError } from "../base/input-error.js";
import { looksLikeHex } from "./cells.js";
import { isRuler } from "./doubts.js";
import { chosenColumn, columnNamed, columnsNamed } from "./names.js";
import { DELIMITERS, type Delimiter, eachRecord, type TextRecord } from "./records.js";
import type { BatchOptions } from "./rows.js";

const SAMPLE_CHARS = 1 << 16;
/** No word of a title, and no date or count, has this many hex digits. */
export const LONG_HEX = 16;

export interface Layout {
  delimiter: Delimiter;
  header: TextRecord | undefined;
  /** Records on earlier lines are titles or the header. */
  firstDataLine: number;
  key: number;
  value: number;
  /** The number of columns. */
  width: number;
  /** The columns were picked, among others, for holding the only hex of the first row. */
  pickedByContent: boolean;
  /** They were picked for being the only cells of the first row that are not empty. */
  pickedByBlanks: boolean;
}

interface Sample {
  delimiter: Delimiter;
  records: TextRecord[];
}

/** A remark, as opposed to a spreadsheet's `#N/A`. Where keys are text, it could be a row. */
export function isComment({ cells }: TextRecord, options: BatchOptions): boolean {
  return !options.hashKeys && /^(#|\/\/)(\s|$)/.test(cells[0]);
}

/** The layout of a text that is not blank. */
export function layoutOf(text: string, options: BatchOptions): Layout {
  const { delimiter, records } = bestSample(text, options);
  const header = findHeader(records, delimiter, options);
  const allText = options.hashKeys && options.hashValues;
  if (header === undefined && allText && options.header !== false) {
    const advice = "name the columns key and value, or use --key-column and --value-column, or --no-header";
    throw new InputError(`this could be a header or a row of text; ${advice}`, records[0].line);
  }

  const body = records.filter((record) => record.line > (header?.line ?? 0) && !isComment(record, options));
  const takesFirst = header !== undefined || options.header === false;
  const first = takesFirst ? body[0] : (body.find((record) => couldBeData(record, options)) ?? body[0]);
  const firstDataLine = header === undefined ? (first?.line ?? 1) : header.line + 1;
  const above = records.filter(({ line }) => line < (header?.line ?? firstDataLine));
  // Any word is a key, so of the lines that have a row's shape, only one can be passed over as the header.
  const heading =
    header ?? above.findLast(({ cells }) => !isRuler(cells) && cells.length === first?.cells.length);
  for (const { line, cells } of above) {
    if (
      options.hashKeys &&
      line !== heading?.line &&
      cells.length === heading?.cells.length &&
      !isRuler(cells)
    ) {
      throw new InputError("this could be a title or a row; leave only one header above the rows", line);
    }
    options.onSkip?.(line, cells.join(delimiter));
  }
  return { delimiter, header, firstDataLine, ...findColumns(header, first, options) };
}

/** The start of the text under the delimiter that makes most sense of it. */
function bestSample(text: string, options: BatchOptions): Sample {
  const start = text.slice(0, Math.max(0, text.search(/[^\s,;|"]/)) + SAMPLE_CHARS);
  const allText = options.hashKeys && options.hashValues;
  const ranked = DELIMITERS.map((delimiter) => {
    const records: TextRecord[] = [];
    eachRecord(start, delimiter, (record) => records.push(record));
    // A delimiter that cuts through a pair of quotes is the wrong one.
    const split = records.filter(({ cells }) => cells.length > 1 && cells[0].split('"').length % 2 === 1);
    const hexCells = records.flatMap(({ cells }) => cells).filter((cell) => looksLikeHex(cell, LONG_HEX));
    const named = findHeader(records, delimiter, options) === undefined ? 0 : 1;
    // Prose is full of spaces, so they count for less than any other delimiter.
    const shape = delimiter === " " ? [named / 2, Math.min(split.length, 0.5)] : [named, split.length];
    // Among text, hex is no sign of a column: it may be one word of a longer cell.
    return { delimiter, records, hex: hexCells.length, score: [allText ? 0 : hexCells.length, ...shape] };
  }).filter(({ records }) => records.length > 0);

  const compare = (a: number[], b: number[]): number =>
    b.map((x, i) => x - a[i]).find((gap) => gap !== 0) ?? 0;
  const [best, ...others] = ranked.sort((a, b) => compare(a.score, b.score));
  const rival = others.find(
    ({ score, hex }) => compare(best.score, score) === 0 || (best.score[1] === 0 && hex > best.hex),
  );
  if (allText && best.score[2] > 0 && rival !== undefined) {
    const both = `${JSON.stringify(best.delimiter)} and ${JSON.stringify(rival.delimiter)}`;
    throw new InputError(`${both} could each divide the columns; add a header`, best.records[0].line);
  }
  return best;
}

/** Whether a record has anything of a key or a value about it, however damaged. */
function couldBeData({ cells }: TextRecord, options: BatchOptions): boolean {
  if (cells.some((cell) => /[0-9a-f]{16}|^[0-9a-z+/=]{32,}$|^0x|^#(N\/A|##|\S+[!?]$)/i.test(cell)))
    return true;
  if (cells.some((cell) => looksLikeHex(cell, LONG_HEX))) return true;
  return cells.length > 1 && looksLikeHex(cells[options.hashKeys ? 1 : 0], 1);
}

/** The line above the data that names the most of the two columns. */
function findHeader(
  records: TextRecord[],
  delimiter: Delimiter,
  options: BatchOptions,
): TextRecord | undefined {
  if (options.header === false) return undefined;
  const allText = options.hashKeys && options.hashValues;
  const end = records.findIndex((record) => !isComment(record, options) && couldBeData(record, options));
  const above = allText ? records.slice(0, 10) : records.slice(0, end === -1 ? undefined : end);

  let best: { header: TextRecord; named: number } | undefined;
  for (const record of above) {
    // As numpy and gnuplot write it: `# key value`.
    const cells = delimiter === " " && record.cells[0] === "#" ? record.cells.slice(1) : record.cells;
    const [keys, values] = [columnsNamed("key", cells, options), columnsNamed("value", cells, options)];
    const named = new Set([keys[0], values[0]].filter((at) => at !== undefined)).size;
    const isProse =
      (delimiter === " " || isComment(record, options)) &&
      cells.length > (records[end]?.cells.length ?? Infinity);
    // Among rows of text, one name could be chance, unless the user gave it.
    const enough =
      allText && typeof options.keyColumn !== "string" && typeof options.valueColumn !== "string" ? 2 : 1;
    if (cells.length < 2 || named < enough || isProse) continue;
    if (best === undefined || named > best.named || (named === best.named && !allText)) {
      best = {
        header: { ...record, cells, width: record.width - (record.cells.length - cells.length) },
        named,
      };
    }
  }
  return best?.header;
}

function findColumns(
  header: TextRecord | undefined,
  first: TextRecord | undefined,
  options: BatchOptions,
): Omit<Layout, "delimiter" | "header" | "firstDataLine"> {
  const { cells, line } = header ?? first ?? { cells: [], line: 1 };
  let key = columnNamed("key", header?.cells ?? [], line, options);
  let value = columnNamed("value", header?.cells ?? [], line, options);
  if (key !== undefined && key === value) throw new InputError("keys and values cannot share a column", line);

  const used = cells.flatMap((cell, i) => (cell === "" ? [] : i));
  const pickedByContent = used.length > 2 && (key === undefined || value === undefined);
  const pickedByBlanks = header === undefined && used.length === 2 && (key ?? value) === undefined;
  let pair = used.length >= 2 ? used : [0, 1];
  if (pickedByContent) {
    pair = (first?.cells ?? []).flatMap((cell, i) => (looksLikeHex(cell, LONG_HEX) ? i : []));
    const isPlain = !options.hashKeys && !options.hashValues && pair.length === 2;
    // Where values have any length, a short cell beside the key could be the value too.
    const isClear = isPlain && (options.suite !== "sha256" || pair[1] === pair[0] + 1);
    if (!isClear || [key, value].some((at) => at !== undefined && !pair.includes(at))) {
      const flags = (["key", "value"] as const).filter((field) => chosenColumn(field, options) === undefined);
      const advice = `name them key and value in a header, or use ${flags.map((f) => `--${f}-column`).join(" and ")}`;
      throw new InputError(
        `which of these ${used.length} columns are the key and the value? ${advice}`,
        line,
      );
    }
  }
  key ??= pair[0] === value ? pair[1] : pair[0];
  value ??= pair[0] === key ? pair[1] : pair[0];
  return { key, value, width: Math.max(cells.length, key + 1, value + 1), pickedByContent, pickedByBlanks };
}
