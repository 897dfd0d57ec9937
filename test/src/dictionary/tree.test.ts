import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { poseidon2, SUITES, sha256 } from "../../../spec/1-hashing/suites.js";
import { type Binding, lookup, sortedByKey } from "../../../spec/2-accumulator/maps.js";
import { verifyTranscript } from "../../../spec/3-transcripts/verifier.js";
import { digestOf, treeOf } from "../../../spec/4-trees/tree.js";
import { certify } from "../../../spec/5-certificates/certificate.js";
import { generateRound } from "../../../spec/7-rounds/generator.js";
import { bitAt, commonPrefixLength, equalBytes } from "../../../spec/primitives/bits.js";
import { WorkingTree } from "../../../src/dictionary/tree/tree.js";
import { bound, bytesOf, bindings as seeded } from "../../air/round/rounds.js";
import { batches, bindings, bytes32, depth, flip } from "../../spec/arbitraries.js";

const treeWith = (map, suite = sha256) => WorkingTree.empty(suite).merge(map).tree;

describe.each(Object.values(SUITES))("under $name", (suite) => {
  // @tests Definition 11
  test("each round is the difference generator's", () => {
    fc.assert(
      fc.property(batches, (rounds) => {
        let tree = WorkingTree.empty(suite);
        const map: Binding[] = [];
        for (const batch of rounds) {
          const merge = tree.merge(batch);
          expect(merge.round).toEqual(generateRound(suite, treeOf(map), sortedByKey(batch)));
          map.push(...batch);
          tree = merge.tree;
          expect(tree.size).toBe(map.length);
        }
      }),
      { numRuns: suite === sha256 ? 150 : 25 },
    );
  });
});

test("the batched sponge masks a region at every depth", () => {
  const ones = new Uint8Array(32).fill(0xff);
  const comb = [ones, ...Array.from({ length: 256 }, (_, d) => flip(ones, d))].map(bound);
  expect(treeWith(comb, poseidon2).root).toEqual(digestOf(poseidon2, treeOf(comb)));
});

test("a level may be wider than one batch of sponges", () => {
  const map = seeded("wide", 1100);
  expect(treeWith(map, poseidon2).root).toEqual(digestOf(poseidon2, treeOf(map)));
});

test("a repeated key is a duplicate or a conflict, and the rest is recorded", () => {
  const submissions = fc.array(fc.tuple(fc.nat(), fc.nat(2)), { maxLength: 16 });
  fc.assert(
    fc.property(bindings(1, 8), submissions, submissions, (pool, ...rounds) => {
      let tree = WorkingTree.empty(sha256);
      const map: Binding[] = [];
      for (const round of rounds) {
        const batch = round.map(([k, v]) => ({ key: pool[k % pool.length].key, value: new Uint8Array(v) }));
        const [before, duplicates, conflicts] = [[...map], [] as number[], [] as number[]];
        for (const [at, binding] of batch.entries()) {
          const standing = lookup(map, binding.key);
          if (standing === undefined) map.push(binding);
          else (equalBytes(standing, binding.value) ? duplicates : conflicts).push(at);
        }
        const merge = tree.merge(batch);
        const expected = generateRound(sha256, treeOf(before), sortedByKey(map.slice(before.length)));
        expect([merge.round, merge.duplicates, merge.conflicts]).toEqual([expected, duplicates, conflicts]);
        tree = merge.tree;
      }
    }),
    { numRuns: 150 },
  );
});

// @tests Definition 5
test("certificates and values are the specification's", () => {
  fc.assert(
    fc.property(bindings(0, 7), bytes32, depth, (map, stranger, at) => {
      const tree = treeWith(map);
      for (const key of [stranger, ...map.flatMap(({ key }) => [key, flip(key, at)])]) {
        expect(tree.certify(key)).toEqual(certify(sha256, treeOf(map), key));
        expect(tree.get(key)).toEqual(lookup(map, key));
      }
    }),
  );
});

test("a split gives the trees of the two halves, and hashes nothing", () => {
  let hashes = 0;
  const counting = {
    ...sha256,
    leafHash: (key, value) => (++hashes && sha256.leafHash(key, value)) as Uint8Array,
    nodeHash: (d, region, left, right) => (++hashes && sha256.nodeHash(d, region, left, right)) as Uint8Array,
  };
  fc.assert(
    fc.property(bindings(), depth, (map, wanted) => {
      const at = Math.min(wanted, ...map.map(({ key }) => commonPrefixLength(key, map[0].key)));
      const tree = treeWith(map, counting);
      hashes = 0;
      const roots = tree.split(at).map((half) => half.root);
      const half = (bit) => digestOf(sha256, treeOf(map.filter(({ key }) => bitAt(key, at) === bit)));
      expect([roots, hashes]).toEqual([[half(0), half(1)], 0]);
    }),
  );
  expect(() => treeWith(seeded("split", 9)).split(1)).toThrow("cannot be split at bit 1");
});

// @tests Lemma 8
test("a merge hashes only what its transcript shows", () => {
  let hashes = 0;
  const counting = { ...sha256, nodeHash: (...args) => (++hashes && sha256.nodeHash(...args)) as Uint8Array };
  const tree = treeWith(seeded("old", 2000), counting);
  hashes = 0;
  const { round } = tree.merge(seeded("new", 3));
  expect(hashes).toBe(round.transcript.filter(({ op }) => op === "N").length);
  expect(hashes).toBeLessThan(3 * 16);
  verifyTranscript(sha256, round);
});

test("a tree shares no memory with its caller, and a merge leaves it was", () => {
  const [map, key] = [seeded("own", 5), bytesOf("own 0")];
  const tree = treeWith(map);
  const before = structuredClone([tree.root, tree.certify(key)]);
  const certificate = tree.certify(key);
  const handed = [tree.root, tree.get(key), certificate?.terminal.value, certificate?.steps[0].sibling];
  for (const bytes of [...handed, map[0].key, map[0].value]) bytes?.fill(0);
  tree.merge(seeded("more", 5));
  expect([tree.root, tree.certify(key)]).toEqual(before);
});

test("a binding outside the suite's domain is named", () => {
  const good = bound(bytesOf("good"));
  const merge = (binding) => () => WorkingTree.empty(poseidon2).merge([good, binding]);
  expect(merge({ ...good, key: new Uint8Array(31) })).toThrow("batch[1].key");
  expect(merge({ ...good, value: new Uint8Array(33) })).toThrow(
    "batch[1].value is not a Uint8Array of 32 bytes",
  );
  expect(merge(null)).toThrow("batch[1].key");
});
