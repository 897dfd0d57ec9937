import { createHash } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { poseidon2, sha256 } from "../../spec/1-hashing/suites.js";
import { digestOf, treeOf } from "../../spec/4-trees/tree.js";
import { opened } from "../../spec/7-rounds/generator.js";
import {
  appendRound,
  EMPTY_HISTORY,
  historyPath,
  historyRoot,
  mountainDigest,
  verifyHistoryPath,
} from "../../spec/9-network/history.js";
import { checkOpening, seedRoots } from "../../spec/9-network/opening.js";
import { checkRound, checkSplit, commitmentsOf } from "../../spec/9-network/round.js";
import { checkScheme, covers, evenScheme, prefixWords, route } from "../../spec/9-network/scheme.js";
import {
  globalRoot,
  impliedGlobalRoot,
  schemeCommitment,
  shardPath,
} from "../../spec/9-network/shard-tree.js";
import { formatBits } from "../../spec/primitives/bits.js";
import { limbs } from "../../spec/primitives/limbs.js";
import { digestToWords, spongeDigest } from "../../spec/primitives/sponge.js";
import { Random } from "../../src/conformance/random.js";
import { TRANSACTION } from "../../src/network/protocol/transactions.js";
import { refusal, rehearse } from "../network/fixtures.js";
import { bindings, bytes32 } from "./arbitraries.js";

const random = new Random("spec/network");
const zeros = new Uint8Array(32);

/** Any complete code: the result of some splits. */
const schemes = fc.array(fc.nat(), { maxLength: 12 }).map((picks) =>
  picks.reduce(
    (scheme, pick) => {
      const at = pick % scheme.length;
      return scheme.toSpliced(at, 1, `${scheme[at]}0`, `${scheme[at]}1`);
    },
    [""],
  ),
);

describe.each([sha256, poseidon2])("the hashes under $name", (suite) => {
  function H(header, ...digests) {
    if (suite === poseidon2) return spongeDigest([header, ...digests.map(digestToWords)]);
    const block = Buffer.alloc(32);
    for (const [i, word] of header.entries()) block.writeUInt32BE(word, 4 * i);
    return new Uint8Array(
      createHash("sha256")
        .update(Buffer.concat([block, ...digests]))
        .digest(),
    );
  }

  test("c, R, D and g are as the manual defines them", () => {
    const root = random.digest(suite);
    const shards = [
      { prefix: "0", root: null },
      { prefix: "10", root },
      { prefix: "11", root: null },
    ];
    const c = H([6], H([5, 1, 0]), H([6], H([5, 2, 2 ** 29]), H([5, 2, 3 * 2 ** 28])));
    const R = H(
      [4],
      H([3, 1, 0, 0], zeros),
      H([4], H([3, 2, 2 ** 29, 1], root), H([3, 2, 3 * 2 ** 28, 0], zeros)),
    );
    expect([schemeCommitment(suite, shards), globalRoot(suite, shards)]).toEqual([c, R]);

    const history = [1, 2, 3].reduce(
      (so) => appendRound(suite, so, { schemeCommitment: c, globalRoot: R }),
      EMPTY_HISTORY,
    );
    const high = H([8], H([7, 1], c, R), H([7, 2], c, R));
    expect(historyRoot(suite, history)).toEqual(H([10, 3], H([9], H([9], zeros, high), H([7, 3], c, R))));

    const { genesis } = rehearse({ shards: 1, alpha: 5 }, suite);
    const ids = suite === sha256 ? [1, 0] : [2, 2];
    expect(genesis.digest).toEqual(
      H([11, 5, ...ids], H([5, 0, 0]), H([3, 0, 0, 0], zeros), genesis.settings),
    );
  });
});

