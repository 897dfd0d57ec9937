import { cpSync, mkdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { verifyFullProof } from "../../spec/9-network/key-proof.js";
import { Rejection } from "../../spec/support/rejection.js";
import { lmdbStore } from "../../src/dictionary/tree/lmdb-store.js";
import { WorkingTree } from "../../src/dictionary/tree/tree.js";
import { decodeTranscript } from "../../src/formats/transcript.js";
import { Misdirected, Unavailable } from "../../src/network/protocol/errors.js";
import { TRANSACTION } from "../../src/network/protocol/transactions.js";
import { replay } from "../../src/network/server/archive/replay.js";
import { EmbeddedCore } from "../../src/network/server/core/embedded.js";
import { openArchive, readSecrets } from "../../src/network/server/folder.js";
import { Segments } from "../../src/network/server/ledger/segments.js";
import { openNode } from "../../src/network/server/node.js";
import { detachShard } from "../../src/network/server/upkeep/detach.js";
import { proofVerifier } from "../../src/verifiers/consistency.js";
import { scratch } from "../rsmt.js";
import { closing, filesIn, keysIn, newNetwork, sealsIn } from "./fixtures.js";

const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });
const relationOf = (node, { key }) => verifyFullProof(node.genesis, node.proof(key)).relation;
const submitAll = (node, batch) => Promise.all(batch.map((binding) => node.submit(binding)));
const recorded = (node, batch) => Promise.all(batch.map(({ key }) => node.recorded(key)));
const sizeOf = (transaction) => decodeTranscript(TRANSACTION.decode(transaction).proof).batch.length;

async function started(folder, options = {}) {
  const node = closing(
    await openNode(folder, { batchMs: 0, followMs: 20, isSingleThreaded: true, ...options }),
  );
  node.start();
  return node;
}

/** A shard whose every request to the core passes through `link.intercept`. */
function apart(options) {
  const { folder, genesis } = newNetwork(options);
  const core = closing(new EmbeddedCore(folder, genesis, proofVerifier(genesis)));
  const link = {
    sent: [],
    intercept: (transaction) => core.submit(transaction),
    latest: () => core.latest(),
    submit(transaction, signal) {
      link.sent.push(transaction);
      return link.intercept(transaction, signal);
    },
  };
  return { folder, core, link, open: (more) => started(folder, { role: "shard", core: link, ...more }) };
}

const silence = () => Promise.reject(new Error("no answer"));

describe("the queue", () => {
  test("refuses a second value, whether the first is on its way, queued or recorded", async () => {
    const node = closing(await openNode(newNetwork().folder, { batchMs: 0 }));
    const [first] = keysIn("");
    const second = { ...first, value: first.key };
    const outcomes = await Promise.allSettled([node.submit(first), node.submit(second), node.submit(first)]);
    expect(outcomes.map(({ value, reason }) => value ?? reason.rule)).toEqual([
      "queued",
      "conflict",
      "queued",
    ]);
    await expect(node.submit(second)).rejects.toMatchObject({ rule: "conflict" });
    node.start();
    await node.recorded(first.key);
    await expect(node.submit(second)).rejects.toMatchObject({ rule: "conflict" });
    expect(await node.submit(first)).toBe("recorded");
  });

  test("turns requests away while it is full, and keeps the others over a restart", async () => {
    const { folder } = newNetwork();
    const batch = keysIn("", 4);
    const idle = await openNode(folder, { queueLimit: 3 });
    await submitAll(idle, batch.slice(0, 3));
    await expect(idle.submit(batch[3])).rejects.toThrow(Unavailable);
    await idle.close();
    await expect(idle.submit(batch[3])).rejects.toThrow(Unavailable);
    const node = await started(folder, { queueLimit: 3 });
    await recorded(node, batch.slice(0, 3));
    expect(relationOf(node, batch[3])).toBe("non-inclusion");
    expect(await node.submit(batch[3])).toBe("queued");
  });

  test("closes a batch by size, and the rest by time", async () => {
    const { link, open } = apart();
    const batch = keysIn("", 7);
    const patient = await open({ batchSize: 3, batchMs: 3_600_000 });
    await submitAll(patient, batch);
    await recorded(patient, batch.slice(0, 6));
    await patient.close();
    expect(link.sent.map(sizeOf)).toEqual([3, 3]);
    await recorded(await open({ batchSize: 3, batchMs: 30 }), batch);
    expect(link.sent.map(sizeOf)).toEqual([3, 3, 1]);
  });

  test("admits only what the hook and the suite allow", async () => {
    const authenticate = async ({ credential }) => (credential === "yes" ? true : credential);
    const node = await started(newNetwork({ shards: 2 }).folder, { authenticate, shards: ["0"] });
    const [binding] = keysIn("0");
    for (const credential of [undefined, "truthy"]) {
      await expect(node.submit({ ...binding, credential })).rejects.toMatchObject({
        rule: "unauthenticated",
      });
    }
    await expect(node.submit({ ...binding, value: new Uint8Array(1025) })).rejects.toThrow(
      "at most 1024 bytes",
    );
    await expect(node.submit({ ...keysIn("1")[0], credential: "yes" })).rejects.toThrow(Misdirected);
    const empty = { key: binding.key, value: new Uint8Array(), credential: "yes" };
    expect(await node.submit(empty)).toBe("queued");
    await node.recorded(empty.key);
    expect(await node.submit(empty)).toBe("recorded");
  });
});

