import { bytesToHex } from "@noble/hashes/utils.js";
import { describe, expect, test, vi } from "vitest";
import { verifyFullProof } from "../../spec/9-network/key-proof.js";
import { NetworkClient } from "../../src/network/client/client.js";
import { Endpoint } from "../../src/network/client/endpoint.js";
import { remoteArchive, remoteCore } from "../../src/network/client/remote.js";
import { Unavailable } from "../../src/network/protocol/errors.js";
import { KEY_PROOF } from "../../src/network/protocol/proofs.js";
import { Archive } from "../../src/network/server/archive/archive.js";
import { mirrorArchive } from "../../src/network/server/archive/mirror.js";
import { listen } from "../../src/network/server/http/server.js";
import { openNode } from "../../src/network/server/node.js";
import { proofVerifier } from "../../src/verifiers/consistency.js";
import { scratch } from "../rsmt.js";
import { closing, keysIn, newNetwork, rehearse } from "./fixtures.js";
import { stubService } from "./service-stub.js";

const adminToken = "a token of the test";
const waitMs = 60_000;

async function service(folder, options = {}, start = true) {
  const node = closing(
    await openNode(folder, { batchMs: 0, followMs: 50, threads: 1, isSingleThreaded: true, ...options }),
  );
  if (start) node.start();
  const listener = closing(await listen(node, { adminToken }));
  return { node, listener, url: listener.url };
}

async function post(url, body, headers = {}) {
  const text = typeof body === "string" ? body : JSON.stringify(body);
  return fetch(url, {
    method: "POST",
    body: text,
    headers: { "content-type": "application/json", ...headers },
  });
}

const asJson = ({ key, value }) => ({ key: bytesToHex(key), value: bytesToHex(value) });

// @tests Definition 12
test("four shards prove to a core over HTTP, through a split and an epoch change, and old proofs still verify", async () => {
  const { folder, genesis } = newNetwork({ shards: 4, suite: "poseidon2" });
  const prefixes = ["00", "01", "10", "11"];
  const core = await service(folder, { role: "core" });
  const shards = await Promise.all(
    prefixes.map((prefix) =>
      service(folder, { role: "shard", shards: [prefix], core: remoteCore(core.url) }),
    ),
  );
  const client = new NetworkClient(genesis, ...shards.map(({ url }) => url));
  async function record(batch) {
    expect(await client.submitAll(batch)).toEqual(batch.map(() => ({ result: "queued" })));
    return Promise.all(batch.map(({ key }) => client.prove(key, { waitMs })));
  }

  const early = [...prefixes, "010", "011"].flatMap((prefix) => keysIn(prefix));
  const proofs = await record(early);
  const split = await new Endpoint(shards[1].url).json("/v1/admin/split", {
    body: { prefix: "01" },
    token: adminToken,
  });
  expect(split.scheme).toEqual(["00", "010", "011", "10", "11"]);
  await new Endpoint(core.url).json("/v1/admin/epoch", { body: { validators: 2 }, token: adminToken });
  const late = ["010", "011"].flatMap((prefix) => keysIn(prefix));
  proofs.push(...(await record(late)));
  await expect(client.submit({ ...early[4], value: early[4].key })).rejects.toMatchObject({
    rule: "conflict",
  });

  for (const [i, { value }] of [...early, ...late].entries()) {
    const proof = KEY_PROOF.decode(proofs[i].proof);
    expect(verifyFullProof(genesis, proof, core.node.certified.trustBase)).toMatchObject({
      relation: "inclusion",
      value,
    });
    expect(proof.certificate.seal.epoch).toBe(i < early.length ? 0 : 1);
  }
  // An idle shard follows the core, so that its non-inclusion is of the latest round.
  const { round } = (await core.node.core.latest()).state;
  const [absent] = keysIn("11");
  await vi.waitFor(
    async () => expect(await client.prove(absent.key)).toMatchObject({ relation: "non-inclusion", round }),
    waitMs,
  );

  const mirror = new Archive(scratch(), genesis);
  await mirrorArchive(remoteArchive(core.url), mirror, proofVerifier(genesis));
  expect(mirror.certified()).toEqual(core.node.core.archive.certified(round));
  const [certified] = mirror.round(round).transactions;
  await expect(remoteCore(core.url).submit(certified)).rejects.toMatchObject({ rule: "replayed-request" });
});

