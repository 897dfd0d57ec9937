/** Whatever happens to a shard's files, it gives no false answer, says what is wrong, and can be repaired. */
import {
  cpSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { bytesToHex } from "@noble/hashes/utils.js";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { verifyFullProof } from "../../spec/9-network/key-proof.js";
import { lmdbStore } from "../../src/dictionary/tree/lmdb-store.js";
import { StoredState } from "../../src/dictionary/tree/state.js";
import { remoteArchive } from "../../src/network/client/remote.js";
import { objectPath } from "../../src/network/protocol/archive-layout.js";
import { Unavailable } from "../../src/network/protocol/errors.js";
import { genesisState } from "../../src/network/protocol/state.js";
import { Archive } from "../../src/network/server/archive/archive.js";
import { mendArchive } from "../../src/network/server/archive/mend.js";
import { replay } from "../../src/network/server/archive/replay.js";
import { openArchive } from "../../src/network/server/folder.js";
import { listen } from "../../src/network/server/http/server.js";
import { withChecksum } from "../../src/network/server/ledger/checksum.js";
import { batchesFolder, fileLog } from "../../src/network/server/ledger/files.js";
import { Segments } from "../../src/network/server/ledger/segments.js";
import { openNode } from "../../src/network/server/node.js";
import { certifiedRecord } from "../../src/network/server/shard/records.js";
import { backUpNetwork } from "../../src/network/server/upkeep/backup.js";
import { checkNetwork } from "../../src/network/server/upkeep/check.js";
import { rebuildShard } from "../../src/network/server/upkeep/rebuild.js";
import { proofVerifier } from "../../src/verifiers/consistency.js";
import { rsmt, scratch } from "../rsmt.js";
import { closing, keysIn, newNetwork } from "./fixtures.js";

const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });
const FIRST = "000000000000";
const down = () => Promise.reject(new Error("the core is down"));

async function started(folder, options = {}) {
  const node = closing(
    await openNode(folder, { batchMs: 0, followMs: 20, isSingleThreaded: true, ...options }),
  );
  node.start();
  return node;
}

/** A network of two rounds, with no process at work. */
async function filled() {
  const { folder, genesis } = newNetwork({ validators: 1 });
  const batch = [...keysIn("0", 4), ...keysIn("1", 4)];
  const node = await openNode(folder);
  await node.record(batch.filter((_, i) => i % 2 === 0));
  await node.record(batch);
  await node.close();
  const at = (...path) => join(folder, "shards/all", ...path);
  return { folder, genesis, batch, at, store: at("data.mdb") };
}

function expectServes(node, batch) {
  for (const { key, value } of batch) {
    expect(verifyFullProof(node.genesis, node.proof(key))).toMatchObject({ relation: "inclusion", value });
  }
}

/** Flips a bit of each copy of some bytes in a file. */
function flip(path, bytes) {
  const file = readFileSync(path);
  expect(file.includes(bytes)).toBe(true);
  for (let at = file.indexOf(bytes); at >= 0; at = file.indexOf(bytes, at + 1)) file[at + 7] ^= 4;
  writeFileSync(path, file);
}

const damagedParts = async (folder) =>
  (await checkNetwork(folder)).filter(({ valid }) => !valid).map(({ part }) => part);

