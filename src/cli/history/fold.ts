/**
 * `rsmt fold`.
 *
 * @module
 */

import { InputError } from "../../base/input-error.js";
import { checkFoldable, type FoldArchiveOptions, type Folded, foldArchive } from "../../history/fold.js";
import { followArchive } from "../../history/follow.js";
import { fetchRounds, submitCheckpoint } from "../../history/service.js";
import { remoteArchive } from "../../network/client/remote.js";
import { pruneArchive } from "../../network/server/archive/accept.js";
import type { Archive } from "../../network/server/archive/archive.js";
import { pruneBehind } from "../../network/server/archive/keeping.js";
import { openArchive } from "../../network/server/folder.js";
import type { ProverOptions } from "../../network/server/prover.js";
import { MAX_CHECKPOINT_BYTES } from "../../verifiers/fork.js";
import { checkOutput, writeOutput } from "../files.js";
import { readGenesisFile } from "../genesis-file.js";
import { checkpointRows } from "../kinds/checkpoint.js";
import { namingTheRound } from "../net/archive.js";
import { isUrl, openMirror } from "../net/mirror-folder.js";
import { interruption, showProgress } from "../progress.js";
import { readProofFile } from "../proof-file.js";
import type { Report } from "../report.js";
import { warn } from "../terminal.js";
import { count, duration, size, table } from "../text.js";

interface Flags extends ProverOptions {
  out: string;
  from?: string;
  to?: number;
  restart?: boolean;
  genesis?: string;
  follow?: boolean;
  every?: number;
  mirror?: string;
  submit?: string;
  prune?: boolean;
  keep?: number;
  database?: string;
}

const log = (line: string): void => warn(`rsmt: ${line}`);

function checkFlags(source: string, { keep, prune, every, follow, mirror, submit }: Flags): void {
  if (keep !== undefined && !prune)
    throw new InputError("--keep is the margin of --prune, which was not given");
  if (every !== undefined && !follow)
    throw new InputError("--every is the cadence of --follow, which was not given");
  if (mirror !== undefined && !isUrl(source)) throw new InputError("--mirror is for a source that is a URL");
  if (submit !== undefined && !(isUrl(submit) && URL.canParse(submit))) {
    throw new InputError("--submit takes the http or https URL of a service");
  }
}

function progressReports({ database }: Flags): FoldArchiveOptions {
  const start = performance.now();
  let told = 0;
  return {
    log,
    onProgress({ round, last, fraction, steps, proved, workers }) {
      if (database === undefined)
        return showProgress(round === 0 ? "the genesis" : `round ${round} of ${last}`, fraction);
      const line = `${proved} of ${count(steps, "step")} proved, with ${count(workers, "worker")}`;
      if (process.stderr.isTTY) showProgress(line, proved / steps);
      else if (proved !== told && proved > 0) log(line);
      told = proved;
    },
    onStored: (round, last) =>
      log(`folded round ${round} of ${last}, after ${duration(performance.now() - start)}`),
  };
}

export async function runFold(source: string, flags: Flags): Promise<Report> {
  checkFlags(source, flags);
  const {
    out,
    from,
    genesis,
    follow,
    every = 0,
    mirror = `${out}.mirror`,
    submit,
    prune,
    keep = 0,
    ...rest
  } = flags;
  await checkOutput(out);
  const given = from === undefined ? undefined : await readProofFile(from, MAX_CHECKPOINT_BYTES);
  const signal = interruption();
  const remote = isUrl(source) ? remoteArchive(source, signal) : undefined;
  const archive = remote
    ? await openMirror(remote, source, mirror, genesis)
    : openArchive(source, genesis === undefined ? undefined : await readGenesisFile(genesis));
  checkFoldable(archive);
  const options = { ...rest, ...progressReports(flags), from: given, signal };

  async function deliver({ checkpoint, rounds }: Folded): Promise<void> {
    await writeOutput(out, checkpoint);
    if (prune) await (follow ? pruneBehind(archive, keep) : pruneArchive(archive, { keep }));
    if (submit === undefined) return;
    const kept = await submitCheckpoint(submit, checkpoint, signal);
    log(
      kept
        ? `the service kept the checkpoint of round ${rounds}`
        : `the service is at round ${rounds} or later already`,
    );
  }

  return namingTheRound(async () => {
    const fetch = remote && (() => fetchRounds(remote, archive, log));
    if (follow) {
      const following = { ...options, everyMs: 1000 * every, fetchRounds: fetch, onCheckpoint: deliver };
      return reportOf(await followArchive(archive, following), archive, flags);
    }
    await fetch?.();
    const folded = await foldArchive(archive, options);
    await deliver(folded);
    return reportOf(folded, archive, flags);
  });
}

function reportOf(result: Folded | undefined, { pruned }: Archive, { out, prune }: Flags): Report {
  if (result === undefined) {
    return {
      json: { folded: 0, pruned },
      text: [`Stopped before ${out} was written. The archive keeps what was proved.`],
    };
  }
  const { checkpoint, folded, ...statement } = result;
  const pruning =
    pruned === 0 ? "The margin leaves nothing to prune." : `The archive is pruned up to round ${pruned}.`;
  return {
    json: { ...statement, folded, proofBytes: checkpoint.length, pruned },
    text: [
      `${folded === 0 ? "Nothing new to fold" : `Folded ${count(folded, "round")}`}. The checkpoint covers ${count(statement.rounds, "round")} from the genesis.`,
      ...table(checkpointRows(statement)),
      `Wrote ${out}, ${size(checkpoint.length)}.`,
      ...(prune ? [pruning] : []),
    ],
  };
}
