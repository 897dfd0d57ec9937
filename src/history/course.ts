/**
 * The steps from a checkpoint to a later round, and the state at each place between them. Every round is replayed
 * first, so no proof is spent on a false one.
 *
 * @module
 */

import { pause } from "../../fri/support/pause.js";
import { decodeCheckpoint, firstState, spanOfCheckpoint } from "../../recursion/history/checkpoint.js";
import { NO_STEP, stateAfterStep, stepsOf } from "../../recursion/history/plan.js";
import type { Task } from "../../recursion/history/programs.js";
import { type FoldState, type ProvedSpan, stateAfter } from "../../recursion/history/state.js";
import type { Step } from "../../recursion/history/steps.js";
import type { Ext } from "../../spec/primitives/extension.js";
import { genesisState } from "../network/protocol/state.js";
import type { Accepted } from "../network/server/archive/accept.js";
import type { Archive } from "../network/server/archive/archive.js";
import { checkNextRound, inRound } from "../network/server/archive/replay.js";
import { proofVerifier } from "../verifiers/consistency.js";

/** The way from one place to the next. All that a checkpoint covers is one leg, which is proved or is to be adopted. */
export type Leg = Step | Extract<Task, { kind: "adopt" }> | { kind: "proved"; span: ProvedSpan };

export interface Course {
  readonly legs: readonly Leg[];
  /** One more than the legs. The first is the genesis. */
  readonly states: readonly FoldState<Ext>[];
  /** Set if the course stops short, at a round that is false or cannot be read. */
  readonly failure?: unknown;
}

interface Reach {
  /** The course goes no further than this round. */
  readonly last: number;
  /** Its steps are held in memory, so it ends with the round that brings it to this many, */
  readonly steps: number;
  /** but not before this round. */
  readonly least: number;
}

export async function planCourse(
  archive: Archive,
  start: Accepted | undefined,
  { last, steps, least }: Reach,
  signal?: AbortSignal,
): Promise<Course> {
  const { genesis } = archive;
  const legs: Leg[] = [];
  const states = [firstState(genesis)];
  const done = start?.statement.rounds ?? 0;
  if (start !== undefined && done > 0) {
    const checkpoint = decodeCheckpoint(start.bytes);
    legs.push(
      checkpoint.origin === undefined
        ? { kind: "adopt", checkpoint, origin: genesis }
        : { kind: "proved", span: spanOfCheckpoint(checkpoint, genesis) },
    );
    states.push(stateAfter(done, checkpoint));
  }
  if (last === 0) return { legs: [NO_STEP], states: [states[0], states[0]] };

  const verify = proofVerifier(genesis);
  let certified = start?.certified ?? genesisState(genesis);
  for (let round = done + 1; round <= last && (legs.length < steps || round <= least); round++) {
    await pause();
    signal?.throwIfAborted();
    try {
      await inRound(round, () => {
        const after = checkNextRound(genesis, certified, archive.round(round), verify);
        for (const step of stepsOf(certified.state, archive.changes(round))) {
          states.push(stateAfterStep(states[legs.length], step));
          legs.push(step);
        }
        certified = after;
      });
    } catch (failure) {
      return { legs, states, failure };
    }
  }
  return { legs, states };
}
