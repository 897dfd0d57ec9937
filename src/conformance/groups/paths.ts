/**
 * Vectors for the Unicity SDK's encoding of an inclusion certificate's path: making it and verifying it.
 *
 * @module
 */
import { concatBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import type { Suite } from "../../../spec/1-hashing/suite.js";
import type { PathCertificate } from "../../../spec/5-certificates/certificate.js";
import { decodePath, encodePath } from "../../../spec/5-certificates/path.js";
import { verifyCertificate } from "../../../spec/5-certificates/verifier.js";
import { isOverField } from "../../../spec/counterexamples/waivers.js";
import { type DraftCase, defineGroup, variantsOf } from "../group.js";
import { arrayOf, binding, bytes, nothing } from "../shapes.js";
import { flipped, mirrored, unreduced } from "../slips.js";
import { claimOfCase, type Lookup, presentKeys } from "./certificates.js";

type Inclusion = Record<"root" | "key" | "value" | "path", Uint8Array>;

function inclusionOf(suite: Suite, lookup: Lookup): Inclusion {
  const { root, certificate } = claimOfCase(suite, lookup);
  const { steps, terminal } = certificate as PathCertificate;
  return { root: root as Uint8Array, ...terminal, path: encodePath(suite, steps) };
}

export const path = defineGroup({
  name: "path",
  statement: "Theorem 1",
  description: "Encode the path to a key that is present in the tree of these bindings.",
  perSuite: true,
  input: z.object({ bindings: arrayOf(binding), key: bytes }),
  output: z.object({ path: bytes }),
  cases: ({ random }) => presentKeys(random),
  answer: (lookup, suite) => ({ path: inclusionOf(suite, lookup).path }),
});

export const inclusion = defineGroup({
  name: "inclusion",
  statement: "Definition 5",
  description: "Verify from an encoded path that the key has this value under the root.",
  perSuite: true,
  input: z.object({ root: bytes, key: bytes, value: bytes, path: bytes }),
  output: nothing,
  cases({ random, suite }): DraftCase<Inclusion>[] {
    const bindings = random.comb([1, 10, 250]);
    const honest = inclusionOf(suite, { bindings, key: bindings[0].key });
    const [bitmap, ...siblings] = [0, 1, 2, 3].map((i) => honest.path.subarray(32 * i, 32 * i + 32));
    const pathOf = (...parts: Uint8Array[]): Partial<Inclusion> => ({ path: concatBytes(...parts) });
    const bad = variantsOf(honest);
    const lone = { root: suite.leafHash(honest.key, honest.value), ...pathOf(new Uint8Array(31)) };
    const invalid = [
      bad("other-value", "path-root", "The value differs in one bit.", { value: flipped(honest.value, 255) }),
      bad("other-key", "path-root", "The key differs at no junction's depth.", {
        key: flipped(honest.key, 255),
      }),
      bad("other-root", "path-root", "The root differs in one bit.", { root: flipped(honest.root, 231) }),
      bad(
        "bitmap-mirrored",
        "path-root",
        "Bits are counted from the bottom.",
        pathOf(mirrored(bitmap), ...siblings),
      ),
      bad("leaf-first", "path-root", "The siblings run upwards.", pathOf(bitmap, ...siblings.toReversed())),
      bad("no-bitmap", "path-length", "Even an empty path has a bitmap.", pathOf()),
      bad("short-bitmap", "path-length", "The bitmap lacks a byte.", pathOf(bitmap.subarray(1))),
      bad(
        "missing-sibling",
        "path-length",
        "A marked depth has no sibling.",
        pathOf(bitmap, ...siblings.slice(1)),
      ),
      bad(
        "spare-first-sibling",
        "path-length",
        "One sibling too many.",
        pathOf(bitmap, siblings[0], ...siblings),
      ),
      bad("spare-last-sibling", "path-length", "One sibling too many.", pathOf(honest.path, siblings[0])),
      bad(
        "trailing-byte",
        "path-length",
        "A byte follows the siblings.",
        pathOf(honest.path, Uint8Array.of(0)),
      ),
      bad("short-empty-bitmap", "path-length", "The tree is one leaf, but the bitmap lacks a byte.", lone),
    ];
    if (isOverField(suite)) {
      const change = pathOf(bitmap, ...siblings.with(1, unreduced(siblings[1], 3)));
      invalid.push(bad("unreduced-word", "path-sibling", "A sibling's word has p added.", change));
    }
    return [
      ...presentKeys(random).map((draft) => ({ ...draft, input: inclusionOf(suite, draft.input) })),
      ...invalid,
    ];
  },
  answer({ root, key, value, path }, suite) {
    verifyCertificate(suite, root, key, { steps: decodePath(suite, path), terminal: { key, value } });
  },
});
