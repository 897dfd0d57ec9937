/**
 * Keeping checkpoints in a live archive, and pruning behind them. A fold and a service may both do so at once, and a
 * service must go on answering meanwhile.
 *
 * @module
 */
import { setTimeout as sleep } from "node:timers/promises";
import { pause } from "../../../../fri/support/pause.js";
import { decodeCheckpoint } from "../../../../recursion/history/checkpoint.js";
import { verifyHistoryProof } from "../../../../recursion/history/verifier.js";
import { lockFolder } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import { Unavailable } from "../../protocol/errors.js";
import { verifyCertifiedState } from "../../protocol/state.js";
import { checkAgainstArchive, storedCheckpoint } from "./accept.js";
import type { Archive } from "./archive.js";
import { checkIndex } from "./replay.js";

const RETRY_MS = 25;
const PATIENCE_MS = 60_000;

/** So many rounds are checked or deleted between two turns of the event loop. */
const SLICE_ROUNDS = 8;

/** Without the lock, an earlier checkpoint could overwrite a later one that the archive has been pruned behind. */
async function alone<T>({ folder }: Archive, work: () => T | Promise<T>): Promise<T> {
  let unlock: (() => void) | undefined;
  for (let waited = 0; unlock === undefined; waited += RETRY_MS) {
    try {
      unlock = lockFolder(folder, "checkpoint.lock");
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (waited > PATIENCE_MS) throw new Unavailable(error.message);
      await sleep(RETRY_MS);
    }
  }
  try {
    return await work();
  } finally {
    unlock();
  }
}

/**
 * Keeps a checkpoint in place of the archive's own, unless that covers more rounds, or with `mustExtend` as many.
 * With `replace` it is kept anyway. Says whether it was, and throws if it is not of the archive's history.
 */
export async function keepCheckpoint(
  archive: Archive,
  bytes: Uint8Array,
  { replace = false, mustExtend = false } = {},
): Promise<boolean> {
  const { rounds } = decodeCheckpoint(bytes);
  return alone(archive, async () => {
    const own = archive.summary().checkpoint?.round ?? -1;
    if (!replace && rounds < own + Number(mustExtend)) return false;
    if (mustExtend && rounds > archive.rounds) {
      verifyHistoryProof(bytes, archive.genesis);
      // A validator may be a round behind the one whose archive was folded.
      throw new Unavailable(`the archive has not reached round ${rounds} yet`);
    }
    // Both checkpoints end in states of the archive's one history, so the later extends the earlier.
    await checkAgainstArchive(archive, bytes);
    archive.acceptCheckpoint(rounds, bytes, { replace });
    return true;
  });
}

/** As `pruneArchive`, for a caller that prunes again and again: it checks only the index of rounds not yet pruned. */
export async function pruneBehind(archive: Archive, keep: number): Promise<void> {
  const { genesis, pruned } = archive;
  const end = (await storedCheckpoint(archive))?.certified.state;
  if (end === undefined || end.round - keep <= pruned) return;
  let { state } = verifyCertifiedState(genesis, archive.certified(pruned));
  while (state.round < end.round) {
    const [before, last] = [state, Math.min(state.round + SLICE_ROUNDS, end.round)];
    const entries = Array.from({ length: last - before.round }, (_, i) =>
      archive.entry(before.round + i + 1),
    );
    state = last === end.round ? end : archive.certified(last).state;
    checkIndex(genesis, entries, state, before);
    await pause();
  }
  for (let point = pruned; point < end.round - keep; await pause()) {
    point = Math.min(point + SLICE_ROUNDS, end.round - keep);
    await alone(archive, () => archive.prune(point));
  }
}