describe("while a certificate is awaited", () => {
  test("the next round is built, and rolled back on a refusal; no proof speaks of either", async () => {
    const { core, link, open } = apart();
    const held = {};
    held.promise = new Promise((_, reject) => Object.assign(held, { reject }));
    link.intercept = () => held.promise;
    const merges = vi.spyOn(WorkingTree.prototype, "merge");
    const node = await open();
    const [first, second, third] = keysIn("", 3);
    await node.submit(first);
    await until(() => expect(link.sent).toHaveLength(1));
    await node.submit(second);
    await until(() => expect(merges.mock.results.map(({ value }) => value.tree.size)).toEqual([1, 2]));
    expect([first, second].map((binding) => relationOf(node, binding))).toEqual([
      "non-inclusion",
      "non-inclusion",
    ]);

    await node.submit(third);
    link.intercept = (transaction) => core.submit(transaction);
    held.reject(new Rejection("one-a-round", "not now"));
    await recorded(node, [first, second, third]);
    // The refused request is sent again as it was. The round that was built on it is made anew.
    expect(link.sent[1]).toEqual(link.sent[0]);
    expect(link.sent.map(sizeOf)).toEqual([1, 1, 2]);
    merges.mockRestore();
  });

  test.each(["lost on the way there", "lost on the way back"])(
    "a request that is %s survives a restart",
    async (fate) => {
      const { core, link, open } = apart();
      link.latest = silence;
      link.intercept = (transaction) =>
        fate.endsWith("there") ? silence() : core.submit(transaction).then(silence, silence);
      const before = await open();
      const batch = keysIn("", 3);
      await before.submit(batch[0]);
      await until(() => expect(before.shardStatus()[0].trouble).toMatch("shard all: no answer"));
      await submitAll(before, batch.slice(1));
      await before.close();

      const original = link.sent[0];
      Object.assign(link, {
        sent: [],
        intercept: (transaction) => core.submit(transaction),
        latest: () => core.latest(),
      });
      const after = await open();
      await recorded(after, batch);
      expect([1, 2].map((round) => core.archive.round(round).transactions.map(sizeOf))).toEqual([[1], [2]]);
      expect(core.archive.round(1).transactions).toEqual([original]);
    },
  );

  test("an answer without a quorum certifies nothing", async () => {
    const { core, link, open } = apart();
    const forge = (certified) => ({ ...certified, seal: certified.seal && { ...certified.seal, votes: [] } });
    link.latest = () => core.latest().then(forge);
    link.intercept = (transaction) => core.submit(transaction).then(forge);
    const node = await open();
    const [binding] = keysIn("");
    await node.submit(binding);
    await until(() => expect(node.shardStatus()[0].trouble).toMatch("does not verify: quorum"));
    expect(relationOf(node, binding)).toBe("non-inclusion");
  });

  test("a split whose answer was lost is carried out after a restart, with the queue", async () => {
    const { core, link, open } = apart();
    const before = await open();
    const [old, late] = [
      [...keysIn("0"), ...keysIn("1")],
      [...keysIn("0"), ...keysIn("1")],
    ];
    await submitAll(before, old);
    await recorded(before, old);
    link.latest = silence;
    link.intercept = (transaction) => core.submit(transaction).then(silence, silence);
    await expect(before.split("")).rejects.toThrow("no answer");
    await submitAll(before, late);
    await until(() => expect(TRANSACTION.decode(link.sent.at(-1)).kind).toBe("update"));
    await before.close();

    Object.assign(link, {
      intercept: (transaction) => core.submit(transaction),
      latest: () => core.latest(),
    });
    const after = await open();
    await recorded(after, [...old, ...late]);
    expect(after.shardStatus()).toMatchObject(
      ["0", "1"].map((prefix) => ({ prefix, keys: 2, queued: 0, trouble: null })),
    );
  });
});

