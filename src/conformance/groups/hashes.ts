/**
 * Vectors for the two hashes of a suite, and for the root of a whole tree. Operands out of their domains are
 * a verifier's business, and come with the transcripts and certificates.
 *
 * @module
 */
import { z } from "zod";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import { digestOf, treeOf } from "../../../spec/4-trees/tree.js";
import { prefix, withBit } from "../../../spec/primitives/bits.js";
import { P } from "../../../spec/primitives/field.js";
import { wordsToDigest } from "../../../spec/primitives/sponge.js";
import { caseOf, defineGroup } from "../group.js";
import { arrayOf, binding, bytes, hexRoot, integer } from "../shapes.js";
import { EDGE_DEPTHS, ONES, ZERO_DIGEST, ZERO_LEAF } from "../slips.js";

export const leafHash = defineGroup({
  name: "leaf-hash",
  statement: "Definition 3",
  description: "Hash a leaf.",
  perSuite: true,
  input: binding,
  output: z.object({ digest: bytes }),
  cases: ({ random, suite }) => [
    caseOf("zeros", "Only the domain tag is not zero.", ZERO_LEAF),
    caseOf("ones", "Every bit of the key and the value counts.", { key: ONES, value: ONES }),
    caseOf("order", "The key comes before the value.", { key: ZERO_DIGEST, value: ONES }),
    ...random.bindings(3).map((input, i) => ({ id: `random-${i}`, reason: "A random leaf.", input })),
    ...[0, 1, 22, 23, 31, 33, 200]
      .map((length) => ({
        id: `value-of-${length}`,
        reason: "A value is hashed as it is: not padded, not hashed first, and without its length.",
        input: { key: random.bytes(), value: random.bytes(length) },
      }))
      .filter(({ input }) => suite.isValue(input.value)),
  ],
  answer: ({ key, value }, suite) => ({ digest: suite.leafHash(key, value) }),
});

export const nodeHash = defineGroup({
  name: "node-hash",
  statement: "Definition 3",
  description: "Hash a junction.",
  perSuite: true,
  input: z.object({ depth: integer, region: bytes, left: bytes, right: bytes }),
  output: z.object({ digest: bytes }),
  cases({ random, suite }) {
    const [left, right] = [random.digest(suite), random.digest(suite)];
    const largest = wordsToDigest(new Array(8).fill(P - 1));
    const changed = (id: string, reason: string, change: object) =>
      caseOf(id, reason, { depth: 0, region: ZERO_DIGEST, left, right, ...change });
    return [
      ...EDGE_DEPTHS.map((depth) => {
        const reason = `The depth is unsigned, and the region has ${depth} bits, left-aligned in 32 bytes.`;
        return changed(`depth-${depth}`, reason, { depth, region: prefix(random.bytes(), depth) });
      }),
      changed("swapped", "The children of depth-0, swapped.", { left: right, right: left }),
      changed("zero-region", "Only the depth tells this junction from that of depth-0.", { depth: 200 }),
      changed("zero-child", "Zeros are a digest like any other.", { left: ZERO_DIGEST }),
      changed("largest-words", "Each word of the children is p − 1: a sponge must reduce what it adds.", {
        left: largest,
        right: largest,
      }),
    ];
  },
  answer: ({ depth, region, left, right }, suite) => ({ digest: suite.nodeHash(depth, region, left, right) }),
});

export const tree = defineGroup({
  name: "tree",
  statement: "Proposition 1",
  description: "Give the root of the tree that holds these bindings. Their keys are distinct.",
  perSuite: true,
  input: z.object({ bindings: arrayOf(binding) }),
  output: z.object({ root: hexRoot }),
  cases({ random }) {
    const some = random.bindings(8);
    const withKeys = (...keys: Uint8Array[]): Binding[] => keys.map((key) => random.binding(key));
    const trees: [string, string, Binding[]][] = [
      ["empty", "The empty tree has no root: null, not zeros and not the hash of nothing.", []],
      ["one-leaf", "A lone leaf is the root, with no junction above it.", random.bindings(1)],
      ["zero-leaf", "A key and a value of zeros are present like any other.", [ZERO_LEAF]],
      ["depth-0", "The keys part at once, so the root's region is empty.", random.comb([0])],
      ["depth-255", "The keys part at the last bit, and the root is that junction.", random.comb([255])],
      [
        "bit-order",
        "Bit 0 is the top bit of byte 0. Counted from the bottom, these keys give another shape.",
        withKeys(ZERO_DIGEST, ...[0, 7, 248, 255].map((bit) => withBit(ZERO_DIGEST, bit, 1))),
      ],
      ["region-masked", "A region is zero from its depth on, within a byte too.", random.comb([3, 13], ONES)],
      ["edges", "Junctions at the edges of bytes, limbs and words.", random.comb(EDGE_DEPTHS)],
      ["equal-values", "Values need not differ.", some.map(({ key }) => ({ key, value: ONES }))],
      ["order", "Eight random bindings.", some],
      ["order-reversed", "The order of insertion leaves no trace in the root.", some.toReversed()],
      ["random", "A tree several junctions deep on every side.", random.bindings(40)],
    ];
    return trees.map(([id, reason, bindings]) => ({ id, reason, input: { bindings } }));
  },
  answer: ({ bindings }, suite) => ({ root: digestOf(suite, treeOf(bindings)) }),
});
