/** The SDK on four CometBFT validators and two shards, through a gateway. */
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Cluster, freePorts } from "../committee/cluster.js";
import { serve } from "../network/fixtures.js";
import { rsmt, scratch } from "../rsmt.js";
import { trustBaseIn } from "./fixtures.js";
import { lifeOfAToken, newOwner, Wallet, WHOLE_LIFE } from "./wallet.js";

test("a token lives through the loss of a validator, and through an epoch change that strands nothing", async () => {
  const folder = join(scratch(), "net");
  const committee = (command, ...args) => rsmt(["committee", command, folder, ...args, "--json"]).json;
  committee("init", "--wallets", "--shards", "2", "--port", String(await freePorts(17)));
  const cluster = new Cluster(folder, "10s");
  onTestFinished(() => cluster.stop());
  await cluster.start();
  const trustBase = trustBaseIn(folder);
  const wallet = new Wallet(await serve(folder, ["--role", "gateway"]).url, trustBase);

  // The validators may still be looking for each other.
  const owner = newOwner();
  const early = await cluster.until("a token is minted", () => wallet.mint(owner));
  await cluster.kill("v0");
  expect(await lifeOfAToken(wallet)).toEqual(WHOLE_LIFE);

  committee("add", "v4");
  expect(committee("epoch", "v1", "v2", "v3", "v4").error).toContain("strand every token");
  expect(committee("epoch", "v1", "v2", "v3").epoch).toBe(1);
  expect(trustBaseIn(folder)).toEqual(trustBase);
  const given = await wallet.transfer(early, owner, newOwner());
  expect(await wallet.receive(given)).toEqual(["OK", 10, 1]);
  const seal = given.transactions[0].inclusionProof.unicityCertificate.unicitySeal;
  expect(seal.epoch).toBe(2n);
  expect(Math.abs(Number(seal.timestamp) - Date.now() / 1000)).toBeLessThan(600);
  expect(rsmt(["net", "replay", join(folder, "validators", "v1")]).status).toBe(0);
});