describe("a failed write", () => {
  // Acknowledging a request, logging its batch, and committing the round are one write each.
  test.each([1, 2, 3])("of the shard, the number %i, loses no acknowledged request", async (failing) => {
    const { folder, genesis } = newNetwork();
    let writes = 0;
    const { append } = Segments.prototype;
    const appends = vi.spyOn(Segments.prototype, "append").mockImplementation(function (record) {
      return ++writes === failing
        ? Promise.reject(new Error("no space left on device"))
        : append.call(this, record);
    });
    onTestFinished(() => appends.mockRestore());
    const openStore = (path) => {
      const store = lmdbStore(path);
      const update = (change) =>
        store.update((write) => {
          change(write);
          if (++writes === failing) throw new Error("no space left on device");
        });
      return { ...store, update };
    };
    const node = await started(folder, { openStore });
    const [binding] = keysIn("");
    if (failing === 1) {
      await expect(node.submit({ ...binding, value: binding.key })).rejects.toThrow(Unavailable);
    }
    await node.submit(binding);
    await node.recorded(binding.key);
    expect(writes).toBeGreaterThan(failing);
    expect(verifyFullProof(genesis, node.proof(binding.key))).toEqual({
      relation: "inclusion",
      value: binding.value,
      round: 1,
    });
  });

  test("that reached the store after all is taken as done, for a round and for a split", async () => {
    const { folder } = newNetwork();
    let isLosing = false;
    const openStore = (path) => {
      const store = lmdbStore(path);
      const update = (change) => {
        store.update(change);
        if (isLosing) throw new Error("the thread was lost");
      };
      return { ...store, update };
    };
    const node = closing(await openNode(folder, { openStore }));
    const [first, second, third] = [keysIn("1"), keysIn("1"), keysIn("0")];
    await node.record(first);
    isLosing = true;
    await node.split("");
    await node.record(second);
    await node.record(third);
    const relations = (opened) => [...first, ...second, ...third].map((each) => relationOf(opened, each));
    expect(relations(node)).toEqual(["inclusion", "inclusion", "inclusion"]);
    await node.close();
    expect(relations(closing(await openNode(folder)))).toEqual(["inclusion", "inclusion", "inclusion"]);
  });

  test.each([true, false])(
    "of the archive does not give a round two seals (restart: %s)",
    async (restarts) => {
      const { folder, genesis } = newNetwork({ shards: 2 });
      let node = closing(await openNode(folder));
      // The last write of a round fails, when its signed record is on the disk already.
      const obstacle = join(folder, `archive/index/0.${process.pid}.tmp`);
      mkdirSync(obstacle, { recursive: true });
      const [first, second] = [keysIn("0"), keysIn("1")];
      await expect(node.record(first)).rejects.toThrow("could not finish a round");
      expect(relationOf(node, first[0])).toBe("non-inclusion");
      expect(node.core.trouble).toMatch("could not finish a round");
      // The round may yet be certified, so its keys are taken.
      await expect(node.submit({ ...first[0], value: first[0].key })).rejects.toMatchObject({
        rule: "conflict",
      });
      rmSync(obstacle, { recursive: true });
      if (restarts) node = closing(await node.close().then(() => openNode(folder)));

      await node.record(second);
      expect([...first, ...second].map((binding) => relationOf(node, binding))).toEqual([
        "inclusion",
        "inclusion",
      ]);
      expect(
        sealsIn(folder)
          .map(({ round }) => round)
          .sort(),
      ).toEqual([1, 2]);
      await replay(openArchive(folder), proofVerifier(genesis));
    },
  );
});

