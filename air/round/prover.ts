/**
 * Proves a round: lays its transcript out in the tables, and makes a STARK of each segment.
 *
 * @module
 */
import type { Backend } from "../../fri/backends/backend.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import type { Round } from "../../spec/3-transcripts/round.js";
import { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import { PROFILES, type Profile, type ProfileName } from "../profiles.js";
import type { FixedCache } from "../stark/key.js";
import { type Progress, proveStark } from "../stark/prover.js";
import { roundTables } from "./air.js";
import { classesOf } from "./classes.js";
import { contextOf, encodeRoundProof, type SegmentProof } from "./envelope.js";
import { type PlanOptions, planRound } from "./plan.js";
import { HALF_LARGEST_SHAPE, LARGEST_SHAPE, type Shape } from "./shape.js";
import { identityRoot } from "./verifier.js";

/** Tables R and P are the same in every shape. */
const fixedCache: FixedCache = new Map();

export interface ProveRoundOptions extends PlanOptions {
  /** A name stands for its latest revision. */
  readonly profile: ProfileName | Profile;
  /** Pads each segment to a size class of the profile, so that the recursion can verify it. */
  readonly foldable?: boolean;
  readonly backend: Backend;
  /** The fraction covers all segments. */
  readonly onProgress?: (progress: Progress) => void;
  readonly signal?: AbortSignal;
}

/**
 * The proof file for a round under the `poseidon2` suite. An empty batch gives the identity transition.
 * Throws a `Rejection` if the round is false, or if it is an empty round of the empty tree.
 *
 * @example
 * ```ts
 * const round = generateRound(poseidon2, null, [{ key: new Uint8Array(32), value: new Uint8Array(32) }]);
 * const bytes = await proveRound(round, { profile: "default", backend: simdBackend() });
 * ```
 */
export async function proveRound(round: Round, options: ProveRoundOptions): Promise<Uint8Array> {
  const { backend, foldable, onProgress, signal } = options;
  if (typeof options.profile !== "object" && !Object.hasOwn(PROFILES, options.profile)) {
    throw new RangeError(`a profile is one of ${Object.keys(PROFILES).join(", ")}, not ${options.profile}`);
  }
  const profile = typeof options.profile === "object" ? options.profile : PROFILES[options.profile];
  if (foldable && profile.hash !== "poseidon2") {
    throw new RangeError(
      `the profile ${profile.name} does not commit with Poseidon2, so it cannot be folded`,
    );
  }
  signal?.throwIfAborted();
  if (round.batch.length === 0) {
    verifyTranscript(poseidon2, round);
    const root = identityRoot(round);
    return encodeRoundProof({ profile, oldRoot: root, newRoot: root, segments: [] });
  }

  onProgress?.({ stage: "witness", fraction: 0 });
  // Blowup 4 doubles the memory that a row takes. A round to be folded still goes in the fewest segments, and so does
  // one under `proven`, where each segment is a megabyte.
  const largest = profile.name === "small" ? HALF_LARGEST_SHAPE : LARGEST_SHAPE;
  const { transition, segments: plan } = planRound(
    round,
    { narrow: profile.version > 1, classes: foldable ? classesOf(profile) : undefined, ...options },
    largest,
  );
  const allWork = plan.reduce((sum, { shape }) => sum + workOf(shape), 0);
  const segments: SegmentProof[] = [];
  let done = 0;
  for (const [index, { shape, prepare }] of plan.entries()) {
    signal?.throwIfAborted();
    const { source, roots } = prepare();
    const report = ({ stage, fraction }: Progress): void => {
      if (stage === "done" && index < plan.length - 1) return;
      onProgress?.({ stage, fraction: (done + fraction * workOf(shape)) / allWork });
    };
    const proof = await proveStark({
      profile,
      instance: roundTables(shape).instance,
      witness: source,
      fixedCache,
      context: contextOf(transition, index, plan.length),
      backend,
      onProgress: report,
      signal,
    });
    segments.push({ ...roots(), shape, proof });
    done += workOf(shape);
  }
  return encodeRoundProof({ profile, ...transition, segments });
}

/** Proving time follows the rows of Table B. */
function workOf([, firstB, secondB]: Shape): number {
  return 2 ** firstB + 2 ** secondB;
}
