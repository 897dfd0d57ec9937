/**
 * One certificate for each check of Definition 5. See specimens.ts.
 *
 * @module
 */

import type { Root, Suite } from "../1-hashing/suite.js";
import type { Binding } from "../2-accumulator/maps.js";
import { digestOf, treeOf } from "../4-trees/tree.js";
import type { Certificate, PathStep } from "../5-certificates/certificate.js";
import { type CertificateRule, impliedRoot } from "../5-certificates/verifier.js";
import { a, again, b, c, listed, type Specimen, withLongValue, withShortKey } from "./specimens.js";
import { depthModulus, isOverField, lenient, misspelt } from "./waivers.js";

interface CertificateCounterexample extends Specimen {
  readonly rule: CertificateRule;
  readonly root: Root;
  readonly key: Uint8Array;
  readonly certificate: Certificate;
}

export function certificateCounterexamples(suite: Suite): CertificateCounterexample[] {
  const path = (terminal: Binding, ...steps: PathStep[]): Certificate => ({ steps, terminal });
  const step = (depth: number, { key, value }: Binding): PathStep => ({
    depth,
    sibling: suite.leafHash(key, value),
  });
  const overField = isOverField(suite);

  return listed<CertificateRule, { key: Uint8Array; certificate: Certificate }>({
    "target-key": {
      harm: "malformed",
      story: "A recorded key, asked about without its last byte, is certified absent.",
      recorded: [a],
      key: a.key.slice(0, -1),
      certificate: path(a),
    },
    "empty-certificate": {
      harm: "forgery",
      story: "The empty certificate denies a recorded key.",
      recorded: [a],
      key: a.key,
      certificate: null,
    },
    "terminal-key": {
      harm: "forgery",
      story: "A key's own leaf, shown with a short key, passes for another and denies it.",
      recorded: [a],
      key: a.key,
      certificate: path(withShortKey(suite, a)),
    },
    "terminal-value": overField
      ? {
          harm: "forgery",
          story: "A value is certified with a byte that was never recorded.",
          recorded: [a],
          key: a.key,
          certificate: path(withLongValue(a)),
        }
      : undefined,
    "path-depth": {
      harm: "forgery",
      story:
        "A depth wraps around when hashed, and names no bit of the key, so another key's path denies it.",
      recorded: [a, c],
      key: c.key,
      certificate: path(a, step(depthModulus(suite), c)),
    },
    "path-order": {
      harm: "malformed",
      story: "The depths increase towards the root. By Lemma 3, such a root commits to no valid tree.",
      recorded: [a, b, c],
      key: a.key,
      certificate: path(a, step(0, c), step(1, b)),
    },
    "path-sibling": {
      harm: "malformed",
      story: "A sibling's digest is misspelt.",
      recorded: [a, c],
      key: a.key,
      certificate: path(a, { depth: 0, sibling: misspelt(suite, step(0, c).sibling) }),
    },
    "path-descent": {
      harm: "forgery",
      story: "Another key's genuine path denies a recorded key.",
      recorded: [a, c],
      key: c.key,
      certificate: path(a, step(0, c)),
    },
    "path-root": {
      harm: "forgery",
      story: "A made-up leaf certifies another value.",
      recorded: [a],
      key: a.key,
      certificate: path(again(a)),
    },
  }).map((specimen) => ({
    ...specimen,
    root:
      specimen.harm === "forgery"
        ? digestOf(suite, treeOf(specimen.recorded))
        : impliedRoot(lenient(suite), specimen.certificate),
  }));
}
