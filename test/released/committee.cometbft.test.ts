/** A committee's folder as release 0.1 left it must start, and go on with the same history. */
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readRoster, writeRoster } from "../../src/committee/roster.js";
import { Cluster, freePorts } from "../committee/cluster.js";
import { rsmt, scratch } from "../rsmt.js";

const ALL = ["v0", "v1", "v2", "v3"];
const binding = (key, value) => ({
  key: new Uint8Array(32).fill(key),
  value: new Uint8Array(32).fill(value),
});

test("a committee of release 0.1 keeps its rounds, catches up, certifies more and changes its epoch", async () => {
  const folder = join(scratch(), "committee");
  cpSync(new URL("0.1/committee", import.meta.url), folder, { recursive: true });
  const roster = readRoster(folder);
  let port = await freePorts(13);
  const free = () => `127.0.0.1:${port++}`;
  writeRoster(folder, {
    ...roster,
    validators: roster.validators.map((member) => ({ ...member, http: free(), p2p: free(), rpc: free() })),
    shards: [{ name: "all", http: free() }],
  });
  const cluster = new Cluster(folder, "2s");
  onTestFinished(() => cluster.stop());
  expect(ALL.map((name) => cluster.archive(name).rounds)).toEqual([2, 2, 2, 1]);
  const released = cluster.archive("v0").certified(2);

  await cluster.start();
  for (const old of [binding(0x11, 0xaa), binding(0x99, 0xbb)]) {
    expect(await cluster.included(old)).toMatchObject({ value: old.value, round: 2 });
  }
  await expect(cluster.client.submit(binding(0x11, 0xcc))).rejects.toMatchObject({ rule: "conflict" });
  expect((await cluster.record(binding(0x55, 0xcc))).round).toBe(3);
  const epoch = rsmt(["committee", "epoch", folder, "v1", "v2", "v3", "--json"]);
  expect(epoch.json, epoch.stderr).toMatchObject({ epoch: 1, round: 4 });
  expect((await cluster.record(binding(0x77, 0xdd))).round).toBe(5);
  await cluster.agree(5, ...ALL);
  expect(cluster.archive("v3").certified(2).state).toEqual(released.state);
  await cluster.health("v3");

  // Under the limits of its own genesis, this chain would keep the header of every block that it prunes.
  const { result } = await (await fetch(`http://${cluster.member("v3").rpc}/consensus_params`)).json();
  expect(result.consensus_params.evidence).toMatchObject({
    max_age_num_blocks: "15",
    max_age_duration: "1000000",
  });
});