describe("a store", () => {
  test.each([
    ["deleted", (store) => rmSync(store)],
    ["empty", (store) => truncateSync(store, 0)],
  ])("that is %s comes back from the log, and without the log nothing is served", async (_, lose) => {
    const { folder, batch, store, at } = await filled();
    lose(store);
    expect(await damagedParts(folder)).toEqual(["store"]);
    const alone = await openNode(folder, { role: "shard", core: { submit: down, latest: down } });
    expect(() => alone.proof(batch[0].key)).toThrow(Unavailable);
    expect(alone.shardStatus()[0].trouble).toMatch("yet to find its root");
    await alone.close();
    const healed = await openNode(folder);
    expectServes(healed, batch);
    await healed.close();

    lose(store);
    rmSync(at("log"), { recursive: true });
    const lost = closing(await openNode(folder));
    expect(() => lost.certify(batch[0].key)).toThrow("this store does not hold");
    await expect(lost.submit(batch[0])).rejects.toThrow(Unavailable);
    expect(await damagedParts(folder)).toEqual(["store", "log"]);
  });

  test("that is cut short or overwritten is refused with the cause, and rebuilt by the command", async () => {
    const { folder, batch, store } = await filled();
    const whole = readFileSync(store);
    for (const [bytes, cause] of [
      [whole.subarray(0, 100), "does not begin with"],
      [Buffer.alloc(whole.length, 7), "does not begin with"],
      [whole.subarray(0, whole.length - 1), "is cut short"],
      [whole.subarray(0, 8192), "is cut short"],
    ]) {
      writeFileSync(store, bytes);
      await expect(openNode(folder)).rejects.toThrow(new RegExp(`${cause}.*rsmt net rebuild DIR all`));
    }
    expect(rsmt(["net", "check", folder])).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/store.*DAMAGED/),
    });
    expect(rsmt(["net", "rebuild", folder, "all", "--json"]).json).toMatchObject({
      keys: 8,
      shards: [{ round: 2 }],
    });
    expect(await damagedParts(folder)).toEqual([]);
    expectServes(closing(await openNode(folder)), batch);
  });

  test("with a flipped bit in a value neither serves it nor calls the true value a conflict", async () => {
    const { folder, batch, store } = await filled();
    const [victim, ...others] = batch;
    flip(store, victim.value);
    expect(await damagedParts(folder)).toEqual(["store"]);
    const node = await started(folder);
    await expect(node.submit(victim)).rejects.toThrow(Unavailable);
    expect(() => node.proof(victim.key)).toThrow("does not hash to its digest");
    expect(node.shardStatus()[0].trouble).toMatch("rsmt net rebuild");
    expectServes(node, others);
    await expect(rebuildShard(folder, "")).rejects.toThrow("in use by another process");
    await node.close();
    await rebuildShard(folder, "");
    expect(await closing(await openNode(folder)).submit(victim)).toBe("recorded");
  });

  test("whose damage only a round meets says so, and its acknowledged request survives the repair", async () => {
    const { folder, batch, store } = await filled();
    flip(store, batch[0].value);
    const neighbour = { key: batch[0].key.with(31, batch[0].key[31] ^ 1), value: batch[1].value };
    const node = await started(folder);
    expect(await node.submit(neighbour)).toBe("queued");
    await until(() => expect(node.shardStatus()[0].trouble).toMatch(/damaged.*rsmt net rebuild/));
    await node.close();
    expect(await rebuildShard(folder, "")).toMatchObject([{ keys: 8, pending: 1 }]);
    const repaired = await started(folder);
    await repaired.recorded(neighbour.key);
    expectServes(repaired, [...batch, neighbour]);
  });

  test("is rebuilt through splits, also with no certified state at hand", async () => {
    const { folder, batch, store } = await filled();
    const more = [...keysIn("00"), ...keysIn("01"), ...keysIn("1")];
    const node = await openNode(folder);
    await node.split("");
    await node.record(more.slice(1));
    await node.split("0");
    await node.record(more);
    await node.close();
    const confirmed = await rebuildShard(folder, "01");
    expect(confirmed.map(({ prefix, round }) => [prefix, round])).toEqual(
      ["00", "01", "1"].map((prefix) => [prefix, 6]),
    );

    renameSync(join(folder, "archive"), join(folder, "away"));
    rmSync(store);
    expect((await rebuildShard(folder, "")).map(({ round }) => round)).toEqual([null, null, null]);
    renameSync(join(folder, "away"), join(folder, "archive"));
    expectServes(closing(await openNode(folder)), [...batch, ...more]);
  });
});

