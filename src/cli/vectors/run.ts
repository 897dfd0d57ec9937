import { InputError } from "../../base/input-error.js";
import { bundledSuite } from "../../conformance/bundled.js";
import { titleOf } from "../../conformance/case-file.js";
import { GROUPS } from "../../conformance/groups.js";
import { junitXml } from "../../conformance/junit.js";
import { byStatement, type Outcome, tally } from "../../conformance/outcome.js";
import { ProgramUnderTest } from "../../conformance/program.js";
import { type OpenedFile, runFiles } from "../../conformance/run.js";
import { checkOutput, writeOutput } from "../files.js";
import { interruption, showProgress } from "../progress.js";
import type { Report } from "../report.js";
import { table } from "../text.js";
import { about, filesAt, openCases, readText } from "./files.js";
import { failureLines, failuresOf, totalLine } from "./summary.js";

interface RunOptions {
  against: string;
  group?: string[];
  timeout: number;
  junit?: string;
}

export async function run(dir: string | undefined, options: RunOptions): Promise<Report> {
  if (options.against.trim() === "") throw new InputError("--against needs a command");
  if (options.junit !== undefined) await checkOutput(options.junit);
  const files = chosen(await openFolder(dir ?? bundledSuite()), options.group);
  const total = files.reduce((sum, { cases }) => sum + cases.length, 0);

  const outcomes: Outcome[] = [];
  const program = new ProgramUnderTest(options.against, options.timeout);
  try {
    for await (const outcome of runFiles(program, files, interruption())) {
      showProgress(outcome.group, outcomes.push(outcome) / total);
    }
  } finally {
    await program.close();
  }
  if (options.junit !== undefined) await writeOutput(options.junit, junitXml(outcomes));
  return report(outcomes);
}

/** In the order of the groups, so that the first failure is the deepest. */
async function openFolder(dir: string): Promise<OpenedFile[]> {
  const files: OpenedFile[] = [];
  for (const path of await filesAt(dir, [".json"])) {
    const text = await readText(path);
    files.push(await about(path, () => openCases(path, text)));
  }
  const place = ({ group }: OpenedFile): number => GROUPS.findIndex(({ name }) => name === group);
  return files.sort((a, b) => place(a) - place(b));
}

function chosen(files: OpenedFile[], names: readonly string[] | undefined): OpenedFile[] {
  const isNamed = (file: OpenedFile, name: string): boolean => file.group === name || titleOf(file) === name;
  const unknown = names?.find((name) => !files.some((file) => isNamed(file, name)));
  if (unknown !== undefined) {
    const known = [...new Set(files.map(({ group }) => group))];
    throw new InputError(`there is no group named ${unknown}; there are ${known.join(", ")}`);
  }
  return files.filter((file) => names?.some((name) => isNamed(file, name)) ?? true);
}

function report(outcomes: readonly Outcome[]): Report {
  const totals = tally(outcomes);
  const statements = byStatement(outcomes).map(([statement, some]) => ({ statement, ...tally(some) }));
  const skipped = outcomes.filter(({ status }) => status === "skipped");
  const declined = [
    ...new Set(skipped.filter(({ message }) => message === "declined").map(({ group }) => group)),
  ];
  const givenUp = skipped.find(({ message }) => message !== "declined");
  const untested = totals.passed + totals.failed === 0;
  return {
    json: { ...totals, declined, statements, failures: failuresOf(outcomes) },
    text: [
      ...failureLines(outcomes),
      ...table([["statement", "passed", "failed", "skipped"], ...statements.map(Object.values)]),
      "",
      ...(declined.length > 0 ? [`Declined: ${declined.join(", ")}.`] : []),
      ...(givenUp === undefined ? [] : [`The remaining cases were ${givenUp.message}.`]),
      ...(untested ? ["The program declined every group, so nothing was tested."] : []),
      totalLine(outcomes),
    ],
    failed: totals.failed > 0 || untested,
  };
}
