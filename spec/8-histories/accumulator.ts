/**
 * The end of the argument: the tree, its transcripts and its certificates meet the interface with which
 * the book began.
 *
 * @module
 */

import { Collision } from "../1-hashing/collision.js";
import type { Suite } from "../1-hashing/suite.js";
import type { Accumulator, Transition } from "../2-accumulator/interface.js";
import { preserves } from "../2-accumulator/maps.js";
import type { Round } from "../3-transcripts/round.js";
import { verifyTranscript } from "../3-transcripts/verifier.js";
import { digestOf, treeOf } from "../4-trees/tree.js";
import type { Certificate } from "../5-certificates/certificate.js";
import { conflictingCertificates } from "../5-certificates/correctness.js";
import { verifyCertificate } from "../5-certificates/verifier.js";
import { conclude } from "../support/claims.js";
import { historySoundness } from "./history.js";

type ConsistencyProof = Pick<Round, "batch" | "transcript">;

const roundOf = ({ proof, ...roots }: Transition<ConsistencyProof>): Round => ({ ...proof, ...roots });

/**
 * Theorem 6 gives clause (i) of Definition 1, and the walk behind Lemma 3 gives clause (ii). Any other
 * verifier of rounds, such as the AIR, inherits all of it by being equivalent to Algorithm 2.
 *
 * @statement Remark 4
 */
export function accumulator(suite: Suite): Accumulator<ConsistencyProof, Certificate> {
  return {
    digest: (map) => digestOf(suite, treeOf(map)),
    verifyTransition: (transition) => verifyTranscript(suite, roundOf(transition)),
    verifyAnswer(root, key, certificate) {
      const certified = verifyCertificate(suite, root, key, certificate);
      return certified.relation === "inclusion" ? certified.value : undefined;
    },
    extractMaps(earlier, transition) {
      const maps = historySoundness(suite, [...earlier, transition].map(roundOf));
      if (maps instanceof Collision) return maps;
      const [before, after] = maps.slice(-2);
      conclude("Definition 1(i)", "the later map extends the earlier", preserves(before, after));
      return { before, after };
    },
    extractCollision: (root, key, first, second) => conflictingCertificates(suite, root, key, first, second),
  };
}
