/**
 * Proves a course as a graph of jobs. Each job takes spans that earlier jobs proved, and yields one longer span. A
 * result is verified and on disk before any job builds on it, so a kill loses only the jobs in hand.
 *
 * @module
 */
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { beginningAt } from "../../recursion/history/plan.js";
import type { Task } from "../../recursion/history/programs.js";
import { type ProvedSpan, publicValuesOfSpan } from "../../recursion/history/state.js";
import { verifySpan } from "../../recursion/history/verifier.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { Rejection } from "../../spec/support/rejection.js";
import type { Course } from "./course.js";
import { JOB, SPAN } from "./jobs.js";
import type { JobRunner } from "./runner.js";
import { type Move, nextMove, type Stretch } from "./schedule.js";
import { nameOfState, type SpanStore } from "./span-store.js";

/** How soon a worker that has just come gets a job. */
const RECOUNT_MS = 1000;

interface Piece extends Stretch {
  /** Missing while it is in hand. */
  readonly span?: ProvedSpan;
  /** How much of its job is done. */
  fraction: number;
}

export interface GraphProgress {
  /** How far the span from the genesis reaches, in steps, with the part of its job that is done. */
  readonly place: number;
  /** The steps that are proved, in any span. */
  readonly proved: number;
  readonly workers: number;
}

interface GraphOptions {
  readonly genesis: Genesis;
  readonly runner: JobRunner;
  readonly store: SpanStore;
  /** Verified spans from the store. */
  readonly stored: readonly ProvedSpan[];
  readonly signal?: AbortSignal;
  /** Takes each span that starts at the genesis and ends between rounds, and keeps it safe. */
  onCheckpoint(span: ProvedSpan): Promise<void>;
  onProgress(progress: GraphProgress): void;
}

/** The course's own checkpoint and the stored spans that lie on the course. Of two that overlap, one is dropped. */
function piecesAtHand({ legs, states }: Course, { stored, store }: GraphOptions): Piece[] {
  const places = new Map(states.map((state, place) => [nameOfState(state), place]));
  const known = [...legs.flatMap((leg) => (leg.kind === "proved" ? [leg.span] : [])), ...stored];
  const placed = known.flatMap((span) => {
    const [from, to] = [span.from, span.to].map((state) => places.get(nameOfState(state)));
    return from === undefined || to === undefined || from >= to ? [] : [{ from, to, span }];
  });
  const pieces: Piece[] = [];
  for (const piece of placed.sort((a, b) => a.from - b.from || b.to - a.to)) {
    if (piece.from < (pieces.at(-1)?.to ?? 0)) store.remove(piece.span);
    else pieces.push({ ...piece, isInHand: false, fraction: 1 });
  }
  return pieces;
}

function taskOf({ legs, states }: Course, genesis: Genesis, move: Move, [left, right]: ProvedSpan[]): Task {
  if (move.kind === "join") return { kind: "join", left, right };
  const leg = legs[move.to - 1];
  if (leg.kind === "proved") throw new Error("a checkpoint is never proved again");
  if (leg.kind === "adopt") return leg;
  return move.kind === "extend"
    ? { kind: "extend", before: left, step: leg }
    : { kind: "begin", before: beginningAt(genesis, states[move.from]), step: leg };
}

/** A true span of some other stretch is as useless as a false one, so the statement is compared first. */
function resultOf({ states }: Course, genesis: Genesis, { from, to }: Move, bytes: Uint8Array): ProvedSpan {
  const span = SPAN.decode(bytes);
  const asked = { ...span, ...beginningAt(genesis, states[to]), from: states[from] };
  if (publicValuesOfSpan(span).join() !== publicValuesOfSpan(asked).join()) {
    throw new Rejection("other-span", "the result is not the span that the job asked for");
  }
  verifySpan(span);
  return span;
}

/** Returns once one span covers the whole course. */
export async function proveCourse(course: Course, options: GraphOptions): Promise<void> {
  const { genesis, runner, store, onCheckpoint, onProgress } = options;
  const steps = course.legs.length;
  const failed = new AbortController();
  const signal = AbortSignal.any([failed.signal, ...(options.signal ? [options.signal] : [])]);
  setMaxListeners(0, signal);
  const inHand = new Set<Promise<void>>();
  let pieces = piecesAtHand(course, options);
  let workers = 0;

  function report(): void {
    const reach = ({ from, to, fraction }: Piece): number => to - from - 1 + fraction;
    const proved = pieces.reduce((sum, piece) => sum + reach(piece), 0);
    onProgress({ place: pieces[0]?.from === 0 ? reach(pieces[0]) : 0, proved, workers });
  }

  async function play(move: Move): Promise<void> {
    const { from, to } = move;
    const isUsed = (piece: Piece): boolean => from <= piece.from && piece.to <= to;
    const put = (piece: Piece): void => {
      pieces = [...pieces.filter((other) => !isUsed(other)), piece].sort((a, b) => a.from - b.from);
      report();
    };
    const inputs = pieces.filter(isUsed).flatMap(({ span }) => span ?? []);
    const pending = { from, to, isInHand: true, fraction: move.kind === "join" ? 1 : 0 };
    put(pending);
    const span = await runner.run(JOB.encode(taskOf(course, genesis, move, inputs)), {
      accept: (bytes) => resultOf(course, genesis, move, bytes),
      signal,
      onProgress(fraction) {
        pending.fraction = Math.max(pending.fraction, fraction);
        report();
      },
    });
    if (from === 0 && span.to.cursor[0] === 0) await onCheckpoint(span);
    else store.save(span);
    for (const input of inputs) store.remove(input);
    put({ from, to, span, isInHand: false, fraction: 1 });
  }

  try {
    for (;;) {
      workers = await runner.workers();
      signal.throwIfAborted();
      if (inHand.size === 0 && pieces[0]?.from === 0 && pieces[0].to === steps) return;
      // With no worker yet, one job waits for the first to come.
      for (let free = Math.max(1, workers) - inHand.size; free > 0; free--) {
        const move = nextMove(pieces, steps, free);
        if (move === undefined) break;
        const job: Promise<void> = play(move)
          .catch((error) => failed.abort(error))
          .finally(() => inHand.delete(job));
        inHand.add(job);
      }
      await Promise.race([...inHand, sleep(RECOUNT_MS, undefined, { ref: false })]);
    }
  } finally {
    failed.abort();
    await Promise.all(inHand);
  }
}
