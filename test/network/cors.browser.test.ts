/** The client in Chromium, in a page whose origin is not the service's. */
import { once } from "node:events";
import { createServer } from "node:http";
import { build } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import { encodeGenesis } from "../../src/network/protocol/genesis.js";
import { listen } from "../../src/network/server/http/server.js";
import { openNode } from "../../src/network/server/node.js";
import { launch } from "../docs/chromium.js";
import { closing, newNetwork, serve } from "./fixtures.js";

const filled = (byte) => new Uint8Array(32).fill(byte);
let [browser, site, origin, page] = [];

beforeAll(async () => {
  const options = { bundle: true, write: false, globalName: "rsmt" };
  const { outputFiles } = await build({ entryPoints: ["src/entry/client.ts"], ...options });
  site = createServer(({ url }, response) => {
    response.setHeader("content-type", `${url === "/" ? "text/html" : "text/javascript"}; charset=utf-8`);
    response.end(url === "/" ? '<script src="client.js"></script>' : outputFiles[0].text);
  });
  await once(site.listen(0, "127.0.0.1"), "listening");
  origin = `http://127.0.0.1:${site.address().port}`;
  browser = await launch();
  page = await browser.newPage();
  await page.goto(origin);
});
afterAll(async () => {
  await browser?.close();
  site?.close();
});

/** In the page: submits a key if there is a value, and else proves it. Resolves with the outcome in a word. */
function call(genesis, url, key, value) {
  return page.evaluate(
    ([text, url, key, value]) => {
      const client = new rsmt.NetworkClient(rsmt.parseGenesis(new TextEncoder().encode(text)), url);
      const filled = (byte) => new Uint8Array(32).fill(byte);
      const outcome = value
        ? client.submit({ key: filled(key), value: filled(value) })
        : client.prove(filled(key), { waitMs: 60_000 }).then(({ relation }) => relation);
      return outcome.catch((error) => error.rule ?? error.name);
    },
    [encodeGenesis(genesis), url, key, value],
  );
}

/** The status that the page sees, or "blocked". */
function fetched(url, init) {
  return page.evaluate(
    ([url, init]) =>
      fetch(url, init).then(
        ({ status }) => status,
        () => "blocked",
      ),
    [url, init],
  );
}

async function service(options) {
  const { folder, genesis } = newNetwork();
  const node = closing(await openNode(folder, { batchMs: 0, threads: 1, isSingleThreaded: true }));
  node.start();
  return { node, genesis, url: closing(await listen(node, { adminToken: "token", ...options })).url };
}

test.each([[[]], [["https://wallet.example"]]])(
  "where %j may submit, this page only reads",
  async (allowOrigins) => {
    const { node, genesis, url } = await service({ allowOrigins });
    expect(await call(genesis, url, 2, 2)).toBe("Unavailable");
    // What a page may send without asking is not taken either.
    const body = JSON.stringify({ key: "02".repeat(32), value: "02".repeat(32) });
    await fetched(`${url}/v1/requests`, { method: "POST", mode: "no-cors", body });

    await node.submit({ key: filled(1), value: filled(1) });
    expect(await call(genesis, url, 1)).toBe("inclusion");
    expect(node.shardStatus()).toMatchObject([{ keys: 1, queued: 0 }]);
    expect(await fetched(`${url}/v1/proofs/00`)).toBe(400);
    expect(await fetched(`${url}/v1/archive`, { headers: { authorization: "Bearer for a gateway" } })).toBe(
      200,
    );
  },
);

test("with --allow-origin the page submits, and learns why a request is refused", async () => {
  const { folder, genesis } = newNetwork();
  const url = await serve(folder, [
    "--allow-origin",
    "https://wallet.example",
    "--allow-origin",
    `${origin}/`,
  ]).url;
  expect(await call(genesis, url, 1, 1)).toBe("queued");
  expect(await call(genesis, url, 1)).toBe("inclusion");
  expect(await call(genesis, url, 1, 2)).toBe("conflict");
});

test("even * does not open the operator's routes", async () => {
  const { node, genesis, url } = await service({ allowOrigins: ["*"] });
  expect(await call(genesis, url, 1, 1)).toBe("queued");
  const headers = { "content-type": "application/json", authorization: "Bearer token" };
  expect(await fetched(`${url}/v1/admin/epoch`, { method: "POST", headers, body: "{}" })).toBe("blocked");
  expect(await fetched(`${url}/metrics`)).toBe("blocked");
  expect(node.certified.state.epoch).toBe(0);
});

test.each(["wallet.example", "localhost:5173", "https://wallet.example/app", "https://*.example", "null"])(
  "%s is no origin",
  async (text) => {
    await expect(service({ allowOrigins: [text] })).rejects.toThrow(/is not an origin/);
  },
);
