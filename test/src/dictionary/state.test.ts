import { utf8ToBytes } from "@noble/hashes/utils.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sha256 } from "../../../spec/1-hashing/suites.js";
import { type Binding, sortedByKey } from "../../../spec/2-accumulator/maps.js";
import { digestOf, treeOf } from "../../../spec/4-trees/tree.js";
import { certify } from "../../../spec/5-certificates/certificate.js";
import { generateRound } from "../../../spec/7-rounds/generator.js";
import { bitAt } from "../../../spec/primitives/bits.js";
import { Damaged } from "../../../src/base/damaged.js";
import { lmdbStore } from "../../../src/dictionary/tree/lmdb-store.js";
import { StoredState } from "../../../src/dictionary/tree/state.js";
import { memoryStore, type Store } from "../../../src/dictionary/tree/store.js";
import { WorkingTree } from "../../../src/dictionary/tree/tree.js";
import { bindings } from "../../air/round/rounds.js";
import { scratch } from "../../rsmt.js";
import { batches } from "../../spec/arbitraries.js";

const [a, b, c] = ["a", "b", "c"].map((label) => bindings(label, 12));
const under = (bit, map) => map.filter(({ key }) => bitAt(key, 0) === bit);
const contents = (store: Store) => [...store.scan(new Uint8Array(0))];

function attempt(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof Damaged) return "damaged";
    throw error;
  }
}

function expectHolds(tree: WorkingTree, map: Binding[]) {
  expect([tree.root, tree.size]).toEqual([digestOf(sha256, treeOf(map)), map.length]);
  for (const { key } of map) expect(tree.certify(key)).toEqual(certify(sha256, treeOf(map), key));
}

