/**
 * Vectors for certificates: making one, verifying one, and reading the next root off one.
 *
 * @module
 */
import { z } from "zod";
import type { Root, Suite } from "../../../spec/1-hashing/suite.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import { digestOf, treeOf } from "../../../spec/4-trees/tree.js";
import { type Certificate, certify, type PathCertificate } from "../../../spec/5-certificates/certificate.js";
import { CERTIFICATE_RULES, impliedRoot, verifyCertificate } from "../../../spec/5-certificates/verifier.js";
import { derivedCertificate } from "../../../spec/6-insertion/update.js";
import { certificateCounterexamples } from "../../../spec/counterexamples/certificate-checks.js";
import { isOverField } from "../../../spec/counterexamples/waivers.js";
import { prefix } from "../../../spec/primitives/bits.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { type Context, caseOf, type DraftCase, defineGroup, variantsOf } from "../group.js";
import type { Random } from "../random.js";
import { arrayOf, binding, bytes, certificate, hexRoot } from "../shapes.js";
import { checkCase, EDGE_DEPTHS, flipped, ONES, unreduced, ZERO_DIGEST, ZERO_LEAF } from "../slips.js";

export interface Lookup {
  readonly bindings: readonly Binding[];
  readonly key: Uint8Array;
}

interface Claim {
  readonly root: Root;
  readonly key: Uint8Array;
  readonly certificate: Certificate;
}

const lookup = (id: string, reason: string, bindings: Binding[], key = bindings[0].key): DraftCase<Lookup> =>
  caseOf(id, reason, { bindings, key });

export function presentKeys(random: Random): DraftCase<Lookup>[] {
  return [
    lookup("one-leaf", "The root is the leaf itself, and the path is empty.", random.bindings(1)),
    lookup("depth-0", "A junction at depth 0 has an empty region.", random.comb([0])),
    lookup("depth-255", "The last bit of a key can part two leaves.", random.comb([255])),
    lookup(
      "bit-order",
      "Depth 0 is the top bit of the first byte.",
      random.comb([0, 6, 9], flipped(ZERO_DIGEST, 0)),
    ),
    lookup("region-masked", "A region is the key with zeros from the depth on.", random.comb([3, 13], ONES)),
    lookup("edges", "Junctions at the edges of bytes, limbs and words.", random.comb(EDGE_DEPTHS)),
    lookup("zero-value", "A value of zeros is present.", [ZERO_LEAF, random.binding()]),
    lookup("random", "Siblings that are junctions themselves.", random.bindings(16)),
  ];
}

function absentKeys(random: Random): DraftCase<Lookup>[] {
  const comb = random.comb([4, 40, 200]);
  const parting = (depth: number): Uint8Array => flipped(comb[0].key, depth);
  return [
    lookup("empty-tree", "The empty tree has the empty certificate.", [], random.bytes()),
    lookup("other-leaf", "The only leaf holds another key.", random.bindings(1), random.bytes()),
    lookup(
      "above-the-root",
      "The key is outside the root's region, yet the descent goes on.",
      comb,
      parting(0),
    ),
    lookup(
      "inside-an-edge",
      "Regions come from the terminal key, not from the one asked.",
      comb,
      parting(20),
    ),
    lookup("below-the-path", "The key parts from the terminal below every junction.", comb, parting(201)),
    lookup("last-bit", "The key differs from the terminal in its last bit alone.", comb, parting(255)),
    lookup("random-absent", "A random key in a random tree.", random.bindings(16), random.bytes()),
  ];
}

export function claimOfCase(suite: Suite, { bindings, key }: Lookup): Claim {
  const tree = treeOf(bindings);
  return { root: digestOf(suite, tree), key, certificate: certify(suite, tree, key) };
}

export const certifying = defineGroup({
  name: "certify",
  statement: "Theorem 1",
  description: "Make the certificate for a key, present or absent, in the tree of these bindings.",
  perSuite: true,
  input: z.object({ bindings: arrayOf(binding), key: bytes }),
  output: z.object({ certificate }),
  cases: ({ random }) => [...presentKeys(random), ...absentKeys(random)],
  answer: ({ bindings, key }, suite) => ({ certificate: certify(suite, treeOf(bindings), key) }),
});

export const certificates = defineGroup({
  name: "certificate",
  statement: "Definition 5",
  description:
    "Verify a certificate for a key against a root. Give the key's value, or null if it is absent.",
  perSuite: true,
  input: z.object({ root: hexRoot, key: bytes, certificate }),
  output: z.object({ value: bytes.nullable() }),
  cases({ random, suite }): DraftCase<Claim>[] {
    const honest = [...presentKeys(random), ...absentKeys(random)];
    return [
      ...honest.map((draft) => ({ ...draft, input: claimOfCase(suite, draft.input) })),
      ...certificateCounterexamples(suite).map((one) => checkCase(one, CERTIFICATE_RULES[one.rule], one)),
      ...slips({ random, suite }),
    ];
  },
  answer({ root, key, certificate }, suite) {
    const certified = verifyCertificate(suite, root, key, certificate);
    return { value: certified.relation === "inclusion" ? certified.value : null };
  },
});

