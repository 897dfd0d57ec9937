/** The SDK and our verifier in Chromium, on a page of another origin than the network's. */
import { once } from "node:events";
import { createServer } from "node:http";
import { build } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { launch } from "../docs/chromium.js";
import { closing, newNetwork, serve } from "../network/fixtures.js";
import { trustBaseIn } from "./fixtures.js";
import { WHOLE_LIFE } from "./wallet.js";

const PAGE = `
  import { lifeOfAToken, newOwner, Wallet } from "./test/wallets/wallet.ts";
  import { parseWalletTrustBase, verifyWalletProof } from "./src/entry/wallets.ts";
  globalThis.run = async (url, trustBase) => {
    const wallet = new Wallet(url, trustBase, "an API key, which the browser must be allowed to send");
    const proof = (await wallet.mint(newOwner())).genesis.inclusionProof.toCBOR();
    const { kind } = verifyWalletProof(proof, parseWalletTrustBase(JSON.stringify(trustBase)));
    return { ...(await lifeOfAToken(wallet)), kind };
  };`;

test("a page mints, transfers, splits and verifies, on four shards", async () => {
  const { folder } = newNetwork({ walletNetwork: 3, shards: 4 });
  const url = await serve(folder).url;
  const { outputFiles } = await build({
    stdin: { contents: PAGE, resolveDir: "." },
    bundle: true,
    write: false,
  });
  const site = createServer((_, response) =>
    response.setHeader("content-type", "text/html").end("<!doctype html>"),
  );
  await once(site.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void site.close());

  const page = await closing(await launch()).newPage();
  await page.goto(`http://127.0.0.1:${site.address().port}`);
  await page.addScriptTag({ content: outputFiles[0].text });
  const outcome = await page.evaluate((args) => globalThis.run(...args), [url, trustBaseIn(folder)]);
  expect(outcome).toEqual({ ...WHOLE_LIFE, kind: "wallet-inclusion" });
});
