/**
 * How a command ends: what it prints, for people or as JSON, and its exit status.
 *
 * @module
 */
import type { Command } from "commander";
import { Rejection } from "../../spec/support/rejection.js";
import { clearProgress } from "./progress.js";
import { print, printJson, warn } from "./terminal.js";

export const EXIT = { done: 0, rejected: 1, unusable: 2, interrupted: 130 } as const;

export interface Report {
  /** Printed under `--json`. Each `Uint8Array` in it becomes hex. */
  json: unknown;
  /** Printed otherwise, a line each. */
  text: readonly string[];
  /** Ends with status 1: for a command that reports on failed checks instead of throwing a `Rejection`. */
  failed?: boolean;
}

/**
 * Turns a function that returns a report into a commander action. It receives what an action receives:
 * the arguments, the options, the command. To fail it throws: a `Rejection` for status 1, else status 2.
 */
export function reporting<Args extends unknown[]>(
  run: (...args: Args) => Promise<Report>,
): (this: Command, ...args: Args) => Promise<void> {
  return async function (...args) {
    const report = await run(...args);
    clearProgress();
    if (wantsJson(this)) printJson(report.json);
    else print(report.text);
    process.exitCode = report.failed ? EXIT.rejected : EXIT.done;
  };
}

/** Whether `--json` was given; for a command that prints as it goes. */
export function wantsJson(command: Command): boolean {
  return command.optsWithGlobals().json === true;
}

/** Says why a command failed, and returns its exit status. */
export function reportFailure(error: unknown, json: boolean): number {
  clearProgress();
  if (error instanceof Rejection) {
    const { message: reason, rule, statement = null } = error;
    if (json) printJson({ valid: false, reason, rule, statement });
    else print([`Rejected. ${reason}`]);
    return EXIT.rejected;
  }
  const interrupted = error instanceof Error && error.name === "AbortError";
  const message = interrupted ? "interrupted" : error instanceof Error ? error.message : String(error);
  if (json) printJson({ error: message, line: (error as { line?: number } | null)?.line });
  warn(`rsmt: ${message}`);
  if (process.env.RSMT_DEBUG && error instanceof Error) error.stack?.split("\n").forEach(warn);
  return interrupted ? EXIT.interrupted : EXIT.unusable;
}
