/** Four validators, each on a host of its own, and a shard that reaches them all. The tests are one history. */
import { afterAll, beforeAll, beforeEach, expect, test, vi } from "vitest";
import { committeeStatus } from "../../src/cli/committee/status.js";
import { writeRoster } from "../../src/committee/roster.js";
import { Cluster } from "./cluster.js";
import { binding, committeeFolder } from "./fixtures.js";
import { makeHosts, obstacleToHosts } from "./hosts.js";

const ALL = ["v0", "v1", "v2", "v3"];
const obstacle = obstacleToHosts();
const { folder, roster } = committeeFolder({ shards: 1 });
let [network, cluster] = [];

/** Every request that the shard has acknowledged. */
const acknowledged = [];
async function submit() {
  const next = binding("");
  await cluster.client.submit(next);
  acknowledged.push(next);
  return next;
}

/** Lets packets pass between validators only within each of these sides. */
function partition(...sides) {
  for (const side of sides) {
    const others = network.hosts.filter((_, i) => !side.includes(i)).map(({ address }) => address);
    for (const i of side) network.hosts[i].drop(`ip saddr { ${others} }`);
  }
}

beforeEach(({ skip }) => skip(obstacle !== undefined, obstacle));
beforeAll(async () => {
  if (obstacle !== undefined) return;
  network = await makeHosts(4);
  // These addresses exist only inside the namespaces, so this process never calls them itself.
  vi.stubGlobal("fetch", network.fetch);
  const validators = roster.validators.map((member, i) => {
    const [http, p2p, rpc] = [1, 2, 3].map((port) => `${network.hosts[i].address}:2670${port}`);
    return { ...member, http, p2p, rpc };
  });
  writeRoster(folder, {
    ...roster,
    validators,
    shards: [{ name: "all", http: `${network.hub.address}:26700` }],
  });
  cluster = new Cluster(folder, "300ms");
  await Promise.all([
    ...ALL.map((name, i) => cluster.startValidator(name, network.hosts[i].launcher)),
    cluster.startShard("all", network.hub.launcher),
  ]);
});
afterAll(async () => {
  await cluster?.stop();
  network?.close();
});

test("validators on four hosts certify, and are healthy", async () => {
  await cluster.agree((await cluster.included(await submit())).round, ...ALL);
  for (const name of ALL) await cluster.health(name);
});

test("three go on without one that is cut off, which says so, and which status shows as behind", async () => {
  partition([0, 1, 2], [3]);
  const { round } = await cluster.included(await submit());
  await cluster.health("v3", /^no quorum: it reaches 1 of 4/);
  await cluster.health("v0");
  await cluster.until("status shows the lag", async () =>
    (await committeeStatus(folder)).text.some((line) => /^v3: catching up, \d+ blocks behind/.test(line)),
  );
  expect(cluster.archive("v3").rounds).toBeLessThan(round);
});

test("two against two certify nothing, though the shard reaches all four, and none is healthy", async () => {
  partition([0, 1], [2, 3]);
  const before = cluster.archive("v0").rounds;
  const waiting = await submit();
  for (const name of ALL) await cluster.health(name, /^no quorum: it reaches 2 of 4/);
  // That takes many of CometBFT's timeouts, in which nothing may have happened.
  await cluster.health("v0", /^stalled/);
  expect(await cluster.client.prove(waiting.key)).toMatchObject({ relation: "non-inclusion", round: before });
  for (const name of ALL) expect(cluster.archive(name).rounds).toBeLessThanOrEqual(before);
});

test("once the partition heals, the waiting request is certified and all are healthy", async () => {
  for (const host of network.hosts) host.drop();
  await cluster.agree((await cluster.included(acknowledged.at(-1))).round, ...ALL);
  for (const name of ALL) await cluster.health(name);
});

test("rounds are certified while a tenth of the packets to each validator are lost", async () => {
  for (const host of network.hosts) host.drop("numgen random mod 10 == 0");
  for (let i = 0; i < 4; i++) await cluster.included(await submit());
  for (const host of network.hosts) expect(host.dropped()).toBeGreaterThan(0);
});

test("nothing is lost, and nothing has forked", async () => {
  expect(acknowledged).toHaveLength(7);
  for (const each of acknowledged) expect((await cluster.included(each)).value).toEqual(each.value);
  await cluster.agree(acknowledged.length, ...ALL);
  for (const name of ALL) expect(cluster.archive(name).rounds).toBe(acknowledged.length);
  expect(cluster.log.filter((line) => /ended|conflicting vote/.test(line))).toEqual([]);
});
