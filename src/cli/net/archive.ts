/**
 * The commands that need only an archive. They can run beside a service.
 *
 * @module
 */
import { nameOf } from "../../../spec/9-network/scheme.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { InputError } from "../../base/input-error.js";
import { remoteArchive } from "../../network/client/remote.js";
import { networkStatus } from "../../network/protocol/status.js";
import { adoptCheckpoint, pruneArchive, storedCheckpoint } from "../../network/server/archive/accept.js";
import { mendArchive } from "../../network/server/archive/mend.js";
import { mirrorArchive } from "../../network/server/archive/mirror.js";
import { BadRound, inRound, replay as replayArchive } from "../../network/server/archive/replay.js";
import { openArchive } from "../../network/server/folder.js";
import { proofVerifier } from "../../verifiers/consistency.js";
import { readGenesisFile } from "../genesis-file.js";
import { showProgress } from "../progress.js";
import type { Report } from "../report.js";
import { warn } from "../terminal.js";
import { count, table } from "../text.js";
import { isUrl, openMirror } from "./mirror-folder.js";

function progress(round: number, rounds: number): void {
  showProgress(`round ${round} of ${rounds}`, round / rounds);
}

/** Reports a false round as any rejection is reported, and with its number. */
export async function namingTheRound(run: () => Promise<Report>): Promise<Report> {
  try {
    return await run();
  } catch (error) {
    if (!(error instanceof BadRound)) throw error;
    const { message: reason, rule, statement = null, round } = error;
    return {
      json: { valid: false, reason, rule, statement, round },
      text: [`Rejected. ${reason}`],
      failed: true,
    };
  }
}

export function archiveStatus(folder: string): Report {
  const archive = openArchive(folder);
  const { pruned, checkpoint } = archive.summary();
  const network = networkStatus(archive.genesis, archive.certified());
  return {
    json: { ...network, pruned, checkpoint },
    text: [
      `Round ${network.round}, in epoch ${network.epoch}, with ${count(network.scheme.length, "shard")}.`,
      ...table([
        ["genesis", network.genesis],
        ["global root", network.globalRoot],
        ["history", network.historyRoot],
        ["quorum", `${network.threshold} of ${network.validators}`],
        ["checkpoint", checkpoint === null ? "none" : `of round ${checkpoint.round}`],
        ["pruned", pruned === 0 ? "nothing" : `up to round ${pruned}`],
        ...network.scheme.map((prefix, i) => [`shard ${nameOf(prefix)}`, network.roots[i] ?? "empty"]),
      ]),
    ],
  };
}

export async function runReplay(folder: string, options: { genesis?: string }): Promise<Report> {
  const archive = openArchive(
    folder,
    options.genesis === undefined ? undefined : await readGenesisFile(options.genesis),
  );
  return namingTheRound(async () => {
    const { genesis, pruned } = archive;
    const network = networkStatus(genesis, await replayArchive(archive, proofVerifier(genesis), progress));
    // Any folder can say that it is pruned, and so hide a false round that a quorum sealed.
    const unproven = pruned > 0 && (await storedCheckpoint(archive).catch(() => undefined)) === undefined;
    const from =
      pruned === 0 ? "the genesis" : `round ${pruned}, whose state a quorum sealed; those before are pruned`;
    return {
      json: { valid: true, ...network, rounds: network.round, pruned, unproven },
      text: [
        `Valid: replayed ${count(network.round - pruned, "round")} from ${from}.`,
        ...table([
          ["genesis", network.genesis],
          ["global root", network.globalRoot],
        ]),
        ...(unproven
          ? ["Not checked: the pruned rounds. The archive has no checkpoint that proves them."]
          : []),
      ],
    };
  });
}

export async function mirror(
  from: string,
  folder: string,
  options: { genesis?: string; skip?: boolean },
): Promise<Report> {
  const source = isUrl(from) ? remoteArchive(from) : openArchive(from);
  const copy = await openMirror(source, from, folder, options.genesis);
  const { genesis, rounds: before, pruned: prunedBefore } = copy;
  return namingTheRound(async () => {
    const { mended, damaged } = await mendArchive(source, copy, proofVerifier(genesis));
    await mirrorArchive(source, copy, proofVerifier(genesis), {
      skip: options.skip ? "seal" : "checkpoint",
      onRound: progress,
    });
    await adoptCheckpoint(source, copy).catch((error) => {
      if (!(error instanceof Rejection || error instanceof InputError)) throw error;
      warn(`rsmt: the source's checkpoint was not taken: ${error.message}`);
    });
    // Going on may have made up for a round, as after a skip that was cut short.
    for (const round of damaged.filter((number) => number >= copy.pruned && number <= copy.rounds)) {
      await inRound(round, () => (round > copy.pruned ? copy.round(round) : copy.certified(round)));
    }
    const summary = copy.summary();
    const filled = Math.max(0, prunedBefore - summary.pruned);
    const { gapFrom } = copy;
    const gap = gapFrom < summary.pruned ? { from: gapFrom + 1, to: summary.pruned } : null;
    return {
      json: { ...summary, added: summary.rounds - before, filled, mended, gap, genesis: genesis.digest },
      text: [
        `The mirror gained ${count(summary.rounds - before, "round")}, and ends at round ${summary.rounds}.`,
        ...(mended === 0 ? [] : [`It had ${count(mended, "damaged file")}, which the source has mended.`]),
        ...(filled === 0 ? [] : [`It also got ${count(filled, "round")} that it had skipped.`]),
        ...(gap === null
          ? []
          : [
              `It serves no proofs of rounds ${gap.from} to ${gap.to}, until a source that has them is mirrored.`,
            ]),
      ],
    };
  });
}

export async function prune(folder: string, options: { keep: number }): Promise<Report> {
  const archive = openArchive(folder);
  return namingTheRound(async () => {
    const pruned = await pruneArchive(archive, options);
    return {
      json: archive.summary(),
      text: [`The archive is pruned up to round ${pruned} of ${archive.rounds}.`],
    };
  });
}
