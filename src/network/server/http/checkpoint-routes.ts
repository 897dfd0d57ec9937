/**
 * Anyone may hand a checkpoint to a service, and its metrics show how far the latest one lags.
 *
 * @module
 */
import { statSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { Mutex } from "../../../../fri/support/mutex.js";
import { pause } from "../../../../fri/support/pause.js";
import { InputError } from "../../../base/input-error.js";
import { MAX_CHECKPOINT_BYTES } from "../../../verifiers/fork.js";
import { objectPath } from "../../protocol/archive-layout.js";
import { messageOf } from "../../protocol/errors.js";
import type { Archive } from "../archive/archive.js";
import { keepCheckpoint, pruneBehind } from "../archive/keeping.js";
import { defineRoute, jsonReply, type Route } from "./route.js";

export interface CheckpointOptions {
  /** Deletes the proofs behind each checkpoint that is handed in, but for those of the last `keep` rounds. */
  prune?: { keep?: number };
  log?(line: string): void;
}

const RECEIPT = z.object({
  kept: z.boolean().describe("False if the archive's own checkpoint covers as many rounds."),
  round: z.int().describe("The last round that the archive's checkpoint now covers."),
  pruned: z.int(),
});

export function checkpointRoute(archive: Archive, { prune, log }: CheckpointOptions): Route {
  const { keep = 0 } = prune ?? {};
  if (!Number.isInteger(keep) || keep < 0) throw new InputError("the margin is a whole number of rounds");
  const turns = new Mutex();
  return defineRoute({
    method: "POST",
    path: "/v1/checkpoint",
    summary: "Hand in a checkpoint, which is kept if it verifies and extends the archive's own",
    access: "submit",
    upload: MAX_CHECKPOINT_BYTES,
    answers: {
      200: { description: "Whether it was kept.", schema: RECEIPT },
      422: { description: "It is false, or of another history, by the rule named." },
      503: { description: "It verifies, but the archive has not reached its round." },
    },
    handle: ({ upload, signal }) =>
      // One at a time, with other requests between, so that a flood of false ones cannot hold the thread.
      turns.run(async () => {
        await pause();
        signal.throwIfAborted();
        const kept = await keepCheckpoint(archive, upload, { mustExtend: true });
        if (kept && prune) {
          await pruneBehind(archive, keep).catch((error) => log?.(`could not prune: ${messageOf(error)}`));
        }
        const { checkpoint, pruned } = archive.summary();
        return jsonReply({ kept, round: checkpoint?.round, pruned });
      }),
  });
}

export const LAG_GAUGES = {
  checkpoint_round: "The last round that the archive's checkpoint covers.",
  pruned_round: "The last round whose proofs are deleted.",
  fold_lag_rounds: "Rounds that no checkpoint covers yet.",
  fold_lag_seconds: "How long the oldest of them has been in the archive.",
} as const;

export function lagOf(archive: Archive): Record<keyof typeof LAG_GAUGES, number> {
  const { rounds, pruned, checkpoint } = archive.summary();
  const covered = checkpoint?.round ?? 0;
  const oldest =
    covered < rounds ? join(archive.folder, objectPath(archive.entry(covered + 1).record)) : undefined;
  const stored = oldest && statSync(oldest, { throwIfNoEntry: false })?.mtimeMs;
  return {
    checkpoint_round: covered,
    pruned_round: pruned,
    fold_lag_rounds: rounds - covered,
    fold_lag_seconds: stored ? Math.max(0, Date.now() - stored) / 1000 : 0,
  };
}
