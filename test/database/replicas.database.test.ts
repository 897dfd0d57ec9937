import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { verifyFullProof } from "../../spec/9-network/key-proof.js";
import { Random } from "../../src/conformance/random.js";
import { Database, openDatabase } from "../../src/database/database.js";
import { NetworkClient } from "../../src/network/client/client.js";
import { Unavailable } from "../../src/network/protocol/errors.js";
import { replay } from "../../src/network/server/archive/replay.js";
import { decodeEntry, encodeEntry } from "../../src/network/server/ledger/entries.js";
import { PostgresLedger } from "../../src/network/server/ledger/postgres.js";
import { openNode } from "../../src/network/server/node.js";
import { Crew } from "../../src/network/server/threads/crew.js";
import { proofVerifier } from "../../src/verifiers/consistency.js";
import { keysIn, newNetwork } from "../network/fixtures.js";
import { rsmt } from "../rsmt.js";
import { PASSWORD, startPostgres } from "./postgres.js";
import { cable, emptyReplica, eventually, replicas } from "./replicas.js";

// All the networks of this file share the one database.
const postgres = await startPostgres();
const database = await openDatabase(postgres.url);
afterAll(() => database.close().then(() => postgres.close()));

const random = new Random(`replicas ${process.env.SEED ?? 1}`);
const BRISK = ["--batch-ms", "0", "--batch-size", "16", "--queue-limit", "200"];
const TAKEOVER_MS = 5000;
const OF_NETWORK = "folder = (SELECT id FROM rsmt.folders WHERE network = $1)";

async function cluster() {
  const network = newNetwork({ validators: 1 });
  return { ...network, ...(await replicas(network.folder, postgres.url)) };
}

const proposerAmong = (processes) =>
  eventually(async () => {
    const statuses = await Promise.all(processes.map(({ status }) => status()));
    return (
      processes[statuses.findIndex(({ proposes }) => proposes)] ?? Promise.reject(new Error("none proposes"))
    );
  });

/** Sends requests to one replica after another, and remembers which were acknowledged. */
function user(genesis, processes) {
  const acknowledged = [];
  let isDone = false;
  const working = (async () => {
    for (let turn = 0; !isDone && turn < 100_000; turn++) {
      const batch = random.bindings(3);
      const client = new NetworkClient(genesis, processes[turn % processes.length].url);
      const outcomes = await client.submitAll(batch, { timeoutMs: 1000 }).catch((error) => {
        if (error instanceof Unavailable) return [];
        throw error;
      });
      acknowledged.push(...batch.filter((_, i) => outcomes[i]?.result === "queued"));
      await sleep(40);
    }
  })();
  return {
    acknowledged,
    stop() {
      isDone = true;
      return working;
    },
  };
}

/** A new replica has every request, and the log is the archive's one chain of roots. */
async function expectWhole({ genesis, core, node }, acknowledged) {
  const witness = await node();
  await Promise.all(acknowledged.map(({ key }) => witness.recorded(key)));
  expect(acknowledged.map(({ key }) => witness.proof(key).path.terminal)).toEqual(acknowledged);
  await eventually(async () => {
    expect(await database.query(`SELECT FROM rsmt.queue WHERE ${OF_NETWORK}`, [genesis.digest])).toEqual([]);
  });
  const { state } = await replay(core.archive, proofVerifier(genesis));
  const log = await database.query(`SELECT entry FROM rsmt.log WHERE ${OF_NETWORK} ORDER BY position`, [
    genesis.digest,
  ]);
  const roots = Array.from(
    { length: state.round },
    (_, round) => core.archive.certified(round).state.shards[0].root,
  );
  expect(log.map(({ entry }) => decodeEntry(entry).root)).toEqual(roots);
}

