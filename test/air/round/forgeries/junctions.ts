/** Lies in Tables J and O: about placement, regions and the four-way rule. */
import type { Digits } from "../../../../air/round/tables/digits.js";
import { JOINS } from "../../../../air/round/tables/joins.js";
import { LEAVES } from "../../../../air/round/tables/leaves.js";
import { OPCODES } from "../../../../air/round/tables/opcodes.js";
import { OPENINGS } from "../../../../air/round/tables/openings.js";
import { poseidon2 } from "../../../../spec/1-hashing/suites.js";
import { inverse, mul } from "../../../../spec/primitives/field.js";
import { digestToWords } from "../../../../spec/primitives/sponge.js";
import { A, type Draft, J, L, O, P } from "../draft.js";
import { bound } from "../rounds.js";
import {
  beside,
  digest,
  draftOf,
  type Forgery,
  fresh,
  join,
  kept,
  key,
  opaque,
  opening,
  worked,
} from "./forgery.js";

const { left, right, entry, boundary } = JOINS;
const other = digestToWords(digest("another tree"));

/** Records a key a second time, on the other side of a junction. */
const twice = (depth: number, ...bits: number[]) => draftOf([kept(...bits), fresh(...bits), join(depth)]);

/** Makes one digit carry a whole value, by division in the field. */
function load(draft: Draft, t: number, number: Digits, i: number, value: number) {
  const weight = draft.pin(t, 0, number.digits, 0).pin(t, 0, number.digits[i], 1).get(t, 0, number.value);
  return draft.pin(t, 0, number.digits[i], mul(value, inverse(weight)));
}

const eachDigit = (forgery: (i: number) => Forgery) => [0, 1, 2].map(forgery);

/** With r = 5 and widths (0, 0, 5), this top digit makes a head that wraps modulo p to a 30-bit limb. */
const WRAPPING_DIGIT = [1, 2, 3, 4, 5].find((digit) => mul(digit << 21, 1 << 24) < 2 ** 30) as number;

