/**
 * A certificate that verifies tells the truth about the map, and the truth always has a certificate.
 *
 * @module
 */

import { Collision, equalButForRegion } from "../1-hashing/collision.js";
import type { Root, Suite } from "../1-hashing/suite.js";
import { binds, lookup, type PartialMap } from "../2-accumulator/maps.js";
import { hole, match, type Opening, preimageOf } from "../4-trees/openings.js";
import { digestOf, junctionAlong, leaf, treeOf } from "../4-trees/tree.js";
import { bitAt, equalBytes } from "../primitives/bits.js";
import { rejectionOf } from "../support/checks.js";
import { assume, conclude } from "../support/claims.js";
import { type Certificate, certify, type PathCertificate } from "./certificate.js";
import { type Certified, verifyCertificate } from "./verifier.js";

/** F_C: the terminal leaf, wrapped in one junction for each step. */
export function openingOf({ steps, terminal }: PathCertificate): Opening {
  return steps.reduce<Opening>(
    (below, { depth, sibling }) => junctionAlong(terminal.key, depth, below, hole(sibling)),
    leaf(terminal),
  );
}

/** Whether what was certified of the key is so in the map. */
export function isTrueOf(map: PartialMap, key: Uint8Array, certified: Certified): boolean {
  return certified.relation === "inclusion"
    ? binds(map, { key, value: certified.value })
    : lookup(map, key) === undefined;
}

/**
 * Theorem 1(i). Matching puts the certificate's path in the tree. The key takes the same side at each
 * of its junctions, so the path is the key's own descent, which ends at the key if it is recorded.
 *
 * @statement Theorem 1 (thm:inclusion-cert)
 */
export function certificateSoundness(
  suite: Suite,
  map: PartialMap,
  key: Uint8Array,
  certificate: Certificate,
): Certified | Collision {
  const tree = treeOf(map);
  const certified = verifyCertificate(suite, digestOf(suite, tree), key, certificate);
  if (certificate !== null) {
    conclude("Theorem 1(i)", "a path verifies only in a tree that is not empty", tree !== null);
    const assignment = match(suite, openingOf(certificate), tree);
    if (assignment instanceof Collision) return assignment;
    conclude("Theorem 1(i)", "the terminal leaf is recorded", binds(map, certificate.terminal));
  }
  conclude("Theorem 1(i)", "what is certified is true", isTrueOf(map, key, certified));
  return certified;
}

/**
 * Theorem 1(ii). Descent gives every key a certificate of at most κ steps, for whichever relation holds.
 *
 * @statement Theorem 1 (thm:inclusion-cert)
 */
export function certificateCompleteness(suite: Suite, map: PartialMap, key: Uint8Array): Certificate {
  const tree = treeOf(map);
  const [root, certificate] = [digestOf(suite, tree), certify(suite, tree, key)];
  const verify = (): Certified => verifyCertificate(suite, root, key, certificate);
  conclude("Theorem 1(ii)", "the certificate verifies", rejectionOf(verify) === null);
  conclude("Theorem 1(ii)", "it certifies what is true", isTrueOf(map, key, verify()));
  conclude("Theorem 1", "it has at most κ steps", (certificate?.steps.length ?? 0) <= suite.keyBits);
  return certificate;
}

/**
 * Definition 1(ii), for any root at all: no tree need be known. Both paths are the key's descent, so
 * while their preimages agree they turn the same way; and since they end differently, somewhere they do not.
 *
 * @statement Definition 1 (def:append-only-accumulator)
 */
export function conflictingCertificates(
  suite: Suite,
  root: Root,
  key: Uint8Array,
  first: Certificate,
  second: Certificate,
): Collision {
  const [one, other] = [first, second].map((certificate) => verifyCertificate(suite, root, key, certificate));
  const differ =
    one.relation === "inclusion" && other.relation === "inclusion"
      ? !equalBytes(one.value, other.value)
      : one.relation !== other.relation;
  assume("Definition 1(ii)", "the answers differ", differ && first !== null && second !== null);

  const descend = (a: Opening, b: Opening): Collision => {
    conclude(
      "Definition 1(ii)",
      "the key's descent stays on both paths",
      a.kind !== "hole" && b.kind !== "hole",
    );
    const [x, y] = [preimageOf(suite, a), preimageOf(suite, b)];
    if (a.kind === "leaf" || b.kind === "leaf" || !equalButForRegion(x, y)) return new Collision(suite, x, y);
    return bitAt(key, a.depth) === 0 ? descend(a.left, b.left) : descend(a.right, b.right);
  };
  return descend(openingOf(first), openingOf(second));
}