test("the proposer is killed and its folder deleted at 20 random moments, and no acknowledged request is lost", async () => {
  const network = await cluster();
  const processes = [await network.process(BRISK), await network.process(BRISK)];
  const { acknowledged, stop } = user(network.genesis, processes);
  const takeovers = [];
  for (let kills = 0; kills < 20; kills++) {
    const victim = await proposerAmong(processes);
    const { round } = (await network.core.latest()).state;
    await eventually(async () => expect((await network.core.latest()).state.round).toBeGreaterThan(round));
    await sleep(random.below(200));
    await victim.stop("SIGKILL");
    const killedAt = performance.now();
    rmSync(victim.folder, { recursive: true });
    processes.splice(processes.indexOf(victim), 1);
    await proposerAmong(processes);
    takeovers.push(performance.now() - killedAt);
    processes.push(await network.process(BRISK));
  }
  await stop();
  await expectWhole(network, acknowledged);
  console.log(
    `${acknowledged.length} requests; the slowest takeover took ${Math.round(Math.max(...takeovers))} ms`,
  );
  expect(acknowledged.length).toBeGreaterThan(20);
  expect(Math.max(...takeovers)).toBeLessThan(TAKEOVER_MS);
});

describe("no root gets a second successor", () => {
  test.each(["frozen", "cut off from the database"])("from a proposer that was %s", async (fate) => {
    const network = await cluster();
    const link = await cable(postgres.port);
    const first = await network.process(BRISK, {
      through: postgres.url.replace(`:${postgres.port}/`, `:${link.port}/`),
    });
    await proposerAmong([first]);
    const second = await network.process(BRISK);
    const { acknowledged, stop } = user(network.genesis, [first, second]);
    const goesOn = async () => {
      const { keys } = await second.status();
      await eventually(async () => expect((await second.status()).keys).toBeGreaterThan(keys + 20));
    };
    await goesOn();
    if (fate === "frozen") first.stop("SIGSTOP");
    else link.cut();
    await proposerAmong([second]);
    await goesOn();
    if (fate === "frozen") first.stop("SIGCONT");
    else link.mend();
    await goesOn();
    await stop();
    await expectWhole(network, acknowledged);
    await eventually(async () => {
      const [stale, fresh] = [await first.status(), await second.status()];
      expect(stale).toMatchObject({ keys: fresh.keys, trouble: null });
    });
  });

  test("from a replica whose term has passed, nor from one that the lock has failed to keep out", async () => {
    const { genesis } = newNetwork();
    const ledger = new PostgresLedger(database, genesis, "");
    const batch = () => encodeEntry({ kind: "batch", prefix: "", root: null, leaves: keysIn("") });
    Object.defineProperty(ledger, "term", { value: 7, writable: true });
    await expect(ledger.append(0, batch())).rejects.toThrow("another replica has written");
    ledger.term = 0;
    await ledger.append(0, batch());
    await expect(ledger.append(0, batch())).rejects.toThrow("another replica has written");
    await expect(ledger.append(1, batch())).rejects.toThrow("one_successor");
    expect(await ledger.countEntries()).toBe(1);
  });
});

test("two values that are sent to two replicas at once leave exactly one", async () => {
  const network = await cluster();
  // The third never looks at the log unless it has to, so it still lacks keys that have left the queue.
  const nodes = [await network.node(), await network.node(), await network.node({ isStarted: false })];
  const winners = [];
  for (let wave = 0; wave < 10; wave++) {
    const races = keysIn("", 20).map(async ({ key }, i) => {
      const rivals = [0, 1].map((side) => ({ key, value: Uint8Array.of(side) }));
      const outcomes = await Promise.allSettled(
        rivals.map((rival, side) => nodes[(side + i) % 2].submit(rival)),
      );
      expect(outcomes.map(({ value, reason }) => value ?? reason.rule).sort()).toEqual([
        "conflict",
        "queued",
      ]);
      winners.push(rivals[outcomes.findIndex(({ value }) => value === "queued")]);
    });
    await Promise.all(races);
  }
  await expectWhole(network, winners);
  expect(nodes[2].shardStatus()[0].keys).toBe(0);
  await expect(nodes[2].submit({ ...winners[0], value: Uint8Array.of(2) })).rejects.toMatchObject({
    rule: "conflict",
  });
});

