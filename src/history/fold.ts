/**
 * The aggregation prover: extends a checkpoint over the rounds of an archive. It needs no key and no tree.
 *
 * @module
 */
import {
  type CheckpointStatement,
  checkpointOfSpan,
  decodeCheckpoint,
} from "../../recursion/history/checkpoint.js";
import { FOLDABLE_NETWORKS, isFoldable } from "../../recursion/history/protocol.js";
import { asDigest, type Span } from "../../recursion/history/state.js";
import { verifyHistoryProof } from "../../recursion/history/verifier.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { lockFolder } from "../base/disk.js";
import { InputError } from "../base/input-error.js";
import { profileOf } from "../network/protocol/genesis.js";
import { type Accepted, checkAgainstArchive, storedCheckpoint } from "../network/server/archive/accept.js";
import type { Archive } from "../network/server/archive/archive.js";
import { keepCheckpoint } from "../network/server/archive/keeping.js";
import type { ProverOptions } from "../network/server/prover.js";
import { verifyCheckpoint } from "../verifiers/checkpoint.js";
import { type Course, planCourse } from "./course.js";
import { type GraphProgress, proveCourse } from "./graph.js";
import { type JobRunner, localRunner } from "./runner.js";
import { SpanStore } from "./span-store.js";

interface FoldProgress {
  /** The first round that no checkpoint covers yet; 0 for the genesis. */
  readonly round: number;
  /** The round at which the fold will stop. */
  readonly last: number;
  /** How much of this round is done, from 0 to 1. */
  readonly fraction: number;
  /** The steps of the rounds that are being folded now, and how many of them are proved, in any order. */
  readonly steps: number;
  readonly proved: number;
  readonly workers: number;
}

export interface FoldArchiveOptions extends ProverOptions {
  /** A checkpoint from elsewhere. It is verified, and used if it is later than the archive's own. */
  from?: Uint8Array;
  /** The round to stop at. By default, the archive's last when the fold begins. */
  to?: number;
  /** Replaces the archive's own checkpoint: starts from `from`, or else from the genesis. */
  restart?: boolean;
  /** The URL of a PostgreSQL. The proofs are then made by the workers on it, and not by this process. */
  database?: string;
  signal?: AbortSignal;
  onProgress?(progress: FoldProgress): void;
  /** Called once a round's checkpoint is safe in the archive. With several workers, some rounds get none. */
  onStored?(round: number, last: number): void;
  /** Told of trouble that the fold outlives, such as a false result from a worker. */
  log?(line: string): void;
}

export interface Folded extends CheckpointStatement {
  readonly checkpoint: Uint8Array;
  /** How many rounds this call added. */
  readonly folded: number;
}

/** One pass takes enough steps that its joins count for little, and few enough to hold in memory. */
function stepsInPass(workers: number): number {
  return Math.min(512, 32 * Math.max(1, workers));
}

/** A fold that holds its archive's lock, and its threads or its queue, from pass to pass. */
export class Fold {
  readonly #archive: Archive;
  readonly #runner: JobRunner;
  readonly #unlock: () => void;
  /** `from` and `restart` hold until the archive has a checkpoint from this fold. */
  #options: FoldArchiveOptions;
  #folded = 0;

  private constructor(archive: Archive, options: FoldArchiveOptions, runner: JobRunner, unlock: () => void) {
    this.#archive = archive;
    this.#options = options;
    this.#runner = runner;
    this.#unlock = unlock;
  }

  static async open(archive: Archive, options: FoldArchiveOptions): Promise<Fold> {
    checkFoldable(archive);
    const { database, log } = options;
    const unlock = lockFolder(archive.folder, "fold.lock");
    try {
      const runner =
        database === undefined
          ? localRunner(options)
          : await (await import("./queue.js")).queueRunner(database, archive, log);
      return new Fold(archive, options, runner, unlock);
    } catch (error) {
      unlock();
      throw error;
    }
  }

