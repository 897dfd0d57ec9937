/**
 * Puts the cases of vector files to an implementation: ours, or a program.
 *
 * @module
 */
import { InputError } from "../base/input-error.js";
import { resolveBlobs } from "./blobs.js";
import { type Case, type CaseFile, titleOf } from "./case-file.js";
import { GROUPS } from "./groups.js";
import { faultOf, ourReply, type Question } from "./judge.js";
import type { Outcome } from "./outcome.js";
import { Breakdown, type ProgramUnderTest } from "./program.js";

export interface OpenedFile extends CaseFile {
  /** Reads a file that lies beside this one. */
  beside(name: string): Promise<Uint8Array>;
}

/** A program that breaks down this many times in a row is not asked again: each may cost the time limit. */
const MAX_BREAKDOWNS = 3;

async function questionOf(file: OpenedFile, { id, input }: Case): Promise<Question> {
  const { group, suite, beside } = file;
  return { id: `${titleOf(file)}/${id}`, group, suite, input: await resolveBlobs(input, beside) };
}

function outcomeOf(file: CaseFile, test: Case, message: string | undefined, skipped = false): Outcome {
  const status = skipped ? "skipped" : message === undefined ? "passed" : "failed";
  return {
    group: titleOf(file),
    id: test.id,
    statement: test.statement,
    status,
    message,
    reason: test.reason,
  };
}

/** Our own implementation must also reject by the rule that a case names. */
export async function* checkFile(file: OpenedFile): AsyncGenerator<Outcome> {
  const group = GROUPS.find(({ name }) => name === file.group);
  if (group === undefined) throw new InputError(`this release knows no group named ${file.group}`);
  if ((file.suite !== undefined) !== (group.perSuite ?? false)) {
    throw new InputError(`the group ${group.name} takes ${group.perSuite ? "a" : "no"} suite`);
  }
  for (const test of file.cases) {
    const reply = await ourReply(group, await questionOf(file, test));
    const otherRule = test.result === "invalid" && reply.rule !== test.rule;
    const fault = otherRule ? `expected the rule ${test.rule}, found ${reply.message}` : undefined;
    yield outcomeOf(file, test, faultOf(test, reply) ?? fault);
  }
}

/** A program declines a whole file by declining its first case. */
export async function* runFiles(
  program: ProgramUnderTest,
  files: readonly OpenedFile[],
  signal?: AbortSignal,
): AsyncGenerator<Outcome> {
  let breakdowns = 0;
  for (const file of files) {
    let declined = false;
    for (const test of file.cases) {
      if (declined || breakdowns === MAX_BREAKDOWNS) {
        const why = declined ? "declined" : `not asked, after ${MAX_BREAKDOWNS} breakdowns in a row`;
        yield outcomeOf(file, test, why, true);
        continue;
      }
      try {
        const reply = await program.ask(await questionOf(file, test), signal);
        breakdowns = 0;
        declined = reply.result === "declined" && test === file.cases[0];
        yield outcomeOf(file, test, declined ? "declined" : faultOf(test, reply), declined);
      } catch (error) {
        if (!(error instanceof Breakdown)) throw error;
        breakdowns++;
        yield outcomeOf(file, test, error.message);
      }
    }
  }
}
