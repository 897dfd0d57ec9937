/** The gateway, in front of shards in this process. */
import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test, vi } from "vitest";
import { Random } from "../../src/conformance/random.js";
import { sampleSpend } from "../../src/conformance/wallet-scene.js";
import { listenAsGateway, remoteCore } from "../../src/entry/network.js";
import { closing, newNetwork } from "../network/fixtures.js";
import { caller, served } from "./fixtures.js";

const random = new Random("gateway");

/** Says what the shard at `url` says of itself, and answers each call as it is told to. */
async function brokenTwin(url, answer) {
  const status = await (await fetch(`${url}/v1/status`)).text();
  const twin = { calls: 0, url: "" };
  const server = createServer((request, response) => {
    if (request.method === "GET") return response.end(status);
    twin.calls++;
    answer(response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  twin.url = `http://127.0.0.1:${server.address().port}`;
  return twin;
}

async function twoShards(options = {}) {
  const { folder, genesis } = newNetwork({ walletNetwork: 3, validators: 1, shards: 2 });
  const core = await served(folder, { role: "core" });
  const shard = (prefix, port?) =>
    served(folder, { role: "shard", shards: [prefix], core: remoteCore(core.url), port, ...options });
  const gateway = async (...services) =>
    caller(
      closing(
        await listenAsGateway(
          genesis,
          services.map(({ url }) => url),
        ),
      ).url,
    );
  return { shard, gateway, left: await shard("0"), right: await shard("1") };
}

test("it routes by the state id, passes statuses and keys on, and outlasts a shard's restart", async () => {
  const { shard, gateway, left, right } = await twoShards({
    authenticate: ({ credential }) => credential !== "bad",
  });
  const stranger = await served(newNetwork({ walletNetwork: 3, validators: 1 }).folder);
  const { status, submit, proof, ask, call, url } = await gateway(stranger, left, right);
  const spends = ["0", "1", "1"].map((prefix) => sampleSpend(random, prefix));
  for (const spend of spends.slice(0, 2)) {
    expect(await submit(spend, { "x-api-key": "bad" })).toMatchObject({ http: 401 });
    expect(await status({ ...spend, expiresAt: 1n })).toBe("REQUEST_EXPIRED");
    expect(await status(spend)).toBe("SUCCESS");
    await proof(spend);
    expect(await ask(spend, "get_non_inclusion_proof.v1")).toMatchObject({ error: { code: -32022 } });
  }
  expect(Number((await call("get_block_height", {})).result.blockNumber)).toBeGreaterThan(0);
  expect(stranger.node.certified.state.round).toBe(0);

  await right.close();
  expect(await ask(spends[1])).toMatchObject({ http: 404 });
  expect(await (await fetch(`${url}/health`)).json()).toMatchObject({
    troubles: [expect.stringContaining("shard 1")],
  });
  await proof(spends[0]);
  const waiting = status(spends[2]);
  await shard("1", Number(new URL(right.url).port));
  expect(await waiting).toBe("SUCCESS");
  await proof(spends[2]);
  await vi.waitFor(async () => expect((await fetch(`${url}/health`)).status).toBe(200), 60_000);
});

test("given several URLs for a shard, it moves on from each that fails", async () => {
  const { gateway, left } = await twoShards();
  const failures = [
    (response) => response.destroy(),
    (response) => response.writeHead(503).end(),
    (response) => response.end("<html>"),
    (response) => response.end('{"error":{"code":-32006,"message":"busy"}}'),
    (response) => response.end('{"result":{"status":"SERVICE_NOT_READY"}}'),
  ];
  const twins = await Promise.all(failures.map((answer) => brokenTwin(left.url, answer)));
  const { status, ask } = await gateway(...twins, left);
  const spend = sampleSpend(random, "0");
  expect(await status(spend)).toBe("SUCCESS");
  await left.proof(spend);
  while (twins.some(({ calls }) => calls === 0))
    expect(await ask(spend)).toMatchObject({ result: expect.any(String) });
});
