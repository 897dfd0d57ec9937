/**
 * A batch file on the command line, with the options that say how to read it.
 *
 * @module
 */
import type { Command } from "commander";
import type { BatchRow } from "../batch/read.js";
import { type BatchOptions, MAX_BATCH_BYTES, quoted } from "../batch/rows.js";
import { readInput } from "./files.js";
import { integerArgument } from "./options.js";
import { warn } from "./terminal.js";

export type BatchFlags = Omit<BatchOptions, "suite" | "onSkip">;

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

/** Reads the batch at a path, or on standard input for `-`. */
export async function readBatchFile(
  path: string,
  flags: BatchFlags,
  suite: BatchOptions["suite"],
): Promise<BatchRow[]> {
  const bytes = await readInput(path, MAX_BATCH_BYTES);
  const { readBatch } = await import("../batch/read.js");
  const skipped: string[] = [];
  const onSkip = (line: number, text: string): void => {
    skipped.push(`rsmt: line ${line} is taken as a heading, not as a row: ${quoted(text)}`);
  };
  const rows = readBatch(bytes, { ...flags, suite, onSkip });
  skipped.forEach(warn);
  if (rows.length === 0) warn("rsmt: the batch has no rows");
  return rows;
}
