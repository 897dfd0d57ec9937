/**
 * Folding at a cadence: each pass folds the rounds that have arrived since the last.
 *
 * @module
 */
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../base/input-error.js";
import { Unavailable } from "../network/protocol/errors.js";
import type { Archive } from "../network/server/archive/archive.js";
import { Fold, type FoldArchiveOptions, type Folded } from "./fold.js";

/** How soon new rounds are noticed, and how soon a service that did not answer is asked again. */
const POLL_MS = 1000;

export interface FollowOptions extends FoldArchiveOptions {
  /** The least time from the start of one pass to that of the next, once the fold has caught up. */
  everyMs?: number;
  /** Brings the archive up to date before each pass. After an `Unavailable`, it is called again. */
  fetchRounds?(): Promise<void>;
  /** Takes the checkpoint of each pass. After an `Unavailable`, it is called again, with the latest. */
  onCheckpoint?(folded: Folded): void | Promise<void>;
}

/**
 * Keeps folding an archive as it grows, until the signal aborts or round `to` is folded. Returns the checkpoint of
 * the last pass, if one has ended. A false round ends it with a `Rejection`.
 *
 * @example
 * ```ts
 * const signal = AbortSignal.timeout(60_000);
 * await followArchive(openArchive("net"), { signal, onCheckpoint: ({ rounds }) => console.log(rounds) });
 * ```
 */
export async function followArchive(
  archive: Archive,
  options: FollowOptions = {},
): Promise<Folded | undefined> {
  const { to = Number.POSITIVE_INFINITY, everyMs = 0, signal, fetchRounds, onCheckpoint, log } = options;
  if (!(everyMs >= 0) || !(to >= 0) || Math.floor(to) !== to) {
    throw new InputError("the cadence and the last round are numbers from 0 up");
  }
  const troubles = new Map<unknown, string>();
  /** Says whether the work was done. An outage is told of once. */
  async function attempt(name: string, work: () => unknown): Promise<boolean> {
    try {
      await work();
      troubles.delete(name);
      return true;
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      if (troubles.get(name) !== error.message) log?.(`${error.message}; trying again`);
      troubles.set(name, error.message);
      return false;
    }
  }

  const fold = await Fold.open(archive, options);
  let [latest, delivered]: (Folded | undefined)[] = [];
  try {
    for (let due = 0; ; ) {
      const now = performance.now();
      let isBehind = false;
      if (now >= due) {
        await attempt("fetch", () => fetchRounds?.());
        const last = Math.min(to, archive.rounds);
        if (latest === undefined || latest.rounds < last) {
          latest = await fold.pass(last);
          isBehind = latest.rounds < last;
          due = isBehind ? now : now + everyMs;
        }
      }
      const made = latest as Folded;
      if (made !== delivered && (await attempt("deliver", () => onCheckpoint?.(made)))) delivered = made;
      if (delivered !== undefined && delivered.rounds >= to) return delivered;
      if (!isBehind) await sleep(POLL_MS, undefined, { signal });
    }
  } catch (error) {
    if (signal?.aborted) return latest;
    throw error;
  } finally {
    await fold.close();
  }
}