test("while the database is down proofs are served and requests get 503, and all goes on when it returns", async () => {
  const network = await cluster();
  const processes = [await network.process(), await network.process()];
  const clients = processes.map(({ url }) => new NetworkClient(network.genesis, url));
  const [early, late] = keysIn("", 2);
  await clients[0].submit(early);
  for (const client of clients)
    expect((await client.prove(early.key, { waitMs: 60_000 })).relation).toBe("inclusion");

  await postgres.stop();
  const { stderr } = await processes[1].stop();
  processes[1] = await network.process([], { folder: processes[1].folder });
  for (const { url } of processes) {
    expect((await new NetworkClient(network.genesis, url).prove(early.key)).value).toEqual(early.value);
    const body = JSON.stringify({ key: Buffer.from(late.key).toString("hex"), value: "00" });
    const refusal = await fetch(`${url}/v1/requests`, {
      method: "POST",
      body,
      headers: { "content-type": "application/json" },
    });
    const said = await refusal.text();
    expect([refusal.status, (await fetch(`${url}/health`)).status, said]).toEqual([
      503,
      503,
      expect.stringContaining("database"),
    ]);
    expect(said).not.toContain(PASSWORD);
  }

  await postgres.start();
  for (const { url } of processes)
    await eventually(async () => expect((await fetch(`${url}/health`)).status).toBe(200));
  const both = new NetworkClient(network.genesis, ...processes.map(({ url }) => url));
  await both.submit(late);
  const first = await processes[0].stop();
  expect((await both.prove(late.key, { waitMs: 60_000 })).value).toEqual(late.value);
  expect([first.status, first.stderr]).toEqual([0, expect.stringContaining("the database 127.0.0.1")]);
  expect(first.stderr + stderr).not.toContain(PASSWORD);
});

test("a damaged database makes no replica serve a false proof, nor record a false value", async () => {
  const network = await cluster();
  const { digest } = network.genesis;
  const [first, second, queued] = keysIn("", 3);
  const honest = await network.node();
  for (const binding of [first, second])
    await honest.submit(binding).then(() => honest.recorded(binding.key));
  await honest.close();

  const set = (entry) =>
    database.query(`UPDATE rsmt.log SET entry = $2 WHERE ${OF_NETWORK} AND position = 0`, [digest, entry]);
  const entryOf = (leaves) => encodeEntry({ kind: "batch", prefix: "", root: null, leaves }).bytes;
  for (const [entry, trouble] of [
    [entryOf([first]).with(30, 0xff).with(31, 0), "checksum is wrong"],
    [entryOf([{ ...first, value: second.value }]), "its log does not lead to"],
    [entryOf([queued]), "its log does not lead to"],
  ]) {
    await set(entry);
    const replica = await network.node({ isStarted: false });
    expect(replica.shardStatus()[0].trouble).toMatch(trouble);
    for (const { key } of [first, second, queued]) expect(() => replica.proof(key)).toThrow(Unavailable);
  }
  await set(entryOf([first]));

  const lines = [];
  const replica = await network.node({ isStarted: false, log: (line) => lines.push(line) });
  await replica.submit(queued);
  await database.query(
    `UPDATE rsmt.queue SET request = set_byte(request, 0, get_byte(request, 0) # 1) WHERE ${OF_NETWORK}`,
    [digest],
  );
  replica.start();
  await eventually(() => expect(lines.join()).toMatch("must be sent again"));
  await replica.submit(queued);
  await expectWhole(network, [first, second, queued]);
});

