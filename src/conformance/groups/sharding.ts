/**
 * Vectors for the sharding scheme, its two trees and its splits, and the shapes that the network's groups share.
 *
 * @module
 */
import { z } from "zod";
import type { Root } from "../../../spec/1-hashing/suite.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import { digestOf, treeOf } from "../../../spec/4-trees/tree.js";
import { opened } from "../../../spec/7-rounds/generator.js";
import { createGenesis, type Genesis, type NetworkSuiteName } from "../../../spec/9-network/genesis.js";
import { type RootOpening, seedRoots } from "../../../spec/9-network/opening.js";
import { checkScheme, evenScheme } from "../../../spec/9-network/scheme.js";
import { globalRoot, schemeCommitment } from "../../../spec/9-network/shard-tree.js";
import { profileInGenesis, settingsInFile } from "../../network/protocol/genesis.js";
import { caseOf, defineGroup } from "../group.js";
import { Rehearsal } from "../rehearsal.js";
import { arrayOf, bytes, hexRoot, integer, named, opcode } from "../shapes.js";
import { flipped, unreduced, ZERO_DIGEST } from "../slips.js";

export const prefixShape = named("prefix", "A shard's prefix, in binary digits.", z.string());
export const rootOpening = opcode.nullable() as z.ZodType<RootOpening>;

export const genesisFile = named(
  "genesis",
  "The content of a genesis.json.",
  z.object({
    version: z.literal([1, 2]),
    alpha: integer,
    suite: z.string(),
    profile: z.string().nullable(),
    maxPrefixBits: integer,
    maxSegments: integer.optional(),
    walletNetwork: integer.nullable().optional(),
    shards: arrayOf(z.object({ prefix: prefixShape, key: bytes })),
    threshold: integer,
    validators: arrayOf(z.object({ key: bytes, engineKey: bytes })),
  }),
);

export type GenesisFile = z.infer<typeof genesisFile>;

export function fileOf(genesis: Genesis): GenesisFile {
  return { ...settingsInFile(genesis), shards: genesis.shards, ...genesis.committee };
}

export function genesisOf({ suite, profile, threshold, validators, ...rest }: GenesisFile): Genesis {
  const profileId = profile === null ? 0 : (profileInGenesis(profile, rest.version)?.id ?? -1);
  return createGenesis({
    ...rest,
    suiteName: suite as NetworkSuiteName,
    profileId,
    walletNetwork: rest.walletNetwork ?? undefined,
    committee: { threshold, validators },
  });
}

/** 0, 10, 110, … and so many ones. */
export function combScheme(bits: number): string[] {
  return [...Array.from({ length: bits }, (_, i) => `${"1".repeat(i)}0`), "1".repeat(bits)];
}

export const shardRoots = defineGroup({
  name: "shard-roots",
  statement: "Definition 12",
  description: "Check that the prefixes are a complete code in ascending order, and give c and R.",
  perSuite: true,
  input: z.object({ shards: arrayOf(z.object({ prefix: prefixShape, root: hexRoot })) }),
  output: z.object({ schemeCommitment: bytes, globalRoot: bytes }),
  cases({ random, suite }) {
    const filled = (scheme: string[]) => ({
      shards: scheme.map((prefix) => ({ prefix, root: random.digest(suite) })),
    });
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
      { id: "longest", reason: "A prefix of 24 bits, left-aligned in 30.", input: filled(combScheme(24)) },
      { id: "too-long", reason: "A prefix of 25 bits.", rule: "prefix", input: filled(combScheme(25)) },
      { id: "gap", reason: "No shard holds the keys 01….", rule: "scheme-gap", input: filled(["00", "1"]) },
      { id: "short", reason: "No shard holds the keys 11….", rule: "scheme-gap", input: filled(["0", "10"]) },
      {
        id: "overlap",
        reason: "Two shards hold the keys 01….",
        rule: "scheme-overlap",
        input: filled(["0", "01", "1"]),
      },
      {
        id: "gap-and-overlap",
        reason: "The sizes add up all the same.",
        rule: "scheme-gap",
        input: filled(["00", "1", "11"]),
      },
      {
        id: "no-digit",
        reason: "A prefix has only 0 and 1.",
        rule: "prefix",
        input: filled(["0a", "01", "1"]),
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
  input: z.object({ prefix: prefixShape, root: hexRoot, witness: rootOpening }),
  output: z.object({ left: hexRoot, right: hexRoot }),
  cases({ random, suite }) {
    const network = new Rehearsal(random, suite);
    function holding(...prefixes: string[]) {
      const tree = treeOf(prefixes.flatMap((start): Binding[] => network.bindings(start)));
      return { prefix: "01", root: digestOf(suite, tree), witness: tree && opened(suite, tree) };
    }
    const both = holding("010", "011");
    const lie = (id: string, reason: string, witness: unknown) =>
      caseOf(id, reason, { ...both, witness: witness as RootOpening }, "split-witness");
    const { key, value } = network.bindings("010")[0];
    const top = both.witness as Extract<RootOpening, { op: "O" }>;
    const malformed = (
      id: string,
      reason: string,
      witness: NonNullable<RootOpening>,
      root = hashOf(witness),
    ) => ({
      ...lie(id, reason, witness),
      input: { prefix: "01", root, witness },
    });
    const hashOf = (witness: NonNullable<RootOpening>): Root =>
      witness.op === "OL"
        ? suite.leafHash(witness.key, witness.value)
        : suite.nodeHash(witness.depth, witness.region, witness.left, witness.right);
    const ofSuite =
      suite.name === "sha256"
        ? [
            malformed("short-key", "A key has 32 bytes.", { op: "OL", key: key.slice(0, 31), value }),
            malformed("depth-256", "No junction lies so deep.", { ...top, depth: 256 }),
            malformed("unmasked", "The region has a bit beyond the depth.", {
              ...top,
              region: flipped(top.region, 200),
            }),
          ]
        : [
            malformed(
              "long-value",
              "A value has 32 bytes.",
              { op: "OL", key, value: Uint8Array.of(...value, 0) },
              suite.leafHash(key, value),
            ),
            malformed(
              "unreduced-left",
              "A word has p added.",
              { ...top, left: unreduced(top.left) },
              both.root,
            ),
            malformed(
              "unreduced-right",
              "A word has p added.",
              { ...top, right: unreduced(top.right) },
              both.root,
            ),
          ];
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
      ...ofSuite,
      malformed(
        "malformed-empty",
        "A witness that cannot be read is not that of an empty shard.",
        { ...top, depth: -1 },
        null,
      ),
    ];
  },
  answer({ witness, ...parent }, suite) {
    const [left, right] = seedRoots(suite, parent, witness);
    return { left, right };
  },
});