describe("schemes", () => {
  test("a complete code routes each key to exactly one shard", () => {
    fc.assert(
      fc.property(schemes, bytes32, (scheme, key) => {
        checkScheme(scheme);
        expect(scheme.filter((prefix) => covers(prefix, key))).toEqual([route(scheme, key)]);
        const [length, value] = prefixWords(route(scheme, key));
        expect(limbs(key)[0] - value).toSatisfy((rest) => rest >= 0 && rest < 2 ** (30 - length));
      }),
    );
  });

  test("a code with a word less, or a word more, is refused", () => {
    fc.assert(
      fc.property(schemes, fc.nat(), (scheme, pick) => {
        const at = pick % scheme.length;
        expect(refusal(() => checkScheme(scheme.toSpliced(at, 1)))).toBe("scheme-gap");
        expect(refusal(() => checkScheme(scheme.toSpliced(at + 1, 0, `${scheme[at]}1`)))).toBe(
          "scheme-overlap",
        );
      }),
    );
  });

  test("an even scheme has any number of shards", () => {
    for (let shards = 1; shards <= 33; shards++) {
      checkScheme(evenScheme(shards));
      expect(evenScheme(shards)).toHaveLength(shards);
    }
  });

  test("each shard's path leads to R, with a sibling for each bit", () => {
    fc.assert(
      fc.property(schemes, (scheme) => {
        const shards = scheme.map((prefix, i) => ({ prefix, root: i % 3 === 0 ? null : random.bytes() }));
        for (const shard of shards) {
          const siblings = shardPath(sha256, shards, shard.prefix);
          expect(siblings).toHaveLength(shard.prefix.length);
          expect(impliedGlobalRoot(sha256, shard, siblings)).toEqual(globalRoot(sha256, shards));
        }
      }),
      { numRuns: 25 },
    );
  });
});

describe("openings", () => {
  const opening = (map, prefix) => {
    const tree = treeOf(map);
    return [{ prefix, root: digestOf(sha256, tree) }, tree && opened(sha256, tree)] as const;
  };

  // @tests Definition 12
  test("the seeds of a split are the roots of the keys on each side", () => {
    const seen = new Set();
    fc.assert(
      fc.property(bindings(1), fc.nat(8), fc.boolean(), (all, length, isEmpty) => {
        const prefix = formatBits(all[0].key, length);
        const map = isEmpty ? [] : all.filter(({ key }) => covers(prefix, key));
        const [parent, witness] = opening(map, prefix);
        const expected = ["0", "1"].map((bit) =>
          digestOf(sha256, treeOf(map.filter(({ key }) => covers(prefix + bit, key)))),
        );
        expect(seedRoots(sha256, parent, witness)).toEqual(expected);
        seen.add(
          witness?.op === "O" ? (witness.depth === length ? "at depth" : "deeper") : (witness?.op ?? "empty"),
        );
      }),
      { numRuns: 300 },
    );
    expect([...seen].sort()).toEqual(["OL", "at depth", "deeper", "empty"]);
  });

  test("one level tells whether every key extends the prefix", () => {
    fc.assert(
      fc.property(bindings(1, 4), fc.nat(24), (map, length) => {
        const prefix = formatBits(map[0].key, length);
        const rule = refusal(() => checkOpening(sha256, ...opening(map, prefix), "opening"));
        expect(rule).toBe(map.every(({ key }) => covers(prefix, key)) ? undefined : "shard-prefix");
      }),
      { numRuns: 300 },
    );
  });

  test("operands outside their domains are refused, not hashed", () => {
    const tree = treeOf(random.bindings(4));
    const parent = { prefix: "", root: digestOf(poseidon2, tree) };
    for (const change of [
      { left: new Uint8Array(32).fill(255) },
      { depth: 256 },
      { region: random.bytes() },
    ]) {
      expect(refusal(() => seedRoots(poseidon2, parent, { ...opened(poseidon2, tree), ...change }))).toBe(
        "split-witness",
      );
    }
    const deepest = { prefix: "0".repeat(24), root: null };
    expect(refusal(() => checkSplit(sha256, deepest, { ...deepest, witness: null }))).toBe("split-depth");
  });
});

