/**
 * What `vectors check` and `vectors run` both say at the end.
 *
 * @module
 */
import { type Outcome, tally } from "../../conformance/outcome.js";

const MAX_SHOWN = 20;

export function failuresOf(outcomes: readonly Outcome[]): Outcome[] {
  return outcomes.filter(({ status }) => status === "failed");
}

/** The first failures in full. An early slip fails much that builds on it, so the first say the most. */
export function failureLines(outcomes: readonly Outcome[]): string[] {
  const failures = failuresOf(outcomes);
  const lines = failures
    .slice(0, MAX_SHOWN)
    .flatMap(({ group, id, statement, message = "", reason }) => [
      `FAILED ${group}: ${id} (${statement})`,
      ...message.split("\n").map((line) => `  ${line}`),
      ...(reason === undefined ? [] : [`  The case: ${reason}`]),
      "",
    ]);
  const more = failures.length - MAX_SHOWN;
  return more > 0 ? [...lines, `… and ${more} more; --json lists them all.`, ""] : lines;
}

export function totalLine(outcomes: readonly Outcome[]): string {
  const { passed, failed, skipped } = tally(outcomes);
  return `${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ""}`;
}
