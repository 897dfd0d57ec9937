/**
 * `rsmt fold`.
 *
 * @module
 */

import { InputError } from "../../base/input-error.js";
import { pruneArchive } from "../../history/accept.js";
import { foldArchive } from "../../history/fold.js";
import { openArchive } from "../../network/server/folder.js";
import type { ProverOptions } from "../../network/server/prover.js";
import { MAX_CHECKPOINT_BYTES } from "../../verifiers/fork.js";
import { checkOutput, writeOutput } from "../files.js";
import { readGenesisFile } from "../genesis-file.js";
import { checkpointRows } from "../kinds/checkpoint.js";
import { namingTheRound } from "../net/archive.js";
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
  prune?: boolean;
  keep?: number;
}

export async function runFold(
  folder: string,
  { out, from, genesis, prune, keep, ...options }: Flags,
): Promise<Report> {
  if (keep !== undefined && !prune)
    throw new InputError("--keep is the margin of --prune, which was not given");
  await checkOutput(out);
  const archive = openArchive(folder, genesis === undefined ? undefined : await readGenesisFile(genesis));
  const given = from === undefined ? undefined : await readProofFile(from, MAX_CHECKPOINT_BYTES);
  const start = performance.now();
  return namingTheRound(async () => {
    const { checkpoint, folded, ...statement } = await foldArchive(archive, {
      ...options,
      from: given,
      signal: interruption(),
      onProgress: ({ round, last, fraction }) =>
        showProgress(round === 0 ? "the genesis" : `round ${round} of ${last}`, fraction),
      onStored: (round, last) =>
        warn(`rsmt: folded round ${round} of ${last}, after ${duration(performance.now() - start)}`),
    });
    await writeOutput(out, checkpoint);
    const pruned = prune ? await pruneArchive(archive, { keep }) : archive.pruned;
    return {
      json: { ...statement, folded, proofBytes: checkpoint.length, pruned },
      text: [
        `${folded === 0 ? "Nothing new to fold" : `Folded ${count(folded, "round")}`}. The checkpoint covers ${count(statement.rounds, "round")} from the genesis.`,
        ...table(checkpointRows(statement)),
        `Wrote ${out}, ${size(checkpoint.length)}.`,
        ...(prune
          ? [
              pruned === 0
                ? "The margin leaves nothing to prune."
                : `The archive is pruned up to round ${pruned}.`,
            ]
          : []),
      ],
    };
  });
}