// @tests Definition 12
test("each round, and no other entry, has a path in every later history", () => {
  const entries = [];
  let history = EMPTY_HISTORY;
  for (let rounds = 1; rounds <= 21; rounds++) {
    entries.push({ round: rounds, schemeCommitment: random.bytes(), globalRoot: random.bytes() });
    history = appendRound(sha256, history, entries.at(-1));
    const commitment = { rounds, root: historyRoot(sha256, history) };
    for (const entry of entries) {
      const path = historyPath(rounds, entry.round, (mountain) => mountainDigest(sha256, entries, mountain));
      verifyHistoryPath(sha256, commitment, entry, path);
      for (const forged of [{ globalRoot: zeros }, { schemeCommitment: zeros }, { round: entry.round + 1 }]) {
        expect(refusal(() => verifyHistoryPath(sha256, commitment, { ...entry, ...forged }, path))).toMatch(
          /^history-/,
        );
      }
    }
  }
  expect(refusal(() => appendRound(sha256, { round: 2 ** 30 - 1, peaks: [] }, entries[0]))).toBe(
    "history-full",
  );
});

// @tests Definition 12
test("RoundOK holds for a split with updates of a child and of another shard, and fails on each clause", () => {
  const network = rehearse({ shards: 3 }, poseidon2);
  const { suite } = network.genesis;
  network.play([network.update("1", [...network.bindings("10"), ...network.bindings("11")])]);
  const before = network.certified.state;
  const round = network.play([network.split("1"), network.update("11"), network.update("00")]);
  const [split, ...updates] = round.transactions.map(TRANSACTION.decode);
  const claimed = commitmentsOf(suite, round.state);
  const judge = (changes, commitments = {}) =>
    refusal(() =>
      checkRound(
        suite,
        before,
        { splits: [split], updates, ...changes },
        { ...claimed, ...commitments },
        network.verify,
      ),
    );

  expect(judge({})).toBeUndefined();
  expect(judge({ updates: [{ ...updates[0], proof: updates[1].proof }, updates[1]] })).toBe("proof-roots");
  expect(judge({ updates: [{ ...updates[0], oldRoot: null }, updates[1]] })).toBe("stale-root");
  expect(judge({ updates: [...updates, updates[0]] })).toBe("one-a-round");
  expect(judge({ splits: [{ ...split, witness: null }] })).toBe("split-witness");
  expect(judge({ splits: [] })).toBe("unknown-shard");
  expect(judge({}, { schemeCommitment: schemeCommitment(suite, before.shards) })).toBe("scheme-commitment");
  expect(judge({ updates: updates.slice(1) })).toBe("global-root");
  expect(judge({}, { historyRoot: historyRoot(suite, before) })).toBe("history-append");
});

// @tests Definition 12
test("a round may split any number of shards, each once, and none that it made itself", () => {
  const network = rehearse({ shards: 3 });
  network.play([network.update("00"), network.update("1", network.bindings("1", 6))]);
  const before = network.certified.state;
  // The core takes one split a round, so it reaches the same shards in three.
  const changes = [() => network.split("1"), () => network.split("00"), () => network.update("001")].map(
    (make) => TRANSACTION.decode(network.play([make()]).transactions[0]),
  );
  const { shards } = network.certified.state;
  const after = { ...appendRound(sha256, before, commitmentsOf(sha256, { ...before, shards })), shards };
  const [one, other, update] = changes;
  const judge = (...splits) =>
    refusal(() =>
      checkRound(sha256, before, { splits, updates: [update] }, commitmentsOf(sha256, after), network.verify),
    );

  expect([judge(one, other), judge(other, one)]).toEqual([undefined, undefined]);
  expect(judge(other)).toBe("scheme-commitment");
  expect(judge(one, other, one)).toBe("unknown-shard");
  expect(judge(one, other, TRANSACTION.decode(network.split("10")))).toBe("unknown-shard");
  expect(judge(one, { ...other, witness: one.witness })).toBe("split-witness");
});