describe.each([
  ["memory", memoryStore],
  ["LMDB", () => lmdbStore(scratch())],
])("in %s", (_, open) => {
  test("rounds over stored nodes are the specification's, and leave no garbage", async () => {
    await fc.assert(
      fc.asyncProperty(batches, async (rounds) => {
        const store = open();
        const state = new StoredState(store, "sha256");
        const map: Binding[] = [];
        for (const batch of rounds) {
          const merge = state.tree().merge([...batch, ...map.slice(0, 2)]);
          state.commit({ merge });
          expect(merge.round).toEqual(generateRound(sha256, treeOf(map), sortedByKey(batch)));
          map.push(...batch);
        }
        expectHolds(state.tree(), map);
        expect([...store.scan(utf8ToBytes("n"))]).toHaveLength(2 * map.length - 1);
        await state.close();
      }),
      { numRuns: 25 },
    );
  });

  test("rounds stack before they are committed, and the committed root is served meanwhile", () => {
    const state = new StoredState(open(), "sha256");
    state.commit({ merge: state.tree().merge(a) });
    state.tree().merge(c).tree.merge(b);
    const first = state.tree().merge(b);
    const second = first.tree.merge(c);
    expectHolds(state.tree(), a);
    expect(() => state.commit({ merge: second })).toThrow("moved on");
    state.commit({ merge: first });
    expectHolds(state.tree(), [...a, ...b]);
    expectHolds(second.tree, [...a, ...b, ...c]);
    state.commit({ merge: second });
    expectHolds(state.tree(), [...a, ...b, ...c]);
    expect(second.tree.node?.left).toBeUndefined();
    expect(() => first.tree.certify(a[0].key)).toThrow("out of date");
  });

  test("a refused commit changes nothing, and its merge stays usable", () => {
    const store = open();
    const state = new StoredState(store, "sha256");
    const [winner, loser] = [state.tree().merge(a), state.tree().merge(b)];
    state.commit({ merge: winner }, { record: "proof", value: Uint8Array.of(1) });
    const before = contents(store);
    const next = state.tree().merge(c);
    const doomed = [{ record: "proof", value: Uint8Array.of(2) }, { merge: next }, { merge: loser }];
    expect(() => state.commit(doomed)).toThrow("moved on");
    expect(contents(store)).toEqual(before);
    state.commit({ merge: next });
    expectHolds(state.tree(), [...a, ...c]);
  });

  test("records are set, listed in order and deleted", () => {
    const state = new StoredState(open());
    const big = new Uint8Array(300_000).fill(7);
    state.commit(["q/2", "q/1", "q/3", "p", "r"].map((record) => ({ record, value: utf8ToBytes(record) })));
    state.commit({ record: "q/3", value: null }, { record: "big", value: big });
    expect([...state.records("q/")]).toEqual(["q/1", "q/2"].map((name) => [name, utf8ToBytes(name)]));
    expect(state.record("q/3")).toBeUndefined();
    expect(Buffer.compare(state.record("big") as Uint8Array, big)).toBe(0);
  });

  test("a split writes no node, and its halves grow apart in the same commit", () => {
    const store = open();
    const state = new StoredState(store, "sha256");
    state.commit({ merge: state.tree().merge(a) });
    const nodes = [...store.scan(utf8ToBytes("n"))];
    const [left] = state.tree().split(0);
    const merge = left.merge(under(0, b));
    state.commit({ split: "" }, { split: "1" });
    expect([...store.scan(utf8ToBytes("n"))]).toEqual(nodes);
    state.commit({ merge, prefix: "0" }, { split: "0" });

    const second = (bit, map) => map.filter(({ key }) => bitAt(key, 1) === bit);
    expectHolds(state.tree("01"), second(1, under(0, [...a, ...b])));
    expectHolds(state.tree("10"), second(0, under(1, a)));
    expect(() => state.tree("0")).toThrow("divided otherwise");
    expect(() => state.commit({ merge: WorkingTree.empty(sha256).merge(c), prefix: "100" })).toThrow(
      "divided otherwise",
    );
    expect(() => state.commit({ merge: state.tree("10").merge(c), prefix: "10" })).toThrow(
      "cannot hold a key",
    );
  });

  test("a snapshot serves its tree while later rounds are committed", async () => {
    const state = new StoredState(open(), "sha256");
    state.commit({ merge: state.tree().merge(a) });
    const snapshot = state.snapshot();
    for (const batch of [b, c]) state.commit({ merge: state.tree().merge(batch) });
    expectHolds(snapshot.tree(), a);
    expect([a, b].map(([{ key }]) => snapshot.hasLeaf(key))).toEqual([true, false]);
    await snapshot.close();
  });

  test.each(["sha256", "poseidon2"] as const)(
    "no flipped bit of a node gives a false answer under %s",
    (suite) => {
      const store = open();
      const state = new StoredState(store, suite);
      const map = a.slice(0, 3);
      state.commit({ merge: state.tree().merge(map) });
      const keys = [...map, ...b.slice(0, 3)].map(({ key }) => key);
      const answers = (tree) => keys.map((key) => attempt(() => [tree.get(key), tree.certify(key)]));
      const truth = answers(state.tree());
      let noticed = 0;
      for (const [address, record] of [...store.scan(utf8ToBytes("n"))]) {
        for (let at = 0; at < record.length; at += 5) {
          const damaged = record.with(at, record[at] ^ (1 << (at % 8)));
          const get = (key) => (Buffer.compare(key, address) === 0 ? damaged : store.get(key));
          const given = answers(new StoredState({ ...store, get }).tree());
          if (given.includes("damaged")) noticed++;
          expect(given.map((answer, i) => (answer === "damaged" ? truth[i] : answer))).toEqual(truth);
        }
      }
      expect(noticed).toBeGreaterThan(50);
    },
  );

  test("a store keeps its suite and its format", () => {
    const store = open();
    const [first, rival] = [new StoredState(store, "sha256"), new StoredState(store, "poseidon2")];
    first.commit({ merge: first.tree().merge(a) });
    expect(new StoredState(store).suite.name).toBe("sha256");
    expect(() => rival.commit({ record: "x", value: null })).toThrow("suite is sha256, not poseidon2");
    expect(() => new StoredState(open(), "poseidon2-rsmt-air" as never)).toThrow("poseidon2 or sha256");
    store.update((write) => write(utf8ToBytes("m"), utf8ToBytes("RSMT state\x02sha256")));
    expect(() => new StoredState(store)).toThrow("format 2; this release reads 1");
    store.update((write) => write(utf8ToBytes("m"), null));
    expect(() => new StoredState(store)).toThrow("not an rsmt state");
  });
});

test("a folder holds its tree after it is closed, with values of any length", async () => {
  const folder = scratch();
  const map = a.map(({ key }, i) => ({ key, value: new Uint8Array(i * i * 20).fill(i) }));
  const state = new StoredState(lmdbStore(folder), "sha256");
  state.commit({ merge: state.tree().merge(map) });
  await state.close();
  expectHolds(new StoredState(lmdbStore(folder, { create: false })).tree(), map);
});
