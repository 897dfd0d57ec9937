/**
 * Why digests alone are not enough. Hang the whole old tree on one side of a new junction, and a second
 * leaf for a recorded key on the side where that key leads. Every old hash is preserved, yet the key now
 * has another value.
 *
 * @module
 */

import { depthOnly } from "../1-hashing/depth-only.js";
import type { Digest, Suite } from "../1-hashing/suite.js";
import type { Binding } from "../2-accumulator/maps.js";
import type { Opcode, Round } from "../3-transcripts/round.js";
import type { PathCertificate } from "../5-certificates/certificate.js";
import { impliedRoot } from "../5-certificates/verifier.js";
import { bitAt } from "../primitives/bits.js";
import { Rejection } from "../support/rejection.js";
import { verifyTranscriptWithout } from "./waivers.js";

export interface Attack {
  readonly round: Round;
  /** Shows the second value under the round's new root. */
  readonly certificate: PathCertificate;
}

/** The checks of Algorithm 2 that go beyond the digests. */
export const PLACEMENT_RULES = [
  "coherence-depth",
  "coherence-side",
  "agreement",
  "advised-child",
  "confinement",
] as const;

/** The minimal verifier: opcodes S, L and N, a junction hash without a region, and no placement checks. */
export function verifyDepthOnly(suite: Suite, round: Round): void {
  if (round.transcript.some(({ op }) => op === "O" || op === "OL")) {
    throw new Rejection("unknown-opcode", "a depth-only transcript has no openings", "Remark 1");
  }
  verifyTranscriptWithout(PLACEMENT_RULES, depthOnly(suite), round);
}

/** The round that sets the old tree, presented by the given opcode, across a new junction from the binding. */
export function shadow(
  suite: Suite,
  oldRoot: Digest,
  oldTree: Opcode,
  binding: Binding,
  depth: number,
): Attack {
  const sides: Opcode[] = bitAt(binding.key, depth) === 1 ? [oldTree, { op: "L" }] : [{ op: "L" }, oldTree];
  const certificate = { steps: [{ depth, sibling: oldRoot }], terminal: binding };
  const transcript: Opcode[] = [...sides, { op: "N", depth }];
  return {
    round: { oldRoot, newRoot: impliedRoot(suite, certificate), batch: [binding], transcript },
    certificate,
  };
}

/**
 * Records the binding under any root, whatever its key was bound to. Made under `depthOnly(suite)`, the
 * round passes `verifyDepthOnly`. Algorithm 2 wants the old tree opened, and then sees that the key lies
 * in its region. The paper picks a depth where the key has a 1; where it has a 0, the mirror image serves.
 *
 * @statement Remark 1 (rem:placement)
 */
export function placementAttack(suite: Suite, oldRoot: Digest, binding: Binding, depth = 0): Attack {
  return shadow(suite, oldRoot, { op: "S", digest: oldRoot }, binding, depth);
}
