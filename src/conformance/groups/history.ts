/**
 * Vectors for D, the commitment to all rounds, and for its membership paths.
 *
 * @module
 */
import { z } from "zod";
import { HEADER_LIMIT } from "../../../spec/9-network/hash.js";
import {
  appendRound,
  EMPTY_HISTORY,
  type History,
  type HistoryEntry,
  historyLeaf,
  historyNode,
  historyPath,
  historyRoot,
  mountainDigest,
  verifyHistoryPath,
} from "../../../spec/9-network/history.js";
import { P } from "../../../spec/primitives/field.js";
import { wordsToDigest } from "../../../spec/primitives/sponge.js";
import { type CaseRow, type Context, casesFrom, defineGroup } from "../group.js";
import { arrayOf, bytes, integer, nothing } from "../shapes.js";
import { unreduced, ZERO_DIGEST } from "../slips.js";

const entry = z.object({ round: integer, schemeCommitment: bytes, globalRoot: bytes });

function randomEntries({ random, suite }: Pick<Context, "random" | "suite">, rounds: number): HistoryEntry[] {
  return Array.from({ length: rounds }, (_, i) => ({
    round: i + 1,
    schemeCommitment: random.digest(suite),
    globalRoot: random.digest(suite),
  }));
}

function rootOver(suite: Context["suite"], entries: readonly HistoryEntry[]): Uint8Array {
  return historyRoot(
    suite,
    entries.reduce<History>((history, next) => appendRound(suite, history, next), EMPTY_HISTORY),
  );
}

export const historyGroup = defineGroup({
  name: "history",
  statement: "Definition 12",
  description: "Give D, the mountain range over the entries of rounds 1 to n.",
  perSuite: true,
  input: z.object({ entries: arrayOf(entry) }),
  output: z.object({ root: bytes }),
  cases: (context) =>
    [0, 1, 2, 3, 7, 8, 11].map((rounds) => ({
      id: `rounds-${rounds}`,
      reason: "There is a peak for each set bit of n. They are bagged from the highest, and D binds n.",
      input: { entries: randomEntries(context, rounds) },
    })),
  answer: ({ entries }, suite) => ({ root: rootOver(suite, entries) }),
});

export const historyMembership = defineGroup({
  name: "history-path",
  statement: "Definition 12",
  description: "Check that an entry is in the history of so many rounds with this D.",
  perSuite: true,
  input: z.object({
    rounds: integer,
    root: bytes,
    entry,
    siblings: arrayOf(bytes),
    peaks: arrayOf(bytes),
  }),
  output: nothing,
  cases(context) {
    const { suite } = context;
    const entries = randomEntries(context, 11);
    const at = (round: number) => ({
      rounds: 11,
      root: rootOver(suite, entries),
      entry: entries[round - 1],
      ...historyPath(11, round, (mountain) => mountainDigest(suite, entries, mountain)),
    });
    const sixth = at(6);
    /** A history of one round, and the D that a path in it would lead to if its shape were taken as it is. */
    const lone = (first: HistoryEntry, siblings: Uint8Array[] = [], peaks: Uint8Array[] = []) => {
      const peak = siblings.reduce(
        (left, right) => historyNode(suite, left, right),
        historyLeaf(suite, first),
      );
      return {
        rounds: 1,
        root: historyRoot(suite, { round: 1, peaks: [peak, ...peaks] }),
        entry: first,
        siblings,
        peaks,
      };
    };
    const [first, spare] = [entries[0], sixth.siblings.slice(0, 1)];
    const zero = lone({ ...first, globalRoot: ZERO_DIGEST });
    const withEntry = (changes: Partial<HistoryEntry>, of = sixth) => ({
      ...of,
      entry: { ...of.entry, ...changes },
    });
    const { schemeCommitment, globalRoot } = sixth.entry;
    const misshapen: CaseRow<typeof sixth>[] = [
      ["spare-sibling", "D is over a taller tree than one round has.", lone(first, spare), "history-shape"],
      ["spare-peak", "D is over more peaks than one round has.", lone(first, [], spare), "history-shape"],
      ["round-0", "Rounds count from 1.", lone({ ...first, round: 0 }), "history-round"],
      [
        "too-many",
        "There are fewer than 2^30 rounds.",
        { ...sixth, rounds: HEADER_LIMIT, siblings: Array(30).fill(spare[0]), peaks: [] },
        "history-round",
      ],
    ];
    if (suite.name !== "sha256") {
      const unreducedAt = (digests: readonly Uint8Array[]) => digests.with(0, unreduced(digests[0]));
      misshapen.push(
        [
          "unreduced-scheme",
          "A word of c has p added.",
          withEntry({ schemeCommitment: unreduced(schemeCommitment) }),
          "history-shape",
        ],
        [
          "unreduced-root",
          "A word of R has p added.",
          withEntry({ globalRoot: unreduced(globalRoot) }),
          "history-shape",
        ],
        [
          "unreduced-sibling",
          "A word of a sibling has p added.",
          { ...sixth, siblings: unreducedAt(sixth.siblings) },
          "history-shape",
        ],
        [
          "unreduced-peak",
          "A word of a peak has p added.",
          { ...sixth, peaks: unreducedAt(sixth.peaks) },
          "history-shape",
        ],
        [
          "word-p",
          "p is a second spelling of 0.",
          withEntry({ globalRoot: wordsToDigest([P]) }, zero),
          "history-shape",
        ],
        [
          "long-digest",
          "A digest has 32 bytes.",
          withEntry({ globalRoot: new Uint8Array(33) }, zero),
          "history-shape",
        ],
      );
    }
    return [
      ...[1, 6, 8, 9, 11].map((round) => ({
        id: `round-${round}`,
        reason: "Mountains of 8, 2 and 1.",
        input: at(round),
      })),
      {
        id: "other-root",
        reason: "The round had another R.",
        rule: "history-path",
        input: { ...sixth, entry: { ...sixth.entry, globalRoot: ZERO_DIGEST } },
      },
      {
        id: "other-round",
        reason: "A leaf binds its round.",
        rule: "history-path",
        input: { ...sixth, entry: { ...sixth.entry, round: 5 } },
      },
      {
        id: "other-length",
        reason: "13 rounds have three peaks too.",
        rule: "history-path",
        input: { ...sixth, rounds: 13 },
      },
      {
        id: "short",
        reason: "The round fixes the path's length.",
        rule: "history-shape",
        input: { ...sixth, siblings: sixth.siblings.slice(1) },
      },
      {
        id: "future",
        reason: "The history ends before it.",
        rule: "history-round",
        input: { ...sixth, entry: { ...sixth.entry, round: 12 } },
      },
      ...casesFrom(misshapen, (input) => input),
    ];
  },
  answer(input, suite) {
    verifyHistoryPath(suite, input, input.entry, input);
    return {};
  },
});
