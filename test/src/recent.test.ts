import fc from "fast-check";
import { expect, test } from "vitest";
import { sha256 } from "../../spec/1-hashing/suites.js";
import { StoredState } from "../../src/dictionary/tree/state.js";
import { memoryStore } from "../../src/dictionary/tree/store.js";
import { MAX_TOUCHED_KEYS, touchedPart } from "../../src/dictionary/tree/touched.js";
import { RecentRounds } from "../../src/network/server/shard/recent.js";

/** Keys that part in their first and last bytes only, so that later rounds put junctions above, between and below. */
const leafOf = (n) => ({
  key: Uint8Array.from({ length: 32 }, (_, i) => (i === 0 ? (n >> 3) << 3 : i === 31 ? n & 7 : 0)),
  value: Uint8Array.of(n),
  note: Uint8Array.of(n, n),
});

function shard() {
  const [state, recent] = [new StoredState(memoryStore(), sha256.name), new RecentRounds()];
  function record(leaves, { isTold = true } = {}) {
    const merge = state.tree().merge(leaves);
    recent.add(leaves, isTold ? touchedPart(merge.tree.node) : undefined);
    state.commit({ merge });
  }
  return { state, recent, record };
}

test("the path of a key of the last 16 rounds is the store's, and an older key is left to the store", () => {
  const rounds = fc.uniqueArray(fc.nat(255), { minLength: 1, maxLength: 60, size: "max" });
  fc.assert(
    fc.property(rounds, fc.integer({ min: 1, max: 5 }), (numbers, size) => {
      const { state, recent, record } = shard();
      const leaves = numbers.map(leafOf);
      for (let at = 0; at < leaves.length; at += size) record(leaves.slice(at, at + size));
      const oldest = size * (Math.ceil(leaves.length / size) - 16);
      for (const [i, leaf] of leaves.entries()) {
        expect(recent.path(leaf.key)).toEqual(i < oldest ? undefined : state.tree().certify(leaf.key));
        expect(recent.leaf(leaf.key)).toBe(i < oldest ? undefined : leaf);
      }
    }),
    { seed: 7, numRuns: 20 },
  );
});

test("a commit with no touched part outdates every path", () => {
  const { state, recent, record } = shard();
  const [first, second, third] = [1, 200, 3].map(leafOf);
  record([first]);
  record([second], { isTold: false });
  record([third]);
  expect([first, second].map(({ key }) => recent.path(key))).toEqual([undefined, undefined]);
  expect(recent.path(third.key)).toEqual(state.tree().certify(third.key));
});

test("older rounds make way for a large one", () => {
  const recent = new RecentRounds();
  const many = Array.from({ length: MAX_TOUCHED_KEYS - 1 }, (_, n) => ({
    key: new Uint8Array(32).with(1, 1 + (n >> 8)).with(2, n),
  }));
  for (const leaves of [[leafOf(1)], [leafOf(2)], many]) recent.add(leaves, new Uint8Array(36));
  expect([1, 2].map((n) => recent.leaf(leafOf(n).key) !== undefined)).toEqual([false, true]);
});