export const JUNCTION_FORGERIES: Forgery[] = [
  {
    // @tests Remark 1
    name: "Remark 1: the old tree hung, opaque, beside a key that it holds",
    stoppedBy: ["J/confinement"],
    draft: () => draftOf([opaque(), fresh(5), join(5)]),
  },
  {
    name: "missing advice on the right of a new junction",
    stoppedBy: ["J/confinement"],
    draft: () => draftOf([fresh(), opaque(), join(5)]),
  },
  {
    name: "Remark 1, with the old root opened above the new junction",
    stoppedBy: ["J/left.gap"],
    draft: () => draftOf([opening(3), fresh(5), join(5)]),
  },
  {
    name: "a right child at its junction's own depth",
    stoppedBy: ["J/right.gap", "J/right.rest[2]"],
    draft: () => draftOf([fresh(), opening(5), join(5)]),
  },
  {
    name: "advice invented for an opaque child",
    stoppedBy: ["tree"],
    draft: () => draftOf([opaque(), fresh(5), join(5)]).pin(J, 0, [left.hasAdvice, left.depth], [1, 256]),
  },
  {
    name: "a left child that Table A does not have",
    stoppedBy: ["J/left"],
    draft: () =>
      draftOf([kept(), fresh(5), join(5)])
        .reorder(A, [1, 2])
        .reorder(L, [1])
        .pin(A, 0, [OPCODES.entry.row, OPCODES.entry.start], 0)
        .pin(A, 1, OPCODES.entry.row, 1)
        .pin(L, 0, LEAVES.row, 0)
        .pin(J, 0, [entry.row, right.start], [1, 0])
        .pin(J, 0, left.oldDigest, other),
  },
  {
    name: "a right child that Table A does not have",
    stoppedBy: ["J/right"],
    draft: () =>
      draftOf([fresh(), kept(5), join(5)])
        .reorder(A, [0, 2])
        .reorder(L, [0])
        .pin(A, 1, OPCODES.entry.row, 1)
        .pin(J, 0, entry.row, 1)
        .pin(J, 0, [right.start, right.absent, right.hasAdvice, right.depth], [1, 0, 1, 256])
        .pin(J, 0, right.region, [1 << 24])
        .pin(J, 0, right.oldDigest, other),
  },
  ...(["left", "right"] as const).flatMap((side): Forgery[] => {
    const misplaced = () => (side === "left" ? twice(5, 5) : twice(5));
    const { rest } = JOINS[side];
    return [
      {
        name: `a key recorded twice, wrongly on the ${side}`,
        stoppedBy: [`J/${side}-side`],
        draft: () => misplaced().pin(J, 0, rest.digits, 0),
      },
      ...eachDigit((i) => ({
        name: `a ${side} child whose side bit hides in digit ${i} of its rest`,
        stoppedBy: [`J/${side}.rest[${i}]`],
        draft: () => load(misplaced(), J, rest, i, misplaced().get(J, 0, rest.value)),
      })),
      {
        name: `a ${side} child from another region`,
        stoppedBy: [`J/${side}-agreement`],
        draft: () =>
          draftOf([kept(29), fresh(240), join(240)], (term) =>
            term.region.set([side === "left" ? 0 : 1], 18),
          ),
      },
    ];
  }),
  {
    name: "a junction with no advised child",
    stoppedBy: ["J/some-advice"],
    draft: () => draftOf([opaque(), opaque(), join(5), fresh(0), join(0)]),
  },
  {
    name: "a junction over an old subtree that claims to be absent, and so escapes confinement",
    stoppedBy: ["J/absent-if-both-are"],
    draft: () => draftOf([opaque(), fresh(5), join(5), kept(0), join(0)], (term) => term.absent.set([1], 2)),
  },
  {
    name: "a deleted leaf: a new junction passes through more than its old child",
    stoppedBy: ["J/pass-through"],
    draft: () => {
      const [stays, deleted] = [key(0), key(0, 9)].map((each) => poseidon2.leafHash(each, bound(each).value));
      return worked().pin(
        J,
        0,
        entry.oldDigest,
        digestToWords(poseidon2.nodeHash(9, key(0), stays, deleted)),
      );
    },
  },
  {
    name: "a stray word in a new junction's unused state",
    stoppedBy: ["J/unused-state-zero"],
    spellsTrueRun: true,
    draft: () => worked().pin(J, 0, JOINS.oldState[0], 1),
  },
  {
    name: "a junction whose limb flags cancel, at depth 35 over keys that part at 65",
    stoppedBy: ["J/one-limb"],
    draft: () => draftOf([kept(), fresh(65), join(65)]).pin(J, 0, boundary.limb, [1, -1, 1]),
  },
  {
    name: "a junction whose widths leave room for the side bit in the rest",
    stoppedBy: ["J/digits-fill-in-order"],
    draft: () => twice(5, 5).pin(J, 0, boundary.widths, [0, 0, 5]),
  },
  ...eachDigit((i) => ({
    name: `a junction whose prefix, through digit ${i}, is one half`,
    stoppedBy: [`J/prefix[${i}]`],
    draft: () =>
      load(draftOf([kept(29), fresh(28), join(29)]), J, boundary.prefix, i, inverse(2))
        .pin(J, 0, [...left.rest.digits, ...right.rest.digits], 0)
        .pin(J, 0, entry.region[0], 1),
  })),
  {
    name: "a side bit of weight zero",
    stoppedBy: ["J/power"],
    draft: () => twice(29).pin(J, 0, [boundary.power, ...right.rest.digits], 0),
  },
  {
    name: "a side bit of weight zero, from the padding of Table P",
    stoppedBy: ["P/zero-padding"],
    draft: () => twice(29).pin(J, 0, [boundary.power, ...right.rest.digits], 0),
    after: (draft) => draft.traces[P].cells.fill(1, 31),
  },
  ...[0, 1].map(
    (limb): Forgery => ({
      name: `a junction's region with a stray bit in limb ${limb}`,
      stoppedBy: [limb === 0 ? "J/region-ends-in-limb" : "J/later-limbs-zero"],
      draft: () => draftOf([kept(), fresh(5), join(5)], (term) => term.region.set([1], 18 + limb)),
    }),
  ),

  {
    name: "an opened region with a stray bit just after its depth",
    stoppedBy: ["O/region-ends-in-limb"],
    draft: () => beside(opening(35, 35)),
  },
  {
    name: "an opened region with a stray bit in the last limb",
    stoppedBy: ["O/later-limbs-zero"],
    draft: () => beside(opening(35, 255)),
  },
  { name: "an opening at depth 256", stoppedBy: ["O/depth"], draft: () => beside(opening(256)) },
  {
    name: "an opening whose limb flags cancel",
    stoppedBy: ["O/one-limb"],
    draft: () => beside(opening(65, 64)).pin(O, 0, OPENINGS.boundary.limb, [1, -1, 1]),
  },
  {
    name: "an opened prefix that wraps modulo p",
    stoppedBy: ["O/digits-fill-in-order"],
    draft: () => {
      const limb = mul(WRAPPING_DIGIT << 21, 1 << 24);
      return beside(opening(35))
        .pin(O, 0, OPENINGS.boundary.widths, [0, 0, 5])
        .pin(O, 0, OPENINGS.boundary.prefix.digits, [0, 0, WRAPPING_DIGIT])
        .pin(O, 0, OPENINGS.limbs[1].digits, [limb & 1023, (limb >> 10) & 1023, limb >> 20]);
    },
  },
  ...eachDigit((i) => ({
    name: `an opened prefix that, through digit ${i}, is one half`,
    stoppedBy: [`O/prefix[${i}]`],
    draft: () => load(beside(opening(35, 35)), O, OPENINGS.boundary.prefix, i, inverse(2)),
  })),
  {
    name: "an opening with the power of another depth",
    stoppedBy: ["O/power"],
    draft: () =>
      beside(opening(35, 35))
        .pin(O, 0, OPENINGS.boundary.prefix.digits, [1])
        .pin(O, 0, OPENINGS.boundary.power, 1 << 23),
  },
];
