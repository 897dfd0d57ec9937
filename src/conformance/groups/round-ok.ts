/**
 * Vectors for Definition 12 itself, with any number of splits. A case says what each proof proves, so it needs none.
 * Each invalid case claims the commitments that its changes would lead to, so only its own check refuses it.
 *
 * @module
 */
import { z } from "zod";
import type { Root } from "../../../spec/1-hashing/suite.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import { digestOf, treeOf } from "../../../spec/4-trees/tree.js";
import { opened } from "../../../spec/7-rounds/generator.js";
import { HEADER_LIMIT } from "../../../spec/9-network/hash.js";
import { appendRound } from "../../../spec/9-network/history.js";
import { childrenOf, type RootOpening } from "../../../spec/9-network/opening.js";
import { checkRound, commitmentsOf, type SystemState } from "../../../spec/9-network/round.js";
import { covers, MAX_PREFIX_BITS, type Prefix } from "../../../spec/9-network/scheme.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { type CaseRow, casesFrom, defineGroup } from "../group.js";
import { Rehearsal } from "../rehearsal.js";
import { arrayOf, bytes, hexRoot, integer } from "../shapes.js";
import { combScheme, prefixShape, rootOpening } from "./sharding.js";

const shards = arrayOf(z.object({ prefix: prefixShape, root: hexRoot }));

const input = z.object({
  before: z.object({ round: integer, peaks: arrayOf(bytes), shards }),
  splits: arrayOf(z.object({ prefix: prefixShape, witness: rootOpening })),
  updates: arrayOf(
    z.object({
      prefix: prefixShape,
      oldRoot: hexRoot,
      newRoot: bytes,
      opening: rootOpening,
      proved: z.object({ oldRoot: hexRoot, newRoot: hexRoot }).nullable(),
    }),
  ),
  claimed: z.object({ schemeCommitment: bytes, globalRoot: bytes, historyRoot: bytes }),
});

type Question = z.infer<typeof input>;