describe("a folder", () => {
  test("has one node at a time, in each of its parts", async () => {
    const { folder } = newNetwork({ shards: 2 });
    const node = await openNode(folder, { shards: ["1"] });
    const core = node.core;
    await expect(openNode(folder, { role: "core" })).rejects.toThrow("in use by another process");
    await expect(openNode(folder, { role: "shard", core })).rejects.toThrow("in use by another process");
    await (await openNode(folder, { role: "shard", core, shards: ["0"] })).close();
    await node.close();
    await (await openNode(folder)).close();
  });

  test("keeps its secrets out of the archive, and forgets a retired committee's", async () => {
    const { folder } = newNetwork();
    const node = closing(await openNode(folder));
    const retired = readSecrets(join(folder, "core"));
    await node.record(keysIn("", 2));
    await node.changeEpoch(1);
    await node.split("");
    const secrets = [
      ...retired,
      ...readSecrets(join(folder, "core")),
      ...readSecrets(join(folder, "shards/all")),
    ];
    expect(secrets).toHaveLength(4 + 1 + 1);
    expect(statSync(join(folder, "core/secrets.json")).mode & 0o077).toBe(0);
    const archive = Buffer.concat(filesIn(join(folder, "archive")));
    for (const secret of secrets.map((key) => Buffer.from(key))) {
      expect(archive.includes(secret) || archive.includes(secret.toString("hex"))).toBe(false);
    }
  });

  test.each(["shards", "archive", "core and archive"])(
    "with an old copy of its %s does not go on",
    async (part) => {
      const { folder } = newNetwork();
      const backup = scratch();
      cpSync(folder, backup, { recursive: true });
      const first = await openNode(folder);
      for (const binding of keysIn("", 2)) await first.record([binding]);
      await first.close();
      for (const name of part.split(" and ")) {
        rmSync(join(folder, name), { recursive: true });
        cpSync(join(backup, name), join(folder, name), { recursive: true });
      }
      const attempt = openNode(folder).then((node) => closing(node).submit(keysIn("")[0]));
      await expect(attempt).rejects.toThrow(
        /this store does not hold|archive does not lead to|archive ends at round 0/,
      );
    },
  );

  test("gives a detached shard its tree and its queue", async () => {
    const { folder } = newNetwork();
    const [old, queued] = [
      [...keysIn("0", 3), ...keysIn("1", 3)],
      [...keysIn("0"), ...keysIn("1")],
    ];
    const whole = await openNode(folder);
    await whole.record(old);
    await whole.split("");
    await submitAll(whole, queued);
    await expect(detachShard(folder, "1")).rejects.toThrow("in use");
    await whole.close();
    await expect(detachShard(folder, "10")).rejects.toThrow("no folder here holds");
    await detachShard(folder, "1");

    const left = await started(folder, { shards: [""] });
    const right = await started(folder, { role: "shard", core: left.core, shards: ["1"] });
    await Promise.all([left.recorded(queued[0].key), right.recorded(queued[1].key)]);
    expect([left, right].map((node) => node.shardStatus())).toMatchObject([
      [{ prefix: "0", keys: 4 }],
      [{ prefix: "1", keys: 4 }],
    ]);
    expect(relationOf(right, old[5])).toBe("inclusion");
  });
});
