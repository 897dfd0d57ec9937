/**
 * `rsmt prove`.
 *
 * @module
 */
import { join } from "node:path";
import type { SoundSuite } from "../../../spec/1-hashing/suites.js";
import { InputError } from "../../base/input-error.js";
import type { BatchRow } from "../../batch/read.js";
import { openDictionary, prove } from "../../dictionary/open.js";
import type { ProvedRound, ProveOptions } from "../../dictionary/prover.js";
import { type BatchFlags, readBatchFile } from "../batch-file.js";
import { checkOutput, writeOutput } from "../files.js";
import { interruption, showProgress } from "../progress.js";
import type { Report } from "../report.js";
import { warn } from "../terminal.js";
import { count, duration, hex, size, table } from "../text.js";
import { holdsState } from "./state.js";

const CONFLICTS_SHOWN = 10;

interface ProveFlags extends BatchFlags, Pick<ProveOptions, "profile" | "threads" | "backend"> {
  out: string;
  state?: string;
  suite?: SoundSuite;
}

export async function proveFile(path: string, flags: ProveFlags): Promise<Report> {
  const { out, state: folder, profile, threads, backend } = flags;
  await checkOutput(out, folder === undefined ? [path] : [path, join(folder, "data.mdb")]);
  // A state that exists says how to read the values. One that does not is made only for a sound batch.
  let dictionary =
    folder !== undefined && holdsState(folder)
      ? await openDictionary({ folder, suite: flags.suite })
      : undefined;
  try {
    const suite = dictionary?.suite ?? flags.suite ?? "poseidon2";
    if (suite === "sha256" && profile !== undefined)
      warn("rsmt: --profile has no effect: the suite sha256 makes no STARK");
    showProgress("reading", 0);
    const { rows, explain } = await readBatchFile(path, flags, suite);
    const isProvable = rows.length > 0 || suite === "sha256";
    if (folder !== undefined && isProvable) dictionary ??= await openDictionary({ folder, suite });

    const start = performance.now();
    const onProgress: ProveOptions["onProgress"] = ({ stage, fraction }) => showProgress(stage, fraction);
    const options = { profile, threads, backend, onProgress, signal: interruption() };
    const { round, ...proved } = (await dictionary?.prove(rows, options)) ?? {
      ...(await prove(rows, { ...options, suite })),
      round: null,
    };
    const ms = performance.now() - start;

    await writeOutput(out, proved.proof).catch((error: Error) => {
      if (round === null) throw error;
      const remedy = `rsmt export --state ${folder} --round ${round} --out FILE`;
      throw new InputError(`${error.message}. Round ${round} is recorded; get its proof with: ${remedy}`);
    });
    const about = { suite, profile: suite === "sha256" ? null : (profile ?? "default"), round };
    return explain(report(proved, rows, about, out, ms));
  } finally {
    await dictionary?.close();
  }
}

function report(
  { proof, oldRoot, newRoot, inserted, ...repeated }: ProvedRound,
  rows: readonly BatchRow[],
  about: { suite: string; profile: string | null; round: number | null },
  out: string,
  ms: number,
): Report {
  const duplicates = repeated.duplicates.length;
  const conflicts = repeated.conflicts.map((at) => ({ line: rows[at].line, key: rows[at].key }));
  const succinct = inserted === 0 ? "identity transition" : `profile ${about.profile}`;
  const form = about.profile === null ? "direct transcript" : succinct;
  const text = [
    inserted === 0
      ? "No key was new. The proof says that the root stays."
      : `Proved ${about.round === null ? "a round" : `round ${about.round}`} of ${count(inserted, "new key")} in ${duration(ms)}.`,
    ...table([
      ["old root", hex(oldRoot)],
      ["new root", hex(newRoot)],
      ["proof", `${out}, ${size(proof.length)}, ${form}`],
    ]),
  ];
  if (duplicates > 0) text.push(`Skipped ${count(duplicates, "duplicate")}: the same key and value again.`);
  if (conflicts.length > 0) {
    const shown = conflicts.slice(0, CONFLICTS_SHOWN).map(({ line, key }) => [`line ${line}`, hex(key)]);
    text.push(`Refused ${count(conflicts.length, "conflict")}: a second value for a key.`, ...table(shown));
    if (conflicts.length > shown.length)
      text.push(`  and ${conflicts.length - shown.length} more, which --json lists`);
  }
  return {
    json: { oldRoot, newRoot, inserted, duplicates, conflicts, proofBytes: proof.length, ...about },
    text,
  };
}
