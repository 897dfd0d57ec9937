/**
 * The one reader of batch files, for every command and for the library.
 *
 * @module
 */
import { takeBytes } from "../base/arguments.js";
import { InputError } from "../base/input-error.js";
import { textOf } from "../base/text.js";
import { bytesOf } from "./cells.js";
import { delimitedRows } from "./delimited.js";
import { jsonRows } from "./json.js";
import { asJson } from "./json-syntax.js";
import { type BatchOptions, MAX_BATCH_BYTES } from "./rows.js";

/**
 * A binding, with the line of the file on which it stands.
 *
 * @example
 * ```ts
 * const [{ key, value, line }] = readBatch(`${"11".repeat(32)},${"22".repeat(32)}`);
 * ```
 */
export interface BatchRow {
  key: Uint8Array;
  value: Uint8Array;
  line: number;
}

/**
 * Reads keys and values from delimited text, JSON or JSON Lines, and tells the format from the content.
 * Rows keep their order, repeated keys included. Anything ambiguous or damaged throws an `InputError`
 * with its line.
 *
 * @example
 * ```ts
 * const batch = readBatch("key,value\nalice,paid bob\n", { hashKeys: true, hashValues: true });
 * console.log(batch.length, batch[0].line); // 1 2
 * ```
 */
export function readBatch(input: Uint8Array | string, options: BatchOptions = {}): BatchRow[] {
  if (input?.length > MAX_BATCH_BYTES)
    throw new InputError(`a batch has at most ${MAX_BATCH_BYTES / 1e6} MB`);
  const text = textOf(typeof input === "string" ? input : takeBytes(input, "a batch that is not a string"));
  const json = asJson(text);
  const { layout, rows } = json === undefined ? delimitedRows(text, options) : jsonRows(json, options);
  const batch = rows.map(({ key, value, line }) => ({
    key: bytesOf("key", key, line, options),
    value: bytesOf("value", value, line, options),
    line,
  }));
  options.onRead?.({ layout, rows: rows.length, first: rows[0] ?? null, last: rows.at(-1) ?? null });
  return batch;
}