  /** Folds towards a round, and returns the checkpoint that it reached. A long way takes several passes. */
  async pass(last: number): Promise<Folded> {
    const [archive, { signal, onProgress, onStored }] = [this.#archive, this.#options];
    const { genesis } = archive;
    const start = await startingPoint(archive, last, this.#options);
    let latest = start?.bytes;
    const first = start?.statement.rounds ?? 0;
    if (start !== undefined) await this.#keep(start.bytes);

    // Spans that start within the checkpoint are of no more use, unless they start at the genesis and pass it.
    const store = new SpanStore(archive.folder);
    const stored = store.load(
      ({ genesis: g, from, to }: Span) =>
        equalBytes(asDigest(g), genesis.digest) &&
        (from.rounds[0] >= first || (from.rounds[0] + from.cursor[0] === 0 && to.rounds[0] >= first)),
    );
    let reached = first;
    if (latest === undefined || first < last || decodeCheckpoint(latest).origin === undefined) {
      const least = Math.max(0, ...stored.map(({ to }) => to.rounds[0] + Math.sign(to.cursor[0])));
      const steps = stepsInPass(await this.#runner.workers());
      const course = await planCourse(archive, start, { last, steps, least }, signal);
      if (course.legs.length > 0) {
        await proveCourse(course, {
          ...{ genesis, runner: this.#runner, store, stored, signal },
          onProgress: (progress) => onProgress?.({ ...progressOn(course, progress), last }),
          onCheckpoint: async (span) => {
            [latest, reached] = [checkpointOfSpan(span, genesis), span.to.rounds[0]];
            await this.#keep(latest);
            if (reached > first) onStored?.(reached, last);
          },
        });
      }
      await this.#runner.tidy?.();
      // A round that was pruned meanwhile lies behind someone else's checkpoint, from which the next pass starts.
      if (course.failure !== undefined && (latest === undefined || archive.pruned <= reached))
        throw course.failure;
    }
    this.#folded += reached - first;
    const checkpoint = latest as Uint8Array;
    return { ...verifyHistoryProof(checkpoint, genesis), checkpoint, folded: this.#folded };
  }

  async close(): Promise<void> {
    this.#unlock();
    await this.#runner.close();
  }

  async #keep(bytes: Uint8Array): Promise<void> {
    await keepCheckpoint(this.#archive, bytes, { replace: this.#options.restart });
    this.#options = { ...this.#options, from: undefined, restart: false };
  }
}

export function checkFoldable({ genesis }: Pick<Archive, "genesis">): void {
  if (isFoldable(genesis)) return;
  const profile = profileOf(genesis);
  const revision = genesis.version === 1 ? " of release 0.1" : "";
  const chosen = profile === null ? `the suite ${genesis.suiteName}` : `the profile ${profile}${revision}`;
  throw new InputError(
    `this network cannot be folded: its genesis names ${chosen}, and a fold needs ${FOLDABLE_NETWORKS}`,
  );
}

function progressOn(
  { legs, states }: Course,
  { place, proved, workers }: GraphProgress,
): Omit<FoldProgress, "last"> {
  const roundOf = (leg: number): number => states[leg + 1].rounds[0] + Math.sign(states[leg + 1].cursor[0]);
  const round = roundOf(Math.min(Math.floor(place), legs.length - 1));
  const ofRound = legs.flatMap((_, leg) => (roundOf(leg) === round ? [leg] : []));
  const given = Number(legs[0].kind === "proved");
  const fraction = (place - ofRound[0]) / ofRound.length;
  return { round, fraction, steps: legs.length - given, proved: Math.floor(proved) - given, workers };
}

/**
 * Folds an archive's new rounds. Each is replayed before it is proved, and a `Rejection` names the first that is
 * false. The archive keeps every proof as it is made, so the next call goes on from any failure.
 *
 * @example
 * ```ts
 * const archive = openArchive("net");
 * const { checkpoint, rounds } = await foldArchive(archive);
 * console.log(verifyCheckpoint(checkpoint, archive.genesis).rounds === rounds);
 * ```
 */
export async function foldArchive(archive: Archive, options: FoldArchiveOptions = {}): Promise<Folded> {
  const { rounds } = archive;
  const { to: last = rounds } = options;
  if (!Number.isInteger(last) || last < 0 || last > rounds) {
    throw new InputError(`the archive ends at round ${rounds}, so a fold cannot stop at ${last}`);
  }
  const fold = await Fold.open(archive, options);
  try {
    for (;;) {
      const folded = await fold.pass(options.to ?? Math.max(last, archive.summary().checkpoint?.round ?? 0));
      if (folded.rounds >= last) return folded;
    }
  } finally {
    await fold.close();
  }
}

/** The latest checkpoint at hand, or nothing if the fold has to begin at the genesis. */
async function startingPoint(
  archive: Archive,
  last: number,
  { from, restart }: FoldArchiveOptions,
): Promise<Accepted | undefined> {
  const stored = restart ? undefined : await storedCheckpoint(archive);
  // One from behind the pruning point is of no use, but no mistake either: a script may pass the same each time.
  const isOvertaken = from && stored && verifyCheckpoint(from, archive.genesis).rounds < archive.pruned;
  const given = from === undefined || isOvertaken ? undefined : await checkAgainstArchive(archive, from);
  const latest = (given?.statement.rounds ?? -1) > (stored?.statement.rounds ?? -1) ? given : stored;
  if (latest === undefined && archive.pruned > 0) {
    throw new InputError(
      `the archive is pruned up to round ${archive.pruned}, so a fold needs a checkpoint of that round or a later one`,
    );
  }
  if (latest !== undefined && latest.statement.rounds > last) {
    throw new InputError(
      `the latest checkpoint is of round ${latest.statement.rounds}, already past round ${last}`,
    );
  }
  return latest;
}