describe("the service", () => {
  test("answers bad input with its cause", async () => {
    const authenticate = ({ credential }) => {
      if (credential === "crash") throw new Error("a secret of the hook");
      return credential !== "no";
    };
    const { url } = await service(
      newNetwork({ shards: 2, suite: "poseidon2" }).folder,
      { shards: ["0"], authenticate },
      false,
    );
    const good = asJson(keysIn("0")[0]);
    const requests = `${url}/v1/requests`;
    for (const [response, status, cause] of [
      [await post(requests, good), 202, "queued"],
      [await post(requests, { key: `0x${good.key}`, value: `0X${good.value.toUpperCase()}` }), 202, "queued"],
      [await post(`${url}/v1/batches`, { requests: [{ ...good, key: `0x${good.key}` }] }), 200, "queued"],
      [await post(requests, { ...good, key: `0x${good.key.slice(2)}` }), 400, "32 bytes in hex"],
      [await post(requests, { ...good, value: good.key }), 409, "another value"],
      [await post(requests, asJson(keysIn("1")[0])), 421, "not served here"],
      [await post(requests, { ...good, credential: "no" }), 403, "not authorised"],
      [
        await post(requests, { ...good, credential: "crash" }),
        500,
        '"the service failed; the request may be sent again"',
      ],
      [await post(requests, { ...good, key: "zz" }), 400, "key"],
      [await post(requests, { ...good, value: "00" }), 400, "32 bytes"],
      [await post(requests, { ...good, more: 1 }), 400, "more"],
      [await post(requests, "{"), 400, "JSON"],
      [await post(requests, good, { "content-type": "text/plain" }), 415, "media type"],
      [await post(requests, " ".repeat(2 ** 20 + 1)), 413, "too large"],
      [await post(`${url}/v1/batches`, { requests: new Array(4097).fill(good) }), 400, "4096"],
      [await post(`${url}/v1/core/transactions`, good), 400, "octet-stream"],
      [
        await post(`${url}/v1/core/transactions`, "nonsense", { "content-type": "application/octet-stream" }),
        422,
        "file-kind",
      ],
      [await post(`${url}/v1/admin/split`, { prefix: "0" }), 403, "token"],
      [await post(`${url}/v1/admin/epoch`, {}, { authorization: "Bearer wrong" }), 403, "token"],
      [await fetch(`${url}/v1/proofs/0x${good.key}`), 200, "non-inclusion"],
      [await fetch(`${url}/v1/proofs/%zz`), 400, "escape"],
      [await fetch(`${url}/health`, { method: "HEAD" }), 200, ""],
      [await fetch(`${url}/v1/proofs/00`), 400, "key"],
      [await fetch(`${url}/v1/proofs/${good.key}?wait=60001`), 400, "60000"],
      [await fetch(`${url}/v1/proofs/${good.key}?wait=5`), 200, "non-inclusion"],
      [await fetch(`${url}/v1/archive/..%2fcore%2fsecrets.json`), 404, "no such file"],
      [await fetch(`${url}/v1/archive/lock`), 404, "no such file"],
      [await fetch(`${url}/v2`), 404, "no such route"],
    ]) {
      expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(cause)]);
    }
  });

  test("pushes back when a queue is full, and reports it", async () => {
    const { folder, genesis } = newNetwork();
    const { url } = await service(folder, { queueLimit: 2 }, false);
    const client = new NetworkClient(genesis, url);
    const batch = keysIn("", 3);
    expect(await client.submitAll(batch)).toMatchObject([
      { result: "queued" },
      { result: "queued" },
      { result: "failed", status: 503 },
    ]);
    await expect(client.submit(batch[2])).rejects.toThrow(Unavailable);
    expect((await post(`${url}/v1/requests`, asJson(batch[2]))).headers.get("retry-after")).toBe("1");
    expect(await client.status()).toMatchObject({
      core: "embedded",
      round: 0,
      serving: [{ prefix: "", queued: 2 }],
    });
    const metrics = await (await fetch(`${url}/metrics`)).text();
    expect(metrics).toContain('rsmt_shard_queued{shard="all"} 2\n');
    expect(metrics).toContain('rsmt_http_responses_total{route="/v1/requests",status="503"} 2\n');
  });

  test("is unhealthy without its core, and finds it at another address", async () => {
    const { folder } = newNetwork();
    const core = await service(folder, { role: "core" });
    const spare = closing(await listen({ genesis: core.node.genesis, link: core.node.core }));
    const shard = await service(folder, { role: "shard", core: remoteCore(core.url, spare.url) });
    const health = (status) =>
      vi.waitFor(async () => expect((await fetch(`${shard.url}/health`)).status).toBe(status), waitMs);
    await health(200);
    await core.listener.close();
    const [binding] = keysIn("");
    await shard.node.submit(binding);
    await shard.node.recorded(binding.key);
    await spare.close();
    await health(503);
  });

  test("answers those who wait before it stops", async () => {
    const { folder, genesis } = newNetwork();
    const { node, listener } = await service(folder);
    const waits = vi.spyOn(node, "recorded");
    const waiting = new NetworkClient(genesis, listener.url).prove(keysIn("")[0].key, { waitMs });
    await vi.waitFor(() => expect(waits).toHaveBeenCalled(), waitMs);
    await listener.close();
    expect((await waiting).relation).toBe("non-inclusion");
  });
});

test("a core or an archive that answers nonsense is unavailable", async () => {
  const { url } = await stubService(rehearse().genesis, () => ({ json: { rounds: "many" } }));
  await expect(remoteCore(url).latest()).rejects.toThrow(Unavailable);
  await expect(remoteArchive(url).summary()).rejects.toThrow(Unavailable);
});
