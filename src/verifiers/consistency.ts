/**
 * Which consistency proofs a network accepts. Its genesis decides, and a proof has no say.
 *
 * @module
 */

import { decodeRoundProof } from "../../air/round/envelope.js";
import { verifyRound } from "../../air/round/verifier.js";
import { isFoldable, liftFor } from "../../recursion/history/protocol.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import type { ProofVerifier } from "../../spec/9-network/round.js";
import { mismatch, Rejection } from "../../spec/support/rejection.js";
import { fastSha256Suite } from "../base/sha256.js";
import { verifyTranscriptFile } from "../formats/transcript.js";
import { profileOf } from "../network/protocol/genesis.js";

/** Throws unless the network allows an update so many segments. It verifies none of them. */
export function checkSegmentCount({ suiteName, maxSegments }: Genesis, proof: Uint8Array): void {
  if (suiteName === "sha256" || maxSegments === undefined) return;
  const { length } = decodeRoundProof(proof).segments;
  if (length > maxSegments) {
    throw new Rejection("segment-limit", `an update has at most ${maxSegments} segments here, not ${length}`);
  }
}

export function proofVerifier(genesis: Genesis): ProofVerifier {
  const profile = profileOf(genesis);
  if (genesis.suiteName === "sha256") return (proof) => verifyTranscriptFile(proof, fastSha256Suite);
  return (proof) => {
    // Otherwise a shard could cut a few keys into dozens of segments, each of which costs the fold a step.
    checkSegmentCount(genesis, proof);
    const proved = verifyRound(proof);
    if (proved.profile !== profile) throw mismatch("profile", "the proof's profile", profile, proved.profile);
    // Otherwise a shard could fall back to a weaker revision, or use one that the fold cannot verify.
    if (proved.segments.length > 0 && proved.profileId !== genesis.profileId) {
      throw mismatch(
        "profile",
        `the identifier of the profile ${profile}`,
        genesis.profileId,
        proved.profileId,
      );
    }
    // One certified round that the recursion cannot verify would end the folding of the history for good.
    if (isFoldable(genesis) && !proved.segments.every(({ shape }) => liftFor(genesis.profileId, shape))) {
      throw new Rejection("size-class", "this network takes only proofs that are padded to a size class");
    }
    return proved;
  };
}
