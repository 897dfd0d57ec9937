/**
 * What the readers of each file format have in common: the options, the limits, and a row as text.
 *
 * @module
 */

import { InputError } from "../base/input-error.js";
import { MAX_TEXT_BYTES } from "../base/text.js";

export const MAX_BATCH_BYTES = MAX_TEXT_BYTES;
export const MAX_BATCH_ROWS = 3_000_000;

/**
 * How to read a batch. Each option is also a flag of the commands that read one.
 *
 * @example
 * ```ts
 * readBatch("name,phone\nalice,555 0100", { keyColumn: "name", hashKeys: true, hashValues: true });
 * ```
 */
export interface BatchOptions {
  /** Under `poseidon2`, the default, a value has 32 bytes; under `sha256`, any number. */
  suite?: "poseidon2" | "sha256";
  /** Keys are text: take the SHA-256 of their UTF-8. */
  hashKeys?: boolean;
  /** Values are text: take the SHA-256 of their UTF-8. */
  hashValues?: boolean;
  /** The keys' column or JSON field, by name; or a column by position, from 1. */
  keyColumn?: string | number;
  valueColumn?: string | number;
  /** `false` says that the first line is data, which cannot be seen when keys and values are both text. */
  header?: boolean;
  /** Told of each line that is passed over: a title, a ruler, or the header again. */
  onSkip?: (line: number, text: string) => void;
  /** Told how the file was understood, so that a person can see a misreading before it is recorded. */
  onRead?: (reading: Reading) => void;
}

export interface Reading {
  /** In words: the format, and where keys and values were found. */
  layout: string;
  rows: number;
  /** As they stand in the file. `null` if there are no rows. */
  first: TextRow | null;
  last: TextRow | null;
}

export interface TextBatch {
  layout: string;
  rows: TextRow[];
}

export type RowField = "key" | "value";

export interface TextRow {
  line: number;
  key: string;
  value: string;
}

export function isHashed(field: RowField, options: BatchOptions): boolean {
  return (field === "key" ? options.hashKeys : options.hashValues) === true;
}

export function addRow(rows: TextRow[], row: TextRow): void {
  if (rows.length === MAX_BATCH_ROWS) throw tooManyRows();
  rows.push(row);
}

/** Refuses a text of one row a line that is clearly over the limit, without parsing it. */
export function checkLineCount(text: string): void {
  let allowance = MAX_BATCH_ROWS + 100;
  for (let at = text.indexOf("\n"); at !== -1; at = text.indexOf("\n", at + 1)) {
    if (text[at + 1] !== "\n" && --allowance < 0) throw tooManyRows();
  }
}

function tooManyRows(): InputError {
  return new InputError(`a batch has at most ${MAX_BATCH_ROWS.toLocaleString("en-US")} rows`);
}

/** A user's text, short enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 24)}…${text.slice(-8)}` : text);
}
