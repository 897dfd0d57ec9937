/**
 * Why single insertions need no placement checks, and why batches are worth the checks that they need.
 *
 * @module
 */

import { Collision, equalButForRegion } from "../1-hashing/collision.js";
import { depthOnly } from "../1-hashing/depth-only.js";
import { equalRoots, type Suite } from "../1-hashing/suite.js";
import type { PartialMap } from "../2-accumulator/maps.js";
import { verifyTranscript } from "../3-transcripts/verifier.js";
import { treeOf } from "../4-trees/tree.js";
import { generateRun, isCertifiedRun, type Run, runSoundness } from "../6-insertion/run.js";
import { conclude } from "../support/claims.js";
import { generateRound } from "./generator.js";

/**
 * In a run the verifier derives each new tree, and the operator contributes no node to it. So Theorems 1
 * to 3 hold for a run that is certified under `depthOnly(suite)`, and a collision that they find is one
 * of that weaker hash: it differs in something other than a region.
 *
 * @statement Remark 2 (rem:derived-vs-checked)
 */
export function derivedNotChecked(suite: Suite, run: Run): PartialMap[] | Collision {
  const outcome = runSoundness(depthOnly(suite), run);
  if (outcome instanceof Collision) {
    conclude("Remark 2", "no collision rests on a region", !equalButForRegion(outcome.first, outcome.second));
  }
  return outcome;
}

/**
 * A batch can be certified key by key, and ends at the same root. A transcript is a compression of that
 * run: returns how many hashes the verifier computes either way.
 *
 * @statement Remark 3 (rem:single-key-border)
 */
export function fromOneKeyToBatch(
  suite: Suite,
  map: PartialMap,
  batch: PartialMap,
): { run: number; transcript: number } {
  const tree = treeOf(map);
  const [run, round] = [generateRun(suite, tree, batch), generateRound(suite, tree, batch)];
  conclude("Remark 3", "both end at one root", equalRoots(run.at(-1)?.root ?? round.oldRoot, round.newRoot));
  return {
    run: countHashes(suite, (counted) =>
      conclude("Remark 3", "the run is certified", isCertifiedRun(counted, run, round.oldRoot)),
    ),
    transcript: countHashes(suite, (counted) => verifyTranscript(counted, round)),
  };
}

/** Counts distinct digests, so that a verifier is not charged for computing one twice. */
function countHashes(suite: Suite, verify: (counted: Suite) => void): number {
  const seen = new Set<string>();
  const note = (digest: Uint8Array): Uint8Array => {
    seen.add(digest.join());
    return digest;
  };
  verify({
    ...suite,
    leafHash: (...operands) => note(suite.leafHash(...operands)),
    nodeHash: (...operands) => note(suite.nodeHash(...operands)),
  });
  return seen.size;
}
