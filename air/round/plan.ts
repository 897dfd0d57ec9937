/**
 * From a round to the witnesses that prove it: one, or one for each segment of a chain.
 *
 * @module
 */
import { equalRoots } from "../../spec/1-hashing/suite.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import type { Round } from "../../spec/3-transcripts/round.js";
import { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import type { Witness } from "../engine/instance.js";
import type { WitnessSource } from "../stark/witness.js";
import type { RootPair } from "./air.js";
import { classFor } from "./classes.js";
import { Splitter } from "./segments.js";
import { fits, LARGEST_SHAPE, narrowShape, type RowCounts, type Shape, tightShape } from "./shape.js";
import { hashRows, transitionOf } from "./witness/hashing.js";
import { isWellPlaced } from "./witness/placement.js";
import { type FlatTerm, flatten } from "./witness/term.js";
import { rowCounts, termSource, witnessOf } from "./witness/traces.js";

/** A long round is hashed this many rows at a time, which bounds the permutations held at once. */
const WINDOW = 2 ** 15;

export interface PlanOptions {
  /** Pads each segment to the first of these shapes that has room. The last must hold every other. */
  readonly classes?: readonly Shape[];
  /** Leaves out the listings that a segment can spare, as version 2 allows. */
  readonly narrow?: boolean;
}

interface PlannedSegment {
  readonly shape: Shape;
  /** Traces are large, so they are written only when the segment's turn comes. Its roots are known after that. */
  prepare(): { readonly source: WitnessSource; roots(): RootPair };
  /** The same in ordinary memory, for the checker. */
  build(): RootPair & { readonly witness: Witness };
}

interface Plan {
  readonly transition: RootPair;
  readonly segments: readonly PlannedSegment[];
}

/**
 * If the round is false, this or the writing of its witness throws Algorithm 2's `Rejection`. Its batch must not be empty.
 * `largest` bounds the segments where the options ask for no size class.
 */
export function planRound(
  round: Round,
  { classes, narrow = false }: PlanOptions = {},
  largest = LARGEST_SHAPE,
): Plan {
  const limit = classes?.at(-1) ?? largest;
  const plan = (counts: RowCounts, termOf: () => FlatTerm, hashed?: () => void): PlannedSegment => {
    const shape = classes
      ? (classFor(counts, classes) as Shape)
      : (narrow ? narrowShape : tightShape)(counts);
    const prepare: PlannedSegment["prepare"] = () => {
      const term = termOf();
      return { source: termSource(term, shape, hashed), roots: () => transitionOf(term) };
    };
    return {
      shape,
      prepare,
      build() {
        const { source, roots } = prepare();
        return { witness: witnessOf(source, shape), ...roots() };
      },
    };
  };

  const term = flatten(round);
  if (term === undefined || !isWellPlaced(term) || round.newRoot === null) refuse(round);
  const transition = { oldRoot: round.oldRoot, newRoot: round.newRoot };
  const counts = rowCounts(term);
  if (fits(counts, limit)) {
    return {
      transition,
      segments: [
        plan(
          counts,
          () => term,
          () => checkRoots(round, term),
        ),
      ],
    };
  }

  for (let row = 0; row < term.size; row += WINDOW) hashRows(term, row, Math.min(row + WINDOW, term.size));
  checkRoots(round, term);
  const splitter = new Splitter(round, term);
  const segments = splitter
    .runs(limit)
    .map(([from, to]) =>
      plan(splitter.counts(from, to), () => flatten(splitter.segment(from, to)) as FlatTerm),
    );
  return { transition, segments };
}

function checkRoots(round: Round, term: FlatTerm): void {
  const { oldRoot, newRoot } = transitionOf(term);
  if (!equalRoots(oldRoot, round.oldRoot) || !equalRoots(newRoot, round.newRoot)) refuse(round);
}

/** The fast checks only say no. The specification says why. */
function refuse(round: Round): never {
  verifyTranscript(poseidon2, round);
  throw new Error("the prover cannot lay out a round that Algorithm 2 accepts");
}