describe("a log", () => {
  test("tells a write that was cut short from damage, at every byte", async () => {
    const folder = scratch();
    const records = [1, 2, 3].map((n) => withChecksum(new Uint8Array(n).fill(n)));
    const written = new Segments(folder, 1000);
    for (const record of records) await written.append(record);
    await written.close();
    const path = join(folder, FIRST);
    const whole = readFileSync(path);
    const last = whole.length - 8 - records[2].length;
    for (let cut = last; cut < whole.length; cut++) {
      writeFileSync(path, whole.subarray(0, cut));
      expect(new Segments(folder, 1000).length).toBe(2);
    }
    for (let at = 0; at < 8; at++) {
      writeFileSync(path, whole.with(at, whole[at] ^ 1));
      expect(() => new Segments(folder, 1000)).toThrow("damaged at byte 0");
    }

    writeFileSync(path, Buffer.concat([whole.subarray(0, last + 9), Buffer.alloc(500)]));
    const resumed = new Segments(folder, 60);
    for (const record of records) await resumed.append(record);
    await resumed.close();
    const read = [];
    for await (const record of new Segments(folder, 60).read(1)) read.push(record);
    expect([read, readdirSync(folder).length]).toEqual([[records[1], ...records], 2]);
  });

  test("that is damaged rebuilds nothing, and a sound store gives a new one", async () => {
    const { folder, batch, at } = await filled();
    flip(at("log/batches", FIRST), batch[0].value);
    expect(await damagedParts(folder)).toEqual(["log"]);
    await expect(rebuildShard(folder, "")).rejects.toThrow("entry 0 of the shard's log is damaged");
    truncateSync(at("log/batches", FIRST), statSync(at("log/batches", FIRST)).size - 1);
    await expect(openNode(folder)).rejects.toThrow("ends before the store does");

    rmSync(at("log/batches"), { recursive: true });
    await expect(rebuildShard(folder, "")).rejects.toThrow("no log");
    await (await openNode(folder)).close();
    expect(await rebuildShard(folder, "")).toMatchObject([{ keys: 8, round: 2 }]);
    expect(await damagedParts(folder)).toEqual([]);
  });

  test("that has lost its end does not cost the store, though no core is there to tell", async () => {
    const { folder, batch, at, store } = await filled();
    truncateSync(at("log/batches", FIRST), statSync(at("log/batches", FIRST)).size - 1);
    renameSync(join(folder, "archive"), join(folder, "away"));
    const { keys, oldStore } = rsmt(["net", "rebuild", folder, "all", "--json"]).json;
    expect(keys).toBeLessThan(batch.length);
    renameSync(join(folder, "away"), join(folder, "archive"));
    renameSync(oldStore, store);
    rmSync(at("log/batches"), { recursive: true });
    expectServes(closing(await openNode(folder)), batch);
  });

  test("of a released shard with no keys goes on from a first batch that was not certified", async () => {
    const { folder, genesis } = newNetwork({ validators: 1 });
    // As release 0.1 leaves an empty shard that it has detached.
    const state = new StoredState(lmdbStore(join(folder, "shards/all")), "sha256");
    state.commit(certifiedRecord("", genesisState(genesis)));
    await state.close();
    const cutOff = await openNode(folder, { role: "shard", core: { submit: down, latest: down } });
    const batch = keysIn("");
    await expect(cutOff.record(batch)).rejects.toThrow();
    await cutOff.close();
    expect(fileLog(batchesFolder(join(folder, "shards/all"))).length).toBe(1);
    const node = await started(folder);
    await node.recorded(batch[0].key);
    expectServes(node, batch);
  });

  test("comes from the leaves of a released store, with its splits, its proposal and its queue", async () => {
    const { folder, batch, at } = await filled();
    const split = await openNode(folder);
    await split.split("");
    await split.close();
    const [proposed, queued] = [...keysIn("0"), ...keysIn("1")];
    const state = new StoredState(lmdbStore(at()));
    // "RSMT", the kind and the version, one binding, and the length of its value.
    const proposal = Buffer.concat([
      Buffer.from("52534d54170100000001", "hex"),
      proposed.key,
      Buffer.of(0, 0, 0, proposed.value.length),
      proposed.value,
    ]);
    state.commit(
      { record: "progress", value: null },
      { record: "proposal/0", value: proposal },
      [proposed, queued].map(({ key, value }) => ({ record: `queue/${bytesToHex(key)}`, value })),
    );
    await state.close();
    await expect(openNode(folder)).rejects.toThrow("older than its log");
    rmSync(at("log"), { recursive: true });
    expect(await damagedParts(folder)).toEqual([]);

    await (await openNode(folder)).close();
    rmSync(at("data.mdb"));
    const node = await started(folder);
    await Promise.all([proposed, queued].map(({ key }) => node.recorded(key)));
    expectServes(node, [...batch, proposed, queued]);
  });

  test("moves to another disk, and restores a shard of which only the key is left", async () => {
    const { folder, batch, at } = await filled();
    const logDir = scratch();
    await (await openNode(folder, { logDir })).close();
    expect(readlinkSync(at("log")).startsWith(logDir)).toBe(true);
    renameSync(logDir, `${logDir}.unmounted`);
    for (const options of [{}, { logDir }])
      await expect(openNode(folder, options)).rejects.toThrow("Mount that disk");
    renameSync(`${logDir}.unmounted`, logDir);

    for (const name of readdirSync(at())) if (name !== "secrets.json") rmSync(at(name));
    await rebuildShard(folder, "", { logDir });
    expectServes(closing(await openNode(folder)), batch);
  });
});

