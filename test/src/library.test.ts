import { describe, expect, test } from "vitest";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { digestOf, treeOf } from "../../spec/4-trees/tree.js";
import { lmdbStore } from "../../src/dictionary/tree/lmdb-store.js";
import { InputError, openDictionary, prove, Rejection, verify } from "../../src/entry/index.js";
import { bindings, bytesOf } from "../air/round/rounds.js";
import { scratch } from "../rsmt.js";

const [a, b] = [bindings("a", 6), bindings("b", 3)];
const quick = { profile: "blake3", threads: 1 } as const;
const other = bytesOf("other");

test("a round is proved with rising progress, and verifies for its own statement only", async () => {
  const fractions: number[] = [];
  const { proof, newRoot } = await prove(a, {
    ...quick,
    onProgress: ({ fraction }) => fractions.push(fraction),
  });
  expect(newRoot).toEqual(digestOf(poseidon2, treeOf(a)));
  expect([fractions[0], fractions.at(-1)]).toEqual([0, 1]);
  expect(fractions).toEqual(fractions.toSorted((x, y) => x - y));

  const statement = { suite: "poseidon2", profile: "blake3", oldRoot: null, newRoot } as const;
  expect(verify(Buffer.from(proof), statement)).toEqual({ kind: "round-proof", ...statement });
  expect(() => verify(proof, { oldRoot: new Uint8Array(32) })).toThrow("expected-old-root");
  expect(() => verify(proof, { newRoot: other })).toThrow("expected-new-root");
  expect(() => verify(proof, { profile: "default" })).toThrow("expected-profile");
  expect(() => verify(proof, { suite: "sha256" })).toThrow("expected-suite");
});

test("an expectation is never passed over", async () => {
  const dictionary = await openDictionary({ suite: "sha256" });
  const { proof, newRoot } = await dictionary.prove(a);
  const { certificate } = dictionary.certify(a[0].key);
  expect(() => verify(proof, { root: newRoot })).toThrow(Rejection);
  expect(() => verify(certificate, { newRoot })).toThrow(Rejection);
  for (const mistake of [{ old: null }, { oldRoot: undefined }, { newRoot: "00" }, newRoot, null]) {
    expect(() => verify(proof, mistake as never)).toThrow(InputError);
  }
});

describe.each(["poseidon2", "sha256"] as const)("under %s", (suite) => {
  test("rounds take turns, chain, and keep their proofs", async () => {
    const dictionary = await openDictionary({ suite });
    const again = [...b, a[0], { key: a[1].key, value: other }];
    const [first, second, third] = await Promise.all(
      [a, again, a].map((batch) => dictionary.prove(batch, quick)),
    );
    expect(second).toMatchObject({
      round: 2,
      oldRoot: first.newRoot,
      inserted: 3,
      duplicates: [3],
      conflicts: [4],
    });
    expect(third).toMatchObject({ round: null, inserted: 0 });
    expect(verify(third.proof, { oldRoot: second.newRoot }).newRoot).toEqual(second.newRoot);
    expect([dictionary.rounds, dictionary.size, dictionary.get(a[1].key)]).toEqual([2, 9, a[1].value]);
    expect(Buffer.compare(dictionary.proofOf(2) as Uint8Array, second.proof)).toBe(0);

    const { root } = dictionary;
    const [present, absent] = [a[1].key, other].map((key) => dictionary.certify(key).certificate);
    expect(verify(present, { root, ...a[1] }).relation).toBe("inclusion");
    expect(verify(absent, { root, key: other, value: null }).relation).toBe("non-inclusion");
    expect(() => verify(present, { root: first.newRoot })).toThrow("expected-root");
    expect(() => verify(present, { root, key: other })).toThrow("expected-key");
    expect(() => verify(present, { root, value: null })).toThrow("expected-value");
    expect(() => verify(absent, { root, value: other })).toThrow("expected-value");
  });

  test("a round that is cancelled records nothing, and the next one works", async () => {
    const dictionary = await openDictionary({ suite });
    const controller = new AbortController();
    const onProgress = ({ fraction }) => fraction > 0 && controller.abort(new Error("enough"));
    await expect(dictionary.prove(a, { ...quick, onProgress, signal: controller.signal })).rejects.toThrow(
      "enough",
    );
    expect([dictionary.root, dictionary.rounds]).toEqual([null, 0]);
    expect((await dictionary.prove(b, quick)).round).toBe(1);
  });
});

test("the empty round of the empty tree has a transcript, but no STARK", async () => {
  expect(verify((await prove([], { suite: "sha256" })).proof)).toMatchObject({
    oldRoot: null,
    newRoot: null,
  });
  const folder = scratch();
  const dictionary = await openDictionary({ folder, suite: "sha256" });
  await dictionary.prove([]);
  await dictionary.close();
  expect((await openDictionary({ folder })).certify(other)).toMatchObject({
    suite: "sha256",
    root: null,
    path: null,
  });
  await expect(prove([])).rejects.toThrow("nothing to prove");
});

test("no prover takes the comparison suite", async () => {
  await expect(prove(a, { suite: "poseidon2-rsmt-air" as never })).rejects.toThrow(InputError);
});

test("of two rounds from one root, one is recorded", async () => {
  const folder = scratch();
  const rivals = [
    await openDictionary({ folder, suite: "sha256" }),
    await openDictionary({ folder, suite: "sha256" }),
  ];
  const outcomes = await Promise.allSettled([rivals[0].prove(a), rivals[1].prove(b)]);
  expect(outcomes.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  await Promise.all(rivals.map((rival) => rival.close()));
  const dictionary = await openDictionary({ folder });
  expect(dictionary.rounds).toBe(1);
  verify(dictionary.proofOf(1) as Uint8Array, { oldRoot: null, newRoot: dictionary.root });
});

test("a damaged state gives no certificate and takes no round", async () => {
  const folder = scratch();
  const dictionary = await openDictionary({ folder, suite: "sha256" });
  const { newRoot } = await dictionary.prove([a[0]]);
  const store = lmdbStore(folder);
  const [[address]] = store.scan(Uint8Array.of(0x6e));
  store.update((write) => write(address, other));
  await Promise.all([store.close(), dictionary.close()]);

  const damaged = await openDictionary({ folder });
  expect(() => damaged.certify(a[0].key)).toThrow("the state is damaged");
  await expect(damaged.prove(b)).rejects.toThrow("the state is damaged");
  expect(damaged.root).toEqual(newRoot);
});
