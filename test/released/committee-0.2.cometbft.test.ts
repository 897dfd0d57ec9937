/** A wallet network's committee as release 0.2 left it must start, and go on with the same history. */
import { SigningService } from "@unicitylabs/state-transition-sdk/lib/crypto/secp256k1/SigningService.js";
import { Token } from "@unicitylabs/state-transition-sdk/lib/transaction/Token.js";
import { expect, onTestFinished, test } from "vitest";
import { readRoster, writeRoster } from "../../src/committee/roster.js";
import { Cluster, freePorts } from "../committee/cluster.js";
import { trustBaseIn } from "../wallets/fixtures.js";
import { newOwner, Wallet } from "../wallets/wallet.js";
import { copyOf, filled, sample } from "./samples.js";

const ALL = ["v0", "v1", "v2", "v3"];
const ROUNDS = 2;

test("a committee of release 0.2 keeps its rounds, and certifies the next spend of its token", async () => {
  const folder = copyOf("0.2/committee");
  const roster = readRoster(folder);
  let port = await freePorts(13);
  const free = () => `127.0.0.1:${port++}`;
  const shard = { name: "all", http: free() };
  writeRoster(folder, {
    ...roster,
    validators: roster.validators.map((member) => ({ ...member, http: free(), p2p: free(), rpc: free() })),
    shards: [shard],
  });
  const cluster = new Cluster(folder, "2s");
  onTestFinished(() => cluster.stop());
  expect(ALL.map((name) => cluster.archive(name).rounds)).toEqual(ALL.map(() => ROUNDS));
  const released = cluster.archive("v0").certified(ROUNDS);

  await cluster.start();
  for (const name of ALL) await cluster.health(name);
  const wallet = new Wallet(`http://${shard.http}`, trustBaseIn(folder));
  const token = await Token.fromCBOR(sample("0.2/committee-token.cbor"));
  const given = await wallet.transfer(token, new SigningService(filled(0xb0)), newOwner());
  expect(await wallet.receive(given)).toEqual(["OK", 10, 1]);
  await cluster.agree(ROUNDS + 1, ...ALL);
  expect(cluster.archive("v3").certified(ROUNDS).state).toEqual(released.state);
});
