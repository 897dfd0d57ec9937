/** The SDK against the built command. */
import { execFileSync } from "node:child_process";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { serve } from "../network/fixtures.js";
import { rsmt, scratch } from "../rsmt.js";
import { trustBaseIn } from "./fixtures.js";
import { lifeOfAToken, newOwner, Wallet, WHOLE_LIFE } from "./wallet.js";

test("the three commands of the manual, and what an operator does next", async () => {
  const cwd = scratch();
  const run = (...args) => rsmt([...args, "--json"], { cwd });
  expect(run("net", "init", "net", "--wallets").json).toMatchObject({ walletNetwork: 3, foldable: false });
  const service = serve(join(cwd, "net"));
  const url = await service.url;
  const example = [resolve("examples/wallet.mjs"), url, "net/trust-base.json"];
  expect(execFileSync(process.execPath, example, { cwd, encoding: "utf8" })).toContain(
    "Bob has verified it: OK",
  );
  expect(run("verify", "spend.cbor", "--trust-base", "net/trust-base.json").json.valid).toBe(true);

  for (const [args, words] of [
    [["net", "epoch", "net", "--url", url], "strand every token"],
    [["net", "round", "net", resolve("examples/round-1.csv")], "takes no batches"],
    [["net", "init", "other", "--wallets", "--suite", "poseidon2"], "sha256"],
    [["serve", "net", "--role", "gateway"], "--upstream"],
    [["serve", "net", "--role", "gateway", "--upstream", url, "--authenticate", "hook.js"], "takes only"],
  ]) {
    expect(run(...args)).toMatchObject({ status: 2, json: { error: expect.stringContaining(words) } });
  }
  expect(run("net", "epoch", "net", "--url", url, "--force").json.epoch).toBe(1);
  expect(run("verify", "spend.cbor", "--trust-base", "net/trust-base.json").json.rule).toBe("quorum");
});

test("through a gateway to four shards, a token outlives a split and a SIGKILL of everything behind it", async () => {
  const folder = join(scratch(), "net");
  rsmt(["net", "init", folder, "--wallets", "--shards", "4"]);
  const start = async (...flags) => {
    const service = serve(folder, flags);
    const url = await service.url;
    return { ...service, url, restart: () => start(...flags, "--port", new URL(url).port) };
  };
  let core = await start("--role", "core");
  // Batches are slow to close, so that the kill finds a request in a queue.
  const shard = (prefixes) =>
    start("--role", "shard", "--shard", prefixes, "--core", core.url, "--batch-ms", "700");
  let shards = await Promise.all(["00,01", "10,11"].map(shard));
  const gateway = await start("--role", "gateway", "--upstream", shards.map(({ url }) => url).join());
  const wallet = new Wallet(gateway.url, trustBaseIn(folder));

  const life = await lifeOfAToken(wallet, async (step) => {
    if (step === 0) {
      for (const [i, prefix] of ["01", "10"].entries()) {
        expect(rsmt(["net", "split", folder, prefix, "--url", shards[i].url]).status).toBe(0);
      }
      return;
    }
    const awaitToken = await wallet.startMint(newOwner());
    await Promise.all([core, ...shards].map(({ stop }) => stop("SIGKILL")));
    // The SDK polls while nothing is there to answer.
    const token = awaitToken();
    [core, ...shards] = await Promise.all([core, ...shards].map(({ restart }) => restart()));
    expect(await wallet.receive(await token)).toEqual(["OK", 10, 0]);
  });
  expect(life).toEqual(WHOLE_LIFE);
  expect((await gateway.stop()).status).toBe(0);
  await core.stop();
  expect(rsmt(["net", "replay", folder]).status).toBe(0);
});
