/**
 * Vectors for what lies under everything else: the field, its extension, the permutation and the limbs.
 *
 * @module
 */
import { z } from "zod";
import { withBit } from "../../../spec/primitives/bits.js";
import { type Ext, equal, extension, ONE, ZERO } from "../../../spec/primitives/extension.js";
import * as F from "../../../spec/primitives/field.js";
import { limbs as limbsOf } from "../../../spec/primitives/limbs.js";
import { permute, WIDTH } from "../../../spec/primitives/poseidon2.js";
import { caseOf, defineGroup } from "../group.js";
import { bytes, ext, integer, wordsShape } from "../shapes.js";
import { ONES, ZERO_DIGEST } from "../slips.js";

const statement = "Section 7.5";
const TOP = F.P - 1;

export const field = defineGroup({
  name: "field",
  statement,
  description: "Compute a + b, a − b, a · b and 1/a in BabyBear. The inverse of zero is null.",
  input: z.object({ a: integer, b: integer }),
  output: z.object({
    sum: integer,
    difference: integer,
    product: integer,
    inverse: integer.nullable(),
  }),
  cases({ random }) {
    const pairs: [string, string, number[]][] = [
      ["zero", "Zero has no inverse, and 0 − 0 is 0, not p.", [0, 0]],
      ["sum-is-p", "A sum of exactly p is 0.", [1, TOP]],
      ["largest", "The sum overflows a signed 32-bit word, and the product a double.", [TOP, TOP]],
      ["borrow", "A negative difference wraps around.", [0, 1]],
      ["half", "A product of p + 1 is 1.", [2, (F.P + 1) / 2]],
      ["montgomery-radix", "The product is 2^32 mod p, which is 1 in Montgomery form.", [2 ** 16, 2 ** 16]],
    ];
    for (let i = 0; i < 8; i++) pairs.push([`random-${i}`, "Random operands.", random.elements(2)]);
    return pairs.map(([id, reason, [a, b]]) => ({ id, reason, input: { a, b } }));
  },
  answer: ({ a, b }) => ({
    sum: F.add(a, b),
    difference: F.sub(a, b),
    product: F.mul(a, b),
    inverse: a === 0 ? null : F.inverse(a),
  }),
});

export const subgroupGroup = defineGroup({
  name: "subgroup",
  statement,
  description: "Give the generator of the subgroup of order 2^logOrder.",
  input: z.object({ logOrder: integer }),
  output: z.object({ generator: integer }),
  cases: () =>
    [0, 1, 2, 3, 5, 8, 16, 26, 27].map((logOrder) =>
      caseOf(
        `order-${logOrder}`,
        "Of the subgroup's generators, the protocol uses 31^((p − 1) / 2^logOrder).",
        { logOrder },
      ),
    ),
  answer: ({ logOrder }) => ({ generator: F.rootOfUnity(logOrder) }),
});

export const extensionGroup = defineGroup({
  name: "extension",
  statement,
  description: "Compute a + b, a − b, a · b and 1/a modulo x^4 − 11. The inverse of zero is null.",
  input: z.object({ a: ext, b: ext }),
  output: z.object({ sum: ext, difference: ext, product: ext, inverse: ext.nullable() }),
  cases({ random }) {
    const top: Ext = [TOP, TOP, TOP, TOP];
    const pairs: [string, string, Ext, Ext][] = [
      ["zero", "Zero has no inverse.", ZERO, random.ext()],
      ["one", "The constant coefficient comes first.", ONE, random.ext()],
      ["wrap", "x · x³ is 11, not −11.", [0, 1, 0, 0], [0, 0, 0, 1]],
      ["subfield", "An element with only even powers still has an inverse.", [5, 0, 7, 0], random.ext()],
      ["largest", "Four products and a factor of 11 overflow 64 bits unless reduced.", top, top],
    ];
    for (let i = 0; i < 6; i++) pairs.push([`random-${i}`, "Random operands.", random.ext(), random.ext()]);
    return pairs.map(([id, reason, a, b]) => ({ id, reason, input: { a, b } }));
  },
  answer: ({ a, b }) => ({
    sum: extension.add(a, b),
    difference: extension.sub(a, b),
    product: extension.mul(a, b),
    inverse: equal(a, ZERO) ? null : extension.inverse(a),
  }),
});

export const permutation = defineGroup({
  name: "permutation",
  statement,
  description: "Apply Poseidon2 to a state of 16 elements.",
  input: z.object({ state: z.array(integer).length(WIDTH) }),
  output: z.object({ state: wordsShape }),
  cases({ random }) {
    const state = (id: string, reason: string, at: (i: number) => number) =>
      caseOf(id, reason, { state: Array.from({ length: WIDTH }, (_, i) => at(i)) });
    return [
      state(
        "zeros",
        "The first linear layer has no effect here; if only this case passes, look there.",
        () => 0,
      ),
      state("counting", "Elements are canonical, not in Montgomery form.", (i) => i),
      state("last-only", "The last element reaches the whole state.", (i) => Number(i === WIDTH - 1)),
      state("largest", "Sums in the linear layers overflow unless reduced.", () => TOP),
      ...[0, 1, 2, 3, 4, 5].map((i) => state(`random-${i}`, "A random state.", () => random.below(F.P))),
    ];
  },
  answer: ({ state }) => ({ state: permute(state) }),
});

export const limbsGroup = defineGroup({
  name: "limbs",
  statement: "Section 7.4",
  description: "Cut 32 bytes, from the top, into eight limbs of 30 bits and one of 16.",
  input: z.object({ bytes }),
  output: z.object({ limbs: wordsShape }),
  cases: ({ random }) => [
    caseOf("zeros", "There are nine limbs.", { bytes: ZERO_DIGEST }),
    caseOf("ones", "The short limb is the last, and is not shifted up.", { bytes: ONES }),
    ...[0, 7, 29, 30, 59, 60, 239, 240, 255].map((bit) =>
      caseOf(`bit-${bit}`, `Only bit ${bit} is set, counted from the top of the first byte.`, {
        bytes: withBit(ZERO_DIGEST, bit, 1),
      }),
    ),
    ...[0, 1, 2].map((i) => caseOf(`random-${i}`, "Random bytes.", { bytes: random.bytes() })),
  ],
  answer: (input) => ({ limbs: limbsOf(input.bytes) }),
});
