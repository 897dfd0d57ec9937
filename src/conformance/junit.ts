/**
 * Outcomes as JUnit XML, with one test suite for each statement of the paper.
 *
 * @module
 */
import { byStatement, type Outcome, tally } from "./outcome.js";

export function junitXml(outcomes: readonly Outcome[]): string {
  const counts = (some: readonly Outcome[]): string => {
    const { failed, skipped } = tally(some);
    return `tests="${some.length}" failures="${failed}" errors="0" skipped="${skipped}"`;
  };
  const suites = byStatement(outcomes).flatMap(([statement, some]) => [
    `  <testsuite name="${escaped(statement)}" ${counts(some)}>`,
    ...some.map((outcome) => `    ${testCase(outcome)}`),
    "  </testsuite>",
  ]);
  const head = ['<?xml version="1.0" encoding="UTF-8"?>', `<testsuites name="rsmt" ${counts(outcomes)}>`];
  return [...head, ...suites, "</testsuites>", ""].join("\n");
}

function testCase({ group, id, status, message = "", reason = "" }: Outcome): string {
  const open = `<testcase classname="${escaped(group)}" name="${escaped(id)}"`;
  if (status === "passed") return `${open}/>`;
  if (status === "skipped") return `${open}><skipped message="${escaped(message)}"/></testcase>`;
  return `${open}><failure message="${escaped(message)}">${escaped(reason)}</failure></testcase>`;
}

/** XML cannot hold most control characters even as references, nor half of a surrogate pair. */
function escaped(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[<>&"]/g, (char) => `&#${char.charCodeAt(0)};`);
}