export const roundOk = defineGroup({
  name: "round-ok",
  statement: "Definition 12",
  description:
    "Check that a round's splits and updates lead from a state to the claimed c, R and D, and give the shards after it. `proved` is the transition that an update's proof shows, or null if it does not verify.",
  input,
  output: z.object({ shards }),
  cases({ random, suite }) {
    const source = new Rehearsal(random, suite);
    const held = ["000", "001", "10", "11"].flatMap((prefix) => source.bindings(prefix));
    const treeIn = (prefix: Prefix, bindings = held) =>
      treeOf(bindings.filter(({ key }) => covers(prefix, key)));
    const rootIn = (prefix: Prefix, bindings = held): Root => digestOf(suite, treeIn(prefix, bindings));
    const top = (tree: ReturnType<typeof treeOf>): RootOpening => tree && opened(suite, tree);
    const stateOf = (scheme: Prefix[]): SystemState => ({
      round: 1,
      peaks: [random.digest(suite)],
      shards: scheme.map((prefix) => ({ prefix, root: rootIn(prefix) })),
    });
    const split = (prefix: Prefix) => ({ prefix, witness: top(treeIn(prefix)) });
    function update(prefix: Prefix, from = held, batch: Binding[] = source.bindings(prefix)) {
      const tree = treeOf([...from.filter(({ key }) => covers(prefix, key)), ...batch]);
      const roots = { oldRoot: rootIn(prefix, from), newRoot: digestOf(suite, tree) as Uint8Array };
      return { prefix, ...roots, opening: top(tree), proved: roots };
    }

    const start = stateOf(["00", "01", "1"]);
    function claiming({ before = start, splits = [], updates = [], claimed }: Partial<Question>): Question {
      let after = before.shards;
      for (const { prefix } of splits) {
        const children = childrenOf(prefix).map((child) => ({ prefix: child, root: rootIn(child) }));
        after = after.flatMap((shard) => (shard.prefix === prefix ? children : [shard]));
      }
      after = after.map(({ prefix, root }) => ({
        prefix,
        root: updates.findLast((each) => each.prefix === prefix)?.newRoot ?? root,
      }));
      const stayed = { ...before, shards: after };
      const history =
        before.round + 1 < HEADER_LIMIT ? appendRound(suite, before, commitmentsOf(suite, stayed)) : before;
      return {
        before,
        splits,
        updates,
        claimed: claimed ?? commitmentsOf(suite, { ...history, shards: after }),
      };
    }

    const [fresh] = source.bindings("1");
    const honest = update("1", held, [fresh]);
    const { claimed } = claiming({ updates: [honest] });
    const unchanged = commitmentsOf(suite, start);
    const respent = update("1", [], [random.binding(held[2].key), held[3]]);
    const deep = (bits: number) => ({ before: stateOf(combScheme(bits)), splits: [split("1".repeat(bits))] });
    const last = { ...start, round: HEADER_LIMIT - 1, peaks: Array(30).fill(start.peaks[0]) };
    const lying = (changes: Partial<Question["updates"][number]>) => ({
      updates: [{ ...honest, ...changes }],
    });
    const rows: CaseRow<Partial<Question>>[] = [
      ["idle", "Nothing changes but the history.", {}],
      ["updates", "Two shards advance, one of them from empty.", { updates: [honest, update("01")] }],
      [
        "three-splits",
        "Every shard splits, and two of the children advance from their seed roots.",
        { splits: ["1", "00", "01"].map(split), updates: [update("001"), update("010")] },
      ],
      ["deepest-split", "The children have 24 bits.", deep(MAX_PREFIX_BITS - 1)],
      ["too-deep", "They would have 25.", deep(MAX_PREFIX_BITS), "split-depth"],
      [
        "nested-split",
        "A split opens a root of the round before.",
        { splits: ["1", "10"].map(split) },
        "unknown-shard",
      ],
      [
        "split-twice",
        "The shard is gone after the first.",
        { splits: ["1", "1"].map(split) },
        "unknown-shard",
      ],
      [
        "false-split",
        "The witness is another shard's.",
        { splits: [{ ...split("00"), prefix: "1" }] },
        "split-witness",
      ],
      [
        "parent-advances",
        "It is gone after its split.",
        { splits: [split("1")], updates: [honest] },
        "unknown-shard",
      ],
      [
        "twice",
        "Each extends the one before.",
        { updates: [honest, update("1", [...held, fresh])] },
        "one-a-round",
      ],
      ["identity", "An update must add a key.", { updates: [update("1", held, [])] }, "identity-update"],
      ["from-empty", "It would give a key a second value.", { updates: [respent] }, "stale-root"],
      [
        "proof-from-empty",
        "The update names the certified root, but its proof starts elsewhere. It would give a key a second value.",
        { updates: [{ ...respent, oldRoot: honest.oldRoot }] },
        "proof-roots",
      ],
      [
        "proof-to-elsewhere",
        "The proof starts from the certified root, but does not end in the new one.",
        { updates: [{ ...respent, oldRoot: honest.oldRoot, proved: honest.proved }] },
        "proof-roots",
      ],
      ["false-proof", "The proof does not verify.", lying({ proved: null }), "constraints"],
      ["unopened", "The opening is of the old root.", lying({ opening: split("1").witness }), "root-opening"],
      [
        "stray-key",
        "A key of shard 01, in shard 1.",
        { updates: [update("1", held, source.bindings("01"))] },
        "shard-prefix",
      ],
      [
        "other-scheme",
        "Only c is false.",
        { updates: [honest], claimed: { ...claimed, schemeCommitment: claimed.globalRoot } },
        "scheme-commitment",
      ],
      [
        "other-root",
        "Only R is false.",
        { updates: [honest], claimed: { ...claimed, globalRoot: unchanged.globalRoot } },
        "global-root",
      ],
      [
        "other-history",
        "Only D is false.",
        { updates: [honest], claimed: { ...claimed, historyRoot: unchanged.historyRoot } },
        "history-append",
      ],
      ["past-the-end", "There are fewer than 2^30 rounds.", { before: last }, "history-full"],
    ];
    return casesFrom(rows, claiming);
  },
  answer({ before, splits, claimed, ...question }, suite) {
    const updates = question.updates.map((update, i) => ({ ...update, proof: Uint8Array.of(i) }));
    return checkRound(suite, before, { splits, updates }, claimed, ([i]) => {
      const { proved } = updates[i];
      if (proved === null)
        throw new Rejection("constraints", "the case says that this proof does not verify");
      return proved;
    });
  },
});