test("a shard that cannot write is unhealthy, and finds out by itself when it can again", async () => {
  const node = await started(newNetwork().folder);
  const { url } = closing(await listen(node));
  const full = () => Promise.reject(new Error("ENOSPC: no space left on device"));
  const failing = ["append", "probe"].map((name) =>
    vi.spyOn(Segments.prototype, name).mockImplementation(full),
  );
  onTestFinished(() => vi.restoreAllMocks());
  await expect(node.submit(keysIn("")[0])).rejects.toThrow(Unavailable);
  await until(() => expect(failing[1]).toHaveBeenCalled());
  const health = await fetch(`${url}/health`);
  expect([health.status, await health.text()]).toEqual([503, expect.stringContaining("no space left")]);
  vi.restoreAllMocks();
  await until(async () => expect((await fetch(`${url}/health`)).status).toBe(200));
});

test("no backup is made of a shard whose log is on a disk that is not there", async () => {
  const { folder } = await filled();
  const log = join(folder, "shards/all/log");
  rmSync(log, { recursive: true });
  symlinkSync(join(scratch(), "unmounted"), log);
  await expect(backUpNetwork(folder, join(scratch(), "backup"))).rejects.toThrow("is its disk mounted?");
});

test("a backup that is taken while serving goes on with every request that was acknowledged", async () => {
  const { folder, batch } = await filled();
  const node = await started(folder, { batchSize: 2 });
  const later = keysIn("", 12);
  await Promise.all(later.map((binding) => node.submit(binding)));
  const copy = join(scratch(), "backup");
  await backUpNetwork(folder, copy);
  await expect(backUpNetwork(folder, copy)).rejects.toThrow("not an empty folder");
  expect(await damagedParts(folder)).toEqual([]);
  await Promise.all(later.map(({ key }) => node.recorded(key)));
  await node.close();
  expect(await damagedParts(copy)).toEqual([]);
  expect(statSync(join(copy, "shards/all/secrets.json")).mode & 0o077).toBe(0);

  // The old store alone catches up from the log that has survived.
  cpSync(join(copy, "shards/all/data.mdb"), join(folder, "shards/all/data.mdb"));
  expectServes(closing(await openNode(folder)), [...batch, ...later]);
  // A log that is ahead of the archive is proposed again.
  cpSync(join(folder, "shards/all/log"), join(copy, "shards/all/log"), { recursive: true });
  const restored = await started(copy);
  await Promise.all(later.map(({ key }) => restored.recorded(key)));
  expectServes(restored, [...batch, ...later]);
});

describe("a damaged archive", () => {
  test("serves no such object, and is mended by mirroring", async () => {
    const { folder, genesis, batch } = await filled();
    const good = scratch();
    cpSync(join(folder, "archive"), good, { recursive: true });
    const archive = openArchive(folder);
    const path = objectPath(archive.put(archive.round(1).transactions[0]));
    flip(join(archive.folder, path), batch[0].value);
    rmSync(join(archive.folder, objectPath(archive.entry(2).record)));
    const listener = closing(await listen({ genesis, archive, link: { submit: down, latest: down } }));
    expect((await fetch(`${listener.url}/v1/archive/${path}`)).status).toBe(500);
    await expect(remoteArchive(listener.url).file(path)).rejects.toThrow(Unavailable);
    expect(await damagedParts(folder)).toEqual(["archive"]);

    expect(rsmt(["net", "mirror", good, folder, "--json"]).json).toMatchObject({ mended: 2, added: 0 });
    expect((await fetch(`${listener.url}/v1/archive/${path}`)).status).toBe(200);
    expect(await damagedParts(folder)).toEqual([]);
  });

  test("takes a round that other votes seal, but not one of a fork", async () => {
    const { folder, genesis } = newNetwork({ validators: 1 });
    const twin = join(scratch(), "twin");
    cpSync(folder, twin, { recursive: true });
    for (const each of [folder, twin]) {
      const node = await openNode(each);
      await node.record(keysIn(""));
      await node.close();
    }
    const archive = openArchive(folder);
    const good = new Archive(scratch(), genesis);
    good.append(archive.round(1));
    // The index names a record that no copy has, as it would if each had gathered votes of its own.
    flip(join(archive.folder, "index/0"), archive.entry(1).record);
    const verify = proofVerifier(genesis);
    expect(await mendArchive(openArchive(twin), archive, verify)).toEqual({ mended: 0, damaged: [1] });
    expect(await mendArchive(good, archive, verify)).toEqual({ mended: 1, damaged: [] });
    expect((await replay(archive, verify)).state.round).toBe(1);
  });
});
