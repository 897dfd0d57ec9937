/** Lies about digits, permutations, multiplicities and padding. */
import { mainTrace } from "../../../../air/engine/checker.js";
import { ROUND_AIR, ROUND_INSTANCE } from "../../../../air/round/air.js";
import { P2FF, P2TERM } from "../../../../air/round/buses.js";
import { JOINS } from "../../../../air/round/tables/joins.js";
import { LEAVES } from "../../../../air/round/tables/leaves.js";
import { OPCODES } from "../../../../air/round/tables/opcodes.js";
import { OPENINGS } from "../../../../air/round/tables/openings.js";
import { PERMUTATIONS } from "../../../../air/round/tables/permutations.js";
import { inverse, P as MODULUS, mul } from "../../../../spec/primitives/field.js";
import { A, B, type Draft, J, L, O, P, R, rowOf } from "../draft.js";
import { beside, draftOf, type Forgery, fresh, join, kept, lone, opening, worked } from "./forgery.js";

const { feedsForward, isTerminal, input } = PERMUTATIONS;

/** Adds one to an S-box column in the terminal row of `lone`, and takes the outcome as the leaf's digest. */
function bendSbox(draft: Draft, column: string) {
  const derived = PERMUTATIONS.table.derived.map((each) =>
    each.column.name === column ? { ...each, formula: each.formula.add(isTerminal) } : each,
  );
  const air = { ...ROUND_AIR, tables: ROUND_AIR.tables.with(B, { ...PERMUTATIONS.table, derived }) };
  draft.traces[B] = mainTrace({ ...ROUND_INSTANCE, air }, draft, B);
  const digest = PERMUTATIONS.table.interactions[1].tuple.slice(16).map(rowOf(draft, B, 2));
  draft.pin(L, 0, LEAVES.digest, digest).pin(A, 0, OPCODES.entry.newDigest, digest);
  draft.publicValues.splice(8, 8, ...digest);
}

const rowsUpTo = (count: number) => Array.from({ length: count }, (_, i) => i);

export const HASH_FORGERIES: Forgery[] = [
  ...["cube", "seventh"].map(
    (power): Forgery => ({
      name: `a wrong ${power} in an S-box`,
      stoppedBy: [`B/sbox-${power}`],
      draft: lone,
      after: (draft) => bendSbox(draft, `${power}[70]`),
    }),
  ),
  {
    name: "a duplicated permutation",
    stoppedBy: ["p2ff"],
    spellsTrueRun: true,
    draft: lone,
    after: (draft) => draft.pin(B, 3, [feedsForward, input[0], input[1]], [1, 1, 1 << 22]),
  },
  {
    name: "an omitted permutation",
    stoppedBy: ["p2term"],
    spellsTrueRun: true,
    draft: lone,
    after: (draft) => draft.reorder(B, [0, 1]),
  },
  {
    // The two keys share their first block, which is rows 0 and 3 of Table B.
    name: "two equal permutations counted in one row",
    stoppedBy: ["B/one-mode"],
    spellsTrueRun: true,
    draft: () => draftOf([kept(), fresh(255), join(255)]),
    after: (draft) => {
      const equal = rowsUpTo(9).filter((row) =>
        input.every((cell, i) => draft.get(B, row, cell) === Number(i === 0)),
      );
      draft
        .pin(B, equal[0], [feedsForward, isTerminal], [2, -1])
        .pin(B, equal[1], [feedsForward, isTerminal], [0, 1]);
    },
  },
  {
    name: "a digit of 1,024, with its multiplicity in the row that follows the table's last",
    stoppedBy: ["range", "R/zero-padding"],
    draft: () => lone().pin(L, 0, LEAVES.key[3].digits[2], 1024),
    after: (draft) => draft.traces[R].cells.fill(1, 2047),
  },
  {
    name: "a forged range multiplicity",
    stoppedBy: ["range"],
    spellsTrueRun: true,
    draft: worked,
    after: (draft) => draft.traces[R].cells[700]++,
  },
  {
    name: "a forged power multiplicity",
    stoppedBy: ["pow2"],
    spellsTrueRun: true,
    draft: worked,
    after: (draft) => draft.traces[P].cells.fill(MODULUS - 1, 3, 4).fill(1, 4, 5),
  },
  {
    name: "a range lookup served by the padding of Table R",
    stoppedBy: ["R/zero-padding"],
    spellsTrueRun: true,
    draft: worked,
    after: (draft) => draft.traces[R].cells.fill(1, 2047)[0]--,
  },
  {
    // 15 · 2^27 + 1 = p: these digits spell the integer p, which the field takes for the limb 0.
    name: "a key limb that wraps modulo p",
    stoppedBy: ["L/key[1][2]"],
    spellsTrueRun: true,
    draft: () => lone().pin(L, 0, LEAVES.key[1].digits, [1, 0, 15 << 7]),
  },
  ...(
    [
      [A, OPCODES.entry.newDigest[0]],
      [B, input[0]],
      [L, LEAVES.row],
      [J, JOINS.firstState[0]],
      [O, OPENINGS.left[0]],
    ] as const
  ).map(
    ([t, cell]): Forgery => ({
      name: `non-zero padding in Table ${ROUND_AIR.tables[t].name}`,
      stoppedBy: [`${ROUND_AIR.tables[t].name}/zero-padding`],
      spellsTrueRun: true,
      draft: worked,
      after: (draft) => draft.pin(t, 31, cell, 1),
    }),
  ),
  ...[L, J, O].flatMap((t) =>
    ROUND_AIR.tables[t].interactions
      .filter(({ bus }) => bus === P2FF || bus === P2TERM)
      .map(
        ({ name, tuple }): Forgery => ({
          name: `a ${name} in Table ${ROUND_AIR.tables[t].name} that no permutation gave`,
          stoppedBy: [`${ROUND_AIR.tables[t].name}/${name}`],
          draft: () => (t === O ? beside(opening(9)) : worked()).shift(t, t === J ? 1 : 0, tuple[16]),
        }),
      ),
  ),
];

/** One forgery for each digit of a key, a value and an opened region: that digit alone is out of range. */
export const DIGIT_FORGERIES: Forgery[] = (
  [
    [L, "key", LEAVES.key, lone],
    [L, "value", LEAVES.value, lone],
    [O, "region", OPENINGS.limbs, () => beside(opening(255))],
  ] as const
).flatMap(([t, what, limbs, start]) =>
  limbs.flatMap(({ digits, value }, limb) =>
    digits.map((digit, i): Forgery => {
      const name = `a non-canonical ${what}, through digit ${i} of limb ${limb}`;
      const stoppedBy = [`${ROUND_AIR.tables[t].name}/${what}[${limb}][${i}]`];
      const spell = (draft: Draft, target: number) => {
        const missing = (target - draft.get(t, 0, value) + MODULUS) % MODULUS;
        return draft.shift(t, 0, digit, mul(missing, inverse(2 ** (10 * i))));
      };
      // The junction above an opening bounds its first limb, and its own depth its last: a forger can
      // only spell the true limb in other digits.
      if (t === O && (limb === 0 || limb === 8)) {
        const draft = () => spell(start().pin(t, 0, digits[i === 0 ? 1 : 0], 1), 0);
        return { name, stoppedBy, spellsTrueRun: true, draft };
      }
      return { name, stoppedBy, draft: () => spell(start(), 2 ** 30) };
    }),
  ),
);
