/**
 * Read a second time, a certificate that a key is absent gives the root of the tree with that key
 * inserted. It is a consistency proof for one insertion.
 *
 * @module
 */

import { Collision } from "../1-hashing/collision.js";
import { type Digest, equalRoots, type Root, type Suite } from "../1-hashing/suite.js";
import { type Binding, equalBindings, type PartialMap } from "../2-accumulator/maps.js";
import { digestOf } from "../4-trees/tree.js";
import type { Certificate, PathCertificate } from "../5-certificates/certificate.js";
import { certificateCompleteness, certificateSoundness } from "../5-certificates/correctness.js";
import { impliedRoot, pathDigests } from "../5-certificates/verifier.js";
import { commonPrefixLength, equalBytes } from "../primitives/bits.js";
import { assume, conclude } from "../support/claims.js";
import { insertionCanonicity } from "./insertion.js";

/**
 * C⁺. The key parts from the terminal key at some depth; all of the path below that depth becomes the
 * sibling of a new junction there. Undefined if the keys never part, or if the path has that junction already.
 *
 * @statement Definition 7 (def:update-read)
 */
export function derivedCertificate(
  suite: Suite,
  certificate: Certificate,
  binding: Binding,
): PathCertificate | undefined {
  if (certificate === null) return { steps: [], terminal: binding };
  const { steps, terminal } = certificate;
  const depth = commonPrefixLength(binding.key, terminal.key);
  if (equalBytes(binding.key, terminal.key) || steps.some((step) => step.depth === depth)) return undefined;
  const deeper = steps.filter((step) => step.depth > depth).length;
  const sibling = pathDigests(suite, certificate)[deeper];
  return { steps: [{ depth, sibling }, ...steps.slice(deeper)], terminal: binding };
}

/**
 * next(C; k, v). It compares nothing with any root, and means something only once C has been verified.
 *
 * @statement Definition 7 (def:update-read)
 *
 * @example
 * ```ts
 * verifyCertificate(sha256, root, key, certificate);
 * const next = nextRoot(sha256, certificate, { key, value });
 * ```
 */
export function nextRoot(suite: Suite, certificate: Certificate, binding: Binding): Root | undefined {
  const derived = derivedCertificate(suite, certificate, binding);
  return derived === undefined ? undefined : impliedRoot(suite, derived);
}

/**
 * If a certificate of the key's absence verifies, the key is absent and the update reading is the root
 * of the larger map. The path is genuine by Theorem 1, and insertion splits the very edge that C⁺ does.
 *
 * @statement Theorem 2 (thm:update)
 */
export function singleInsertionUpdate(
  suite: Suite,
  map: PartialMap,
  certificate: Certificate,
  binding: Binding,
): Digest | Collision {
  const showsAbsence = certificate === null || !equalBytes(certificate.terminal.key, binding.key);
  assume("Theorem 2", "the certificate ends at another key", showsAbsence);
  const certified = certificateSoundness(suite, map, binding.key, certificate);
  if (certified instanceof Collision) return certified;
  const root = digestOf(suite, insertionCanonicity(suite, map, binding));
  const next = nextRoot(suite, certificate, binding);
  conclude("Theorem 2", "the update reading is the new root", next !== undefined && equalRoots(next, root));
  return root;
}

/**
 * C⁺ is the very certificate that descent gives in the new tree, so it can be served without the tree.
 *
 * @statement Corollary 1 (cor:derived-cert)
 */
export function derivedInclusion(
  suite: Suite,
  map: PartialMap,
  certificate: Certificate,
  binding: Binding,
): PathCertificate | Collision {
  const root = singleInsertionUpdate(suite, map, certificate, binding);
  if (root instanceof Collision) return root;
  const derived = derivedCertificate(suite, certificate, binding);
  const descended = certificateCompleteness(suite, [...map, binding], binding.key);
  const same =
    derived !== undefined &&
    descended !== null &&
    equalBindings([derived.terminal], [descended.terminal]) &&
    derived.steps.length === descended.steps.length &&
    derived.steps.every(
      ({ depth, sibling }, j) =>
        depth === descended.steps[j].depth && equalBytes(sibling, descended.steps[j].sibling),
    );
  conclude("Corollary 1", "the derived certificate is the one that descent gives", same);
  return derived;
}