test("a shard moves in with one command, and any replica can have it split", async () => {
  const { folder, genesis } = newNetwork();
  const [old, queued, late] = [4, 1, 2].map((count) => [...keysIn("0", count), ...keysIn("1", count)]);
  const alone = await openNode(folder);
  await alone.record(old);
  for (const binding of queued) await alone.submit(binding);
  await alone.close();

  const network = await replicas(folder, postgres.url);
  await expect(network.node({ folder })).rejects.toThrow("rsmt net replicate");
  const move = () => rsmt(["net", "replicate", folder, "--database", postgres.url, "--json"]).json;
  expect([move(), move()]).toEqual(
    [{ entries: 1, requests: 2 }, null].map((moved) => ({ shards: [{ prefix: "", moved }] })),
  );
  await expect(openNode(folder, { role: "shard", core: network.core })).rejects.toThrow("give --database");

  const proposer = await network.node({ folder });
  await Promise.all(queued.map(({ key }) => proposer.recorded(key)));
  const follower = await network.node();
  await Promise.all([...late.map((binding) => follower.submit(binding)), follower.split("")]);
  const nodes = [proposer, follower, await network.node()];
  for (const node of nodes) {
    await Promise.all(late.map(({ key }) => node.recorded(key)));
    await eventually(() =>
      expect(node.shardStatus()).toMatchObject(
        ["0", "1"].map((prefix) => ({ prefix, keys: 7, trouble: null })),
      ),
    );
    for (const { key, value } of [old[0], queued[1], late[3]])
      expect(verifyFullProof(genesis, node.proof(key))).toMatchObject({ value });
  }
  expect(rsmt(["net", "check", folder, "--database", postgres.url, "--json"]).json.valid).toBe(true);
});

describe("a replica", () => {
  const spyOn = (owner, name) => {
    const spy = vi.spyOn(owner, name);
    onTestFinished(() => spy.mockRestore());
    return spy;
  };

  test("that cannot stand for proposer is unhealthy, though it can read and write", async () => {
    const sessions = spyOn(Database.prototype, "session").mockRejectedValue(
      new Error("too many connections"),
    );
    const replica = await (await cluster()).node();
    await eventually(() => expect(replica.shardStatus()[0].trouble).toMatch("too many connections"));
    sessions.mockRestore();
    await eventually(() => expect(replica.shardStatus()).toMatchObject([{ proposes: true, trouble: null }]));
  });

  test("certifies a batch whose write took effect after it had failed, with no further request", async () => {
    const network = await cluster();
    const { append } = PostgresLedger.prototype;
    let land: () => Promise<void>;
    spyOn(PostgresLedger.prototype, "append").mockImplementationOnce(async function (...entry) {
      land = () => append.apply(this, entry);
      throw new Unavailable("the write timed out");
    });
    const reads = spyOn(PostgresLedger.prototype, "read");
    const replica = await network.node({ roundMs: 3_600_000 });
    const [binding] = keysIn("");
    await replica.submit(binding);
    await eventually(() => expect(land).toBeDefined());
    // By then the pipeline has begun again, and waits for its next round.
    reads.mockClear();
    await eventually(() => expect(reads.mock.calls.length).toBeGreaterThan(10));
    await land();
    await eventually(() => expect(replica.shardStatus()).toMatchObject([{ keys: 1, queued: 0 }]));
  });

  test("gives its store to a new database, and another takes no second value while it copies that", async () => {
    const network = await cluster();
    const [binding] = keysIn("");
    const folder = emptyReplica(network.folder);
    const survivor = await network.node({ folder });
    await survivor.submit(binding).then(() => survivor.recorded(binding.key));
    await survivor.close();
    await database.query("CREATE DATABASE successor");
    const url = postgres.url.replace(/postgres$/, "successor");
    rmSync(join(folder, "shards/all/replica"));
    expect(rsmt(["net", "replicate", folder, "--database", url]).status).toBe(0);

    // It starts while the log cannot be read, and so takes requests as it catches up.
    const reads = spyOn(PostgresLedger.prototype, "read").mockImplementation(() => {
      throw new Unavailable("the database is down");
    });
    const replica = await network.node({ database: url });
    const { run } = Crew.prototype;
    let rival: Promise<unknown>;
    spyOn(Crew.prototype, "run").mockImplementation(async function (name, ...rest) {
      if (name === "commit" && rival === undefined) {
        rival = replica.submit({ ...binding, value: Uint8Array.of(2) }).catch((error) => error);
        // It is judged in the next turn.
        await sleep(1);
        await sleep(1);
      }
      return run.call(this, name, ...rest);
    });
    reads.mockRestore();
    await replica.recorded(binding.key);
    expect(await rival).toMatchObject({ rule: "conflict" });
  });
});
