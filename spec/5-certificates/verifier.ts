/**
 * Certificate verification: hash from the terminal leaf up to the root, and see that the target key
 * would have taken the same way down.
 *
 * @module
 */
import { type Digest, equalRoots, isDepth, isKey, type Root, type Suite } from "../1-hashing/suite.js";
import { junctionAlong } from "../4-trees/tree.js";
import { bitAt, equalBytes } from "../primitives/bits.js";
import { type Check, enforcing, type Requirement } from "../support/checks.js";
import type { Certificate, PathCertificate } from "./certificate.js";

const rule = (demands: string): Requirement => ({ statement: "Definition 5", demands });

/** The checks, in the order in which they are made. Their names are what a rejection reports. */
export const CERTIFICATE_RULES = {
  "target-key": rule("the key asked about must have the suite's key length"),
  "empty-certificate": rule("the empty certificate holds only for the empty tree"),
  "terminal-key": rule("the terminal leaf's key must have the suite's key length"),
  "terminal-value": rule("the terminal leaf's value must lie in the suite's value space"),
  "path-depth": rule("a junction must lie at a depth below the key length"),
  "path-order": rule("depths must decrease from the leaf to the root"),
  "path-sibling": rule("a sibling must be a well-formed digest"),
  "path-descent": rule("the key asked about must take the same side as the terminal leaf"),
  "path-root": rule("the path must hash to the root"),
} as const;

export type CertificateRule = keyof typeof CERTIFICATE_RULES;

/** What an accepted certificate says of the key asked about. */
export type Certified =
  { readonly relation: "inclusion"; readonly value: Uint8Array } | { readonly relation: "non-inclusion" };

/** c_0, …, c_m. Regions and sides come from the terminal key: the target key may lie in none of them. */
export function pathDigests(suite: Suite, { steps, terminal }: PathCertificate): Digest[] {
  const digests = [suite.leafHash(terminal.key, terminal.value)];
  for (const [j, { depth, sibling }] of steps.entries()) {
    const { region, left, right } = junctionAlong(terminal.key, depth, digests[j], sibling);
    digests.push(suite.nodeHash(depth, region, left, right));
  }
  return digests;
}

/** The only root against which the certificate can verify. Its operands must lie in their domains. */
export function impliedRoot(suite: Suite, certificate: Certificate): Root {
  // Harmless in `certificate === null`: the verifier has dealt with the empty certificate before it asks.
  return certificate === null ? null : pathDigests(suite, certificate)[certificate.steps.length];
}

export const enforceCertificateRules: Check<CertificateRule> = enforcing(CERTIFICATE_RULES, "step");

/**
 * Returns what the certificate shows of the key under the root, or throws a `Rejection`.
 *
 * @statement Definition 5 (def:inclusion-cert)
 *
 * @example
 * ```ts
 * const { relation } = verifyCertificate(sha256, root, key, certify(sha256, tree, key));
 * ```
 */
export function verifyCertificate(
  suite: Suite,
  root: Root,
  key: Uint8Array,
  certificate: Certificate,
): Certified {
  return examine(suite, root, key, certificate, enforceCertificateRules);
}

export function examine(
  suite: Suite,
  root: Root,
  key: Uint8Array,
  certificate: Certificate,
  check: Check<CertificateRule>,
): Certified {
  check("target-key", isKey(suite, key));
  if (certificate === null) {
    check("empty-certificate", root === null);
    return { relation: "non-inclusion" };
  }
  const { steps, terminal } = certificate;
  check("terminal-key", isKey(suite, terminal.key));
  check("terminal-value", suite.isValue(terminal.value));
  for (const [j, { depth, sibling }] of steps.entries()) {
    check("path-depth", isDepth(suite, depth), j);
    check("path-order", j === 0 || steps[j - 1].depth > depth, j);
    check("path-sibling", suite.isDigest(sibling), j);
    check("path-descent", bitAt(key, depth) === bitAt(terminal.key, depth), j);
  }
  check("path-root", equalRoots(impliedRoot(suite, certificate), root));
  return equalBytes(key, terminal.key)
    ? { relation: "inclusion", value: terminal.value }
    : { relation: "non-inclusion" };
}
