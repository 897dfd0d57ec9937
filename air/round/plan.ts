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
import type { RootPair } from "./air.js";
import { Splitter } from "./segments.js";
import {
  fits,
  foldableShape,
  LARGEST_SHAPE,
  narrowShape,
  type RowCounts,
  type Shape,
  SIZE_CLASSES,
  shapeOfClass,
  tightShape,
} from "./shape.js";
import { hashRows, type Sponges, transitionOf } from "./witness/hashing.js";
import { isWellPlaced } from "./witness/placement.js";
import { type FlatTerm, flatten } from "./witness/term.js";
import { layOut, rowCounts } from "./witness/traces.js";

/** A long round is hashed this many rows at a time, which bounds the permutations held at once. */
const WINDOW = 2 ** 15;

export interface PlanOptions {
  /** Pads each segment to a size class, so that the recursion can verify it. */
  readonly foldable?: boolean;
  /** The highest size class that a segment may reach. A lower one takes less memory and more segments. */
  readonly largestClass?: number;
  /** Leaves out the listings that a segment can spare, as version 2 allows. */
  readonly narrow?: boolean;
}

interface PlannedSegment {
  readonly shape: Shape;
  /** Traces are large, so each segment's are made only when its turn comes. */
  build(): RootPair & { readonly witness: Witness };
}

interface Plan {
  readonly transition: RootPair;
  readonly segments: readonly PlannedSegment[];
}

/**
 * Throws Algorithm 2's `Rejection` if the round is false. Its batch must not be empty.
 * `largest` bounds the segments where the options ask for no size class.
 */
export function planRound(
  round: Round,
  { foldable = false, largestClass, narrow = false }: PlanOptions = {},
  largest = LARGEST_SHAPE,
): Plan {
  if (largestClass !== undefined && !SIZE_CLASSES.includes(largestClass)) {
    throw new RangeError(`a size class is one of ${SIZE_CLASSES.join(", ")}, not ${largestClass}`);
  }
  const isClassed = foldable || largestClass !== undefined;
  const limit = isClassed ? shapeOfClass(largestClass ?? Math.max(...SIZE_CLASSES)) : largest;
  const plan = (counts: RowCounts, hashed: () => [FlatTerm, Sponges]): PlannedSegment => {
    const shape = foldable ? foldableShape(counts) : (narrow ? narrowShape : tightShape)(counts);
    return {
      shape,
      build() {
        const [term, sponges] = hashed();
        return { ...transitionOf(term), witness: layOut(term, sponges, shape) };
      },
    };
  };

  const term = flatten(round);
  if (term === undefined || !isWellPlaced(term)) refuse(round);
  const counts = rowCounts(term);
  if (fits(counts, limit)) {
    const sponges = hashRows(term);
    return { transition: checkedRoots(round, term), segments: [plan(counts, () => [term, sponges])] };
  }

  for (let row = 0; row < term.size; row += WINDOW) hashRows(term, row, Math.min(row + WINDOW, term.size));
  const transition = checkedRoots(round, term);
  const splitter = new Splitter(round, term);
  const segments = splitter.runs(limit).map(([from, to]) =>
    plan(splitter.counts(from, to), () => {
      const part = flatten(splitter.segment(from, to)) as FlatTerm;
      return [part, hashRows(part)];
    }),
  );
  return { transition, segments };
}

function checkedRoots(round: Round, term: FlatTerm): RootPair {
  const { oldRoot, newRoot } = transitionOf(term);
  if (!equalRoots(oldRoot, round.oldRoot) || !equalRoots(newRoot, round.newRoot)) refuse(round);
  return { oldRoot, newRoot };
}

/** The fast checks only say no. The specification says why. */
function refuse(round: Round): never {
  verifyTranscript(poseidon2, round);
  throw new Error("the prover cannot lay out a round that Algorithm 2 accepts");
}