function slips({ random, suite }: Pick<Context, "random" | "suite">): DraftCase<Claim>[] {
  const bindings = random.comb([0, 13, 255], ONES);
  const honest = claimOfCase(suite, { bindings, key: ONES });
  const { steps, terminal } = honest.certificate as PathCertificate;
  const bad = variantsOf(honest);
  /** The root that comes of another idea of a region. The key is all ones, so the path keeps to the right. */
  const rootWith = (region: (depth: number) => Uint8Array): Root =>
    steps.reduce(
      (below, { depth, sibling }) => suite.nodeHash(depth, region(depth), sibling, below),
      suite.leafHash(terminal.key, terminal.value),
    );
  const repeated = { terminal, steps: [steps[1], steps[1]] };
  const lone = { terminal, steps: [] };
  const drafts = [
    bad("zero-root", "empty-certificate", "A root of zeros is not the absent root.", {
      root: ZERO_DIGEST,
      certificate: null,
    }),
    bad("absent-root", "path-root", "No path leads to the absent root.", { root: null, certificate: lone }),
    bad("region-not-masked", "path-root", "The root was made with whole keys for regions.", {
      root: rootWith(() => ONES),
    }),
    bad("region-one-bit-long", "path-root", "The root was made with regions that keep the parting bit.", {
      root: rootWith((depth) => prefix(ONES, depth + 1)),
    }),
    bad("root-first", "path-order", "The steps run from the root down.", {
      certificate: { terminal, steps: steps.toReversed() },
    }),
    bad("repeated-depth", "path-order", "Depths must decrease strictly.", {
      certificate: repeated,
      root: impliedRoot(suite, repeated),
    }),
    bad("missing-step", "path-root", "A junction in the middle is left out.", {
      certificate: { terminal, steps: steps.toSpliced(1, 1) },
    }),
    ...steps.map(({ depth }) =>
      bad(`descent-at-${depth}`, "path-descent", `The key asked about leaves the path at depth ${depth}.`, {
        key: flipped(ONES, depth),
      }),
    ),
  ];
  if (!isOverField(suite)) return drafts;
  const lastWord = steps.with(2, { ...steps[2], sibling: unreduced(steps[2].sibling, 7) });
  return [
    ...drafts,
    bad("unreduced-last-word", "path-sibling", "The last word of the last sibling has p added.", {
      certificate: { terminal, steps: lastWord },
    }),
    bad("unreduced-root", "path-root", "A word of the root has p added.", {
      root: unreduced(honest.root as Uint8Array),
    }),
  ];
}

export const update = defineGroup({
  name: "update",
  statement: "Definition 7",
  description:
    "Verify that the binding's key is absent under the root. Give the next root and the derived certificate.",
  perSuite: true,
  input: z.object({ root: hexRoot, certificate, binding }),
  output: z.object({ root: hexRoot, certificate }),
  cases({ random, suite }) {
    const insertion = (from: Lookup, key = from.key, value = random.bytes()) => {
      const { root, certificate } = claimOfCase(suite, from);
      return { root, certificate, binding: { key, value } };
    };
    const bindings = random.comb([4, 40]);
    const [present, absent] = [bindings[0].key, flipped(bindings[0].key, 20)].map((key) => ({
      bindings,
      key,
    }));
    const bad = (id: string, rule: string, reason: string, input: ReturnType<typeof insertion>) => ({
      ...caseOf(id, reason, input, rule),
      statement: "Definition 8",
    });
    return [
      ...absentKeys(random).map((draft) => ({ ...draft, input: insertion(draft.input) })),
      bad("recorded-key", "absent-key", "The certificate shows that the key is present.", insertion(present)),
      bad(
        "recorded-binding",
        "absent-key",
        "The key is present, and the same value does not make it new.",
        insertion(present, present.key, bindings[0].value),
      ),
      bad(
        "opening-at-the-parting",
        "path-descent",
        "The path has a junction where the keys part: it is a neighbour's, and the key is recorded.",
        insertion(present, bindings[2].key),
      ),
      bad("other-root", "path-root", "A reading counts only once the certificate is verified.", {
        ...insertion(absent),
        root: random.digest(suite),
      }),
      bad("starting-afresh", "empty-certificate", "The empty certificate would replace the whole tree.", {
        ...insertion(absent),
        certificate: null,
      }),
      ...[insertion(absent, absent.key, random.bytes(33))]
        .filter(({ binding }) => !suite.isValue(binding.value))
        .map((input) => bad("long-value", "new-value", "The new value has 33 bytes.", input)),
    ];
  },
  answer({ root, certificate, binding }, suite) {
    verifyCertificate(suite, root, binding.key, certificate);
    if (!suite.isValue(binding.value)) {
      throw new Rejection("new-value", "the value must lie in the suite's value space", "Definition 7");
    }
    const derived = derivedCertificate(suite, certificate, binding);
    if (derived === undefined)
      throw new Rejection("absent-key", "the key is recorded already", "Definition 8");
    return { root: impliedRoot(suite, derived), certificate: derived };
  },
});
