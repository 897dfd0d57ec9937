/**
 * Vectors for the hashes above the shards' trees: c and R, the seeds of a split, the history D, and g.
 *
 * @module
 */
import { z } from "zod";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import { digestOf, treeOf } from "../../../spec/4-trees/tree.js";
import { opened } from "../../../spec/7-rounds/generator.js";
import { createGenesis, type Genesis, type NetworkSuiteName } from "../../../spec/9-network/genesis.js";
import {
  appendRound,
  EMPTY_HISTORY,
  type History,
  type HistoryEntry,
  historyPath,
  historyRoot,
  mountainDigest,
  verifyHistoryPath,
} from "../../../spec/9-network/history.js";
import { type RootOpening, seedRoots } from "../../../spec/9-network/opening.js";
import { checkScheme, evenScheme } from "../../../spec/9-network/scheme.js";
import { globalRoot, schemeCommitment } from "../../../spec/9-network/shard-tree.js";
import { profileInGenesis, profileOf } from "../../network/protocol/genesis.js";
import { type Context, defineGroup } from "../group.js";
import { Rehearsal } from "../rehearsal.js";
import { arrayOf, bytes, hexRoot, integer, named, nothing, opcode } from "../shapes.js";
import { ZERO_DIGEST } from "../slips.js";

const prefix = named("prefix", "A shard's prefix, in binary digits.", z.string());
const entry = z.object({ round: integer, schemeCommitment: bytes, globalRoot: bytes });

export const genesisFile = named(
  "genesis",
  "The content of a genesis.json.",
  z.object({
    version: z.literal(1),
    alpha: integer,
    suite: z.string(),
    profile: z.string().nullable(),
    maxPrefixBits: integer,
    shards: arrayOf(z.object({ prefix, key: bytes })),
    threshold: integer,
    validators: arrayOf(z.object({ key: bytes, engineKey: bytes })),
  }),
);

type GenesisFile = z.infer<typeof genesisFile>;

export function fileOf(genesis: Genesis): GenesisFile {
  const { alpha, suiteName, maxPrefixBits, shards, committee } = genesis;
  return {
    version: 1,
    alpha,
    suite: suiteName,
    profile: profileOf(genesis),
    maxPrefixBits,
    shards,
    ...committee,
  };
}

export function genesisOf({ suite, profile, threshold, validators, ...rest }: GenesisFile): Genesis {
  const profileId = profile === null ? 0 : (profileInGenesis(profile, rest.version)?.id ?? -1);
  return createGenesis({
    ...rest,
    suiteName: suite as NetworkSuiteName,
    profileId,
    committee: { threshold, validators },
  });
}

export const shardRoots = defineGroup({
  name: "shard-roots",
  statement: "Definition 12",
  description: "Check that the prefixes are a complete code in ascending order, and give c and R.",
  perSuite: true,
  input: z.object({ shards: arrayOf(z.object({ prefix, root: hexRoot })) }),
  output: z.object({ schemeCommitment: bytes, globalRoot: bytes }),
  cases({ random, suite }) {
    const filled = (scheme: string[]) => ({
      shards: scheme.map((prefix) => ({ prefix, root: random.digest(suite) })),
    });
    const comb = (bits: number): string[] => [
      ...Array.from({ length: bits }, (_, i) => `${"1".repeat(i)}0`),
      "1".repeat(bits),
    ];
    return [
      {
        id: "one-empty",
        reason: "With one shard, c and R are leaves.",
        input: { shards: [{ prefix: "", root: null }] },
      },
      {
        id: "zero-root",
        reason: "A root of zeros is present.",
        input: { shards: [{ prefix: "", root: ZERO_DIGEST }] },
      },
      { id: "four", reason: "Four equal prefixes.", input: filled(evenScheme(4)) },
      {
        id: "uneven",
        reason: "The trees have the shape of the code.",
        input: filled(["0", "100", "101", "11"]),
      },
      { id: "longest", reason: "A prefix of 24 bits, left-aligned in 30.", input: filled(comb(24)) },
      { id: "too-long", reason: "A prefix of 25 bits.", rule: "prefix", input: filled(comb(25)) },
      { id: "gap", reason: "No shard holds the keys 01….", rule: "scheme-gap", input: filled(["00", "1"]) },
      { id: "short", reason: "No shard holds the keys 11….", rule: "scheme-gap", input: filled(["0", "10"]) },
      {
        id: "overlap",
        reason: "Two shards hold the keys 01….",
        rule: "scheme-overlap",
        input: filled(["0", "01", "1"]),
      },
    ];
  },
  answer({ shards }, suite) {
    checkScheme(shards.map((shard) => shard.prefix));
    return { schemeCommitment: schemeCommitment(suite, shards), globalRoot: globalRoot(suite, shards) };
  },
});

