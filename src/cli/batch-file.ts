/**
 * A batch file on the command line, with the options that say how to read it.
 *
 * @module
 */

import type { Command } from "commander";
import type { BatchRow } from "../batch/read.js";
import { type BatchOptions, MAX_BATCH_BYTES, quoted, type Reading } from "../batch/rows.js";
import { readInput } from "./files.js";
import { integerArgument } from "./options.js";
import type { Report } from "./report.js";
import { warn } from "./terminal.js";
import { count, table } from "./text.js";

export type BatchFlags = Omit<BatchOptions, "suite" | "onSkip" | "onRead">;

export function addBatchOptions(command: Command): Command {
  const column = (text: string): string | number =>
    /^\d+$/.test(text) ? integerArgument(1, 1000)(text) : text;
  return command
    .optionsGroup("Reading the batch:")
    .option("--hash-keys", "keys are text: take their SHA-256")
    .option("--hash-values", "values are text: take their SHA-256")
    .option("--key-column <column>", "the keys' column, by name or by number from 1", column)
    .option("--value-column <column>", "the values' column", column)
    .option("--no-header", "the first line is data")
    .optionsGroup("Options:");
}

export interface BatchFile {
  readonly rows: BatchRow[];
  /** Adds to a command's report how the file was understood. */
  explain(report: Report): Report;
}

/** Reads the batch at a path, or on standard input for `-`. */
export async function readBatchFile(
  path: string,
  flags: BatchFlags,
  suite: BatchOptions["suite"],
): Promise<BatchFile> {
  const bytes = await readInput(path, MAX_BATCH_BYTES);
  const { readBatch } = await import("../batch/read.js");
  const skipped: string[] = [];
  const onSkip = (line: number, text: string): void => {
    skipped.push(`rsmt: line ${line} is taken as a heading, not as a row: ${quoted(text)}`);
  };
  const readings: Reading[] = [];
  const rows = readBatch(bytes, { ...flags, suite, onSkip, onRead: (read) => readings.push(read) });
  const [read] = readings;
  skipped.forEach(warn);
  if (rows.length === 0) warn("rsmt: the batch has no rows");
  const explain = (report: Report): Report => ({
    ...report,
    json: { ...(report.json as object), read },
    text: [...report.text, ...describe(read, flags)],
  });
  return { rows, explain };
}

/** Hex speaks for itself. Of text, the ends are shown, since that is where a heading or a footer would be. */
function describe({ layout, rows, first, last }: Reading, { hashKeys, hashValues }: BatchFlags): string[] {
  const ends = hashKeys || hashValues ? [...new Set([first, last])] : [];
  const shown = ends.flatMap((row) =>
    row ? [[`line ${row.line}`, quoted(row.key), quoted(row.value)]] : [],
  );
  return [`Read ${count(rows, "row")}: ${layout}.`, ...table(shown)];
}
