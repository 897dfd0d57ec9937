/** The SDK through a gateway to the replicas of one shard, on PostgreSQL. */
import { rmSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { stateIdOf } from "../../spec/10-wallets/request.js";
import { Random } from "../../src/conformance/random.js";
import { sampleSpend } from "../../src/conformance/wallet-scene.js";
import { listenAsGateway } from "../../src/entry/network.js";
import { parseWalletTrustBase, verifyWalletProof } from "../../src/entry/wallets.js";
import { startPostgres } from "../database/postgres.js";
import { replicas } from "../database/replicas.js";
import { closing, newNetwork } from "../network/fixtures.js";
import { caller, trustBaseIn } from "./fixtures.js";
import { lifeOfAToken, Wallet, WHOLE_LIFE } from "./wallet.js";

const postgres = await startPostgres();
afterAll(() => postgres.close());

test("a token outlives the proposer, and a replica that starts empty serves each leaf as it was made", async () => {
  const { folder, genesis } = newNetwork({ walletNetwork: 3, validators: 1 });
  const trustBase = trustBaseIn(folder);
  const cluster = await replicas(folder, postgres.url);
  const spend = sampleSpend(new Random("replicas"));
  async function leafAt({ url }) {
    const trusted = parseWalletTrustBase(JSON.stringify(trustBase));
    const shown = verifyWalletProof(await caller(url).proof(spend), trusted, { stateId: stateIdOf(spend) });
    return [shown.transactionHash, shown.referenceTime];
  }

  // Alone at first, so it is the one that proposes.
  const proposer = await cluster.process();
  await expect.poll(() => caller(proposer.url).status(spend), { timeout: 120_000 }).toBe("SUCCESS");
  const leaf = await leafAt(proposer);
  const heir = await cluster.process();
  const gateway = closing(await listenAsGateway(genesis, [proposer.url, heir.url]));

  const life = await lifeOfAToken(new Wallet(gateway.url, trustBase), async (step) => {
    if (step > 0) return;
    await proposer.stop("SIGKILL");
    rmSync(proposer.folder, { recursive: true });
  });
  expect(life).toEqual(WHOLE_LIFE);
  expect(await leafAt(heir)).toEqual(leaf);
});