export const splitGroup = defineGroup({
  name: "split",
  statement: "Definition 12",
  description:
    "Check that the witness opens the shard's root within its prefix, and give the children's seed roots.",
  perSuite: true,
  input: z.object({ prefix, root: hexRoot, witness: opcode.nullable() as z.ZodType<RootOpening> }),
  output: z.object({ left: hexRoot, right: hexRoot }),
  cases({ random, suite }) {
    const network = new Rehearsal(random, suite);
    function holding(...prefixes: string[]) {
      const tree = treeOf(prefixes.flatMap((start): Binding[] => network.bindings(start)));
      return { prefix: "01", root: digestOf(suite, tree), witness: tree && opened(suite, tree) };
    }
    const both = holding("010", "011");
    const lie = (id: string, reason: string, witness: unknown) => ({
      id,
      reason,
      rule: "split-witness",
      input: { ...both, witness: witness as RootOpening },
    });
    return [
      { id: "at-depth", reason: "A junction at the split depth hands a child to each side.", input: both },
      {
        id: "deeper-left",
        reason: "A deeper junction goes whole to one side.",
        input: holding("0100", "0101"),
      },
      { id: "deeper-right", reason: "Its region names the side.", input: holding("0110", "0111") },
      { id: "leaf-left", reason: "A lone leaf goes by its key.", input: holding("010") },
      { id: "leaf-right", reason: "A lone leaf goes by its key.", input: holding("011") },
      { id: "empty", reason: "An empty shard has empty children.", input: holding() },
      lie("no-witness", "It would empty a shard that has keys.", null),
      lie("deeper", "It would hide the keys of one side.", { ...both.witness, depth: 3 }),
      lie("other-tree", "The witness opens another root.", holding("010", "011").witness),
      {
        id: "outside",
        reason: "The region is not the shard's.",
        rule: "shard-prefix",
        input: holding("000", "001"),
      },
      {
        id: "shallow",
        reason: "The junction lies above the prefix.",
        rule: "shard-prefix",
        input: { ...holding("00", "01"), prefix: "00" },
      },
    ];
  },
  answer({ witness, ...parent }, suite) {
    const [left, right] = seedRoots(suite, parent, witness);
    return { left, right };
  },
});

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
    ];
  },
  answer(input, suite) {
    verifyHistoryPath(suite, input, input.entry, input);
    return {};
  },
});

export const genesis = defineGroup({
  name: "genesis",
  statement: "Definition 12",
  description: "Check a genesis, and give its digest g.",
  perSuite: true,
  input: z.object({ genesis: genesisFile }),
  output: z.object({ settings: bytes, digest: bytes }),
  cases({ random, suite }) {
    const file = fileOf(new Rehearsal(random, suite, { shards: 3 }).genesis);
    const [first, ...others] = file.validators;
    const variants: [id: string, reason: string, changes: Partial<GenesisFile>, rule?: string][] = [
      ["three-shards", "Three shards under four validators.", {}],
      ["largest-alpha", "g binds alpha.", { alpha: 2 ** 30 - 1 }],
      ["unanimous", "g binds the threshold.", { threshold: 4 }],
      [
        "engine-key",
        "g binds the engine keys.",
        { validators: [{ ...first, engineKey: random.bytes() }, ...others] },
      ],
      ["no-splits", "g binds the longest prefix.", { maxPrefixBits: 2 }],
      ["alpha-too-large", "alpha is below 2^30.", { alpha: 2 ** 30 }, "genesis"],
      ["half", "A quorum is more than two thirds.", { threshold: 2 }, "committee"],
      [
        "key-twice",
        "One key would count as two.",
        { validators: [first, first, ...others.slice(1)] },
        "committee",
      ],
      ["incomplete", "The scheme must be complete.", { shards: file.shards.slice(1) }, "scheme-gap"],
    ];
    return variants.map(([id, reason, changes, rule]) => ({
      id,
      reason,
      rule,
      input: { genesis: { ...file, ...changes } },
    }));
  },
  answer(input) {
    const { settings, digest } = genesisOf(input.genesis);
    return { settings, digest };
  },
});
