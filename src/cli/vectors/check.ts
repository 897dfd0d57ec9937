import type { ProfileName } from "../../../air/profiles.js";
import { SUITES, type SuiteName } from "../../../spec/1-hashing/suites.js";
import { InputError } from "../../base/input-error.js";
import { parseScenarios } from "../../conformance/lines.js";
import { type Outcome, tally } from "../../conformance/outcome.js";
import { type Prove, replayLines, startsUnder } from "../../conformance/replay.js";
import { checkFile } from "../../conformance/run.js";
import { showProgress } from "../progress.js";
import type { Report } from "../report.js";
import { warn } from "../terminal.js";
import { count, table } from "../text.js";
import { about, filesAt, openCases, readText } from "./files.js";
import { failureLines, failuresOf, totalLine } from "./summary.js";

interface CheckOptions {
  suite: SuiteName;
  prove?: boolean;
  profile: ProfileName;
  threads: number;
  backend: "simd" | "plain";
}

export async function checkVectors(paths: readonly string[], options: CheckOptions): Promise<Report> {
  if (!options.prove) return checkAll(paths, options.suite);
  const { proveRound } = await import("../../../air/round/prover.js");
  const backend = (await import("../../dictionary/open.js")).backendFor(options);
  let proved = 0;
  const report = await checkAll(paths, options.suite, (round) => {
    proved++;
    return proveRound(round, { profile: options.profile, backend });
  });
  if (proved === 0) throw new InputError("--prove needs a round in the line format, and there was none");
  const text = report.text.toSpliced(-1, 0, `Proved ${count(proved, "round")} under poseidon2.`);
  return { ...report, json: { ...(report.json as object), proved }, text };
}

async function checkAll(paths: readonly string[], suite: SuiteName, prove?: Prove): Promise<Report> {
  const files: { file: string; outcomes: Outcome[] }[] = [];
  for (const path of paths) {
    for (const file of await filesAt(path, [".json", ".txt"])) {
      const text = await readText(file);
      const isJson = /^\s*[{[]/.test(text);
      const outcomes = await about(file, () =>
        isJson ? checkCases(file, text) : checkLines(file, text, suite, prove),
      );
      files.push({ file, outcomes });
    }
  }
  const outcomes = files.flatMap(({ outcomes }) => outcomes);
  const { passed, failed } = tally(outcomes);
  return {
    json: {
      passed,
      failed,
      files: files.map(({ file, outcomes }) => ({ file, ...tally(outcomes) })),
      failures: failuresOf(outcomes),
    },
    text: [
      ...failureLines(outcomes),
      ...table(files.map(({ file, outcomes }) => [file, totalLine(outcomes)])),
      totalLine(outcomes),
    ],
    failed: failed > 0,
  };
}

async function checkCases(path: string, text: string): Promise<Outcome[]> {
  const file = openCases(path, text);
  const outcomes: Outcome[] = [];
  for await (const outcome of checkFile(file)) showProgress(path, outcomes.push(outcome) / file.cases.length);
  return outcomes;
}

async function checkLines(path: string, text: string, suite: SuiteName, prove?: Prove): Promise<Outcome[]> {
  const scenarios = parseScenarios(text);
  const total = scenarios.reduce((sum, { rounds }) => sum + rounds.length, 0);
  if (total === 0) throw new InputError("the file holds no round");
  const outcomes: Outcome[] = [];
  for (const scenario of scenarios) {
    for await (const outcome of replayLines(scenario, SUITES[suite], prove)) {
      showProgress(path, outcomes.push({ ...outcome, group: path }) / total);
    }
  }
  if (!startsUnder(scenarios[0], SUITES[suite])) {
    const likely = Object.values(SUITES).filter((other) => startsUnder(scenarios[0], other));
    const flags = likely.map(({ name }) => `--suite ${name}`).join(" or ");
    if (flags !== "") warn(`rsmt: ${path} seems to be under another suite; try ${flags}`);
  }
  return outcomes;
}
