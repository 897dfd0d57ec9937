/**
 * Verifies a round's proof file. The AIR, its fixed columns and every parameter are the verifier's own:
 * the file chooses only one of the shipped profiles, and heights within the limits.
 *
 * @implements Theorem 4
 * @module
 */
import { type Digest, equalRoots } from "../../spec/1-hashing/suite.js";
import type { Round } from "../../spec/3-transcripts/round.js";
import { isSpongeDigest } from "../../spec/primitives/sponge.js";
import { Rejection } from "../../spec/support/rejection.js";
import { fixedLogHeights } from "../engine/instance.js";
import type { Profile, ProfileName } from "../profiles.js";
import type { Key } from "../stark/statement.js";
import { verifyStark } from "../stark/verifier.js";
import { publicValuesOf, ROUND_INSTANCE, type RootPair, roundTables } from "./air.js";
import { contextOf, decodeRoundProof } from "./envelope.js";
import { ROUND_KEYS } from "./keys.js";
import type { Shape } from "./shape.js";

interface VerifiedSegment extends RootPair {
  readonly shape: Shape;
}

interface VerifiedRound extends RootPair {
  readonly profile: ProfileName;
  /** Tells the revisions of a name apart. */
  readonly profileId: number;
  /** None for the identity transition. */
  readonly segments: readonly VerifiedSegment[];
}

/** The commitment to Tables R and P under a profile. It ships ready, to save each process from computing it. */
export function roundKey({ name }: Profile, instance = ROUND_INSTANCE): Key {
  return { root: ROUND_KEYS[name], logHeights: fixedLogHeights(instance) };
}

/**
 * Returns the roots between which the file proves that the tree only grew, or throws a `Rejection`.
 * The caller must compare them with the roots that it trusts.
 *
 * @example
 * ```ts
 * const { oldRoot, newRoot } = verifyRound(bytes);
 * ```
 */
export function verifyRound(bytes: Uint8Array): VerifiedRound {
  const chain = decodeRoundProof(bytes);
  const { profile, oldRoot, newRoot } = chain;
  // With no segment there is no STARK, so without this any two roots would pass.
  if (chain.segments.length === 0) identityRoot(chain);
  const segments = chain.segments.map(({ proof, ...segment }, index, { length }) => {
    const { instance, logHeights } = roundTables(segment.shape);
    verifyStark({
      profile,
      air: instance.air,
      // With a key of its own, a prover could put any number in the range table.
      key: roundKey(profile, instance),
      logHeights,
      publicValues: publicValuesOf(segment),
      // Otherwise a segment could be cut out of its chain, and pass for a round.
      context: contextOf(chain, index, length),
      proof,
    });
    return segment;
  });
  return { profile: profile.name, profileId: profile.id, oldRoot, newRoot, segments };
}

/** An empty round is not a STARK with no rows, whose roots nothing would bind, but a statement of its own. */
export function identityRoot({ oldRoot, newRoot }: Pick<Round, "oldRoot" | "newRoot">): Digest {
  // Harmless in `oldRoot === null`: that is no digest either.
  if (oldRoot === null || !isSpongeDigest(oldRoot)) {
    throw new Rejection("identity", "an empty round is proved only for a tree that is not empty");
  }
  if (!equalRoots(oldRoot, newRoot)) throw new Rejection("identity", "an empty round must keep its root");
  return oldRoot;
}
