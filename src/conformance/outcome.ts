/**
 * What became of each case, and the totals by statement of the paper.
 *
 * @module
 */

export interface Outcome {
  /** The vector file's title, such as "transcript.sha256". */
  readonly group: string;
  readonly id: string;
  readonly statement: string;
  readonly status: "passed" | "failed" | "skipped";
  /** What went wrong, or why the case was skipped. */
  readonly message?: string;
  /** What the case looks for. */
  readonly reason?: string;
}

type Tally = Record<Outcome["status"], number>;

export function tally(outcomes: readonly Outcome[]): Tally {
  const totals = { passed: 0, failed: 0, skipped: 0 };
  for (const { status } of outcomes) totals[status]++;
  return totals;
}

export function byStatement(outcomes: readonly Outcome[]): [string, Outcome[]][] {
  const statements = [...new Set(outcomes.map(({ statement }) => statement))];
  return statements
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
    .map((name) => [name, outcomes.filter(({ statement }) => statement === name)]);
}
