import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { standingRoute } from "../../src/committee/standing.js";
import { listen } from "../../src/network/server/http/server.js";
import { openNode } from "../../src/network/server/node.js";
import { closing, newNetwork } from "./fixtures.js";

const [key, value] = ["11".repeat(32), "aa".repeat(32)];

async function described(service) {
  const { url } = closing(await listen(service, { adminToken: "token" }));
  const document = await (await fetch(`${url}/v1/openapi.json`)).json();
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  const ajv = new Ajv2020({ strict: false });
  const fits = ({ schema = {} }, json) => ajv.validate({ ...schema, components: document.components }, json);
  return { url, paths: document.paths, fits };
}

async function startedNode() {
  const node = closing(
    await openNode(newNetwork().folder, { batchMs: 0, threads: 1, isSingleThreaded: true }),
  );
  node.start();
  return node;
}

test("every operation of the description exists, and answers as described", async () => {
  const { url, paths, fits } = await described(await startedNode());
  const calls = [
    ["/v1/requests", 202, { key, value }],
    ["/v1/proofs/{key}", 200, undefined, `/v1/proofs/${key}?wait=60000`],
    ["/v1/proofs/{key}", 200, undefined, `/v1/proofs/${value}`],
    ["/v1/requests", 200, { key, value }],
    ["/v1/requests", 409, { key, value: key }],
    [
      "/v1/batches",
      200,
      {
        requests: [
          { key, value },
          { key, value: key },
        ],
      },
    ],
    ["/v1/admin/epoch", 200, {}],
    ["/v1/admin/split", 400, { prefix: "2" }],
    ["/v1/core/transactions", 422, new Uint8Array(9)],
    ["/v1/checkpoint", 422, new Uint8Array(9)],
    ["/v1/archive/{file}", 200, undefined, "/v1/archive/index%2F0"],
  ];
  for (const path of Object.keys(paths))
    if (!calls.some(([called]) => called === path)) calls.push([path, 200]);
  expect(calls.map(([path]) => path)).toEqual(
    expect.arrayContaining(["/v1/status", "/health", "/v1/archive"]),
  );

  for (const [path, status, body, target = path] of calls) {
    const method = body === undefined ? "get" : "post";
    const { requestBody, responses, security } = paths[path][method];
    const headers = { "content-type": Object.keys(requestBody?.content ?? {})[0] };
    if (security.length > 0) headers.authorization = "Bearer token";
    const response = await fetch(url + target, {
      method,
      headers,
      body: body instanceof Uint8Array ? body : JSON.stringify(body),
    });
    expect(response.status, path).toBe(status);
    const type = response.headers.get("content-type").split(";")[0];
    const content = (responses[status] ?? responses.default).content[type];
    expect(content, path).toBeDefined();
    if (type === "application/json") expect(fits(content, await response.json()), path).toBe(true);
  }
});

test("the description admits just the requests that the service does", async () => {
  const { url, paths, fits } = await described(await startedNode());
  const bodyOf = (path) => paths[path].post.requestBody.content["application/json"];
  for (const [request, isSound] of [
    [{ key: `0x${key}`, value: value.toUpperCase(), credential: "c" }, true],
    [{ key: value, value: "" }, true],
    [{ key }, false],
    [{ key: key.slice(2), value }, false],
    [{ key, value: "abc" }, false],
    [{ key, value: "00".repeat(1025) }, false],
    [{ key, value, more: 1 }, false],
    [null, false],
  ]) {
    for (const [path, body] of [
      ["/v1/requests", request],
      ["/v1/batches", { requests: [request] }],
    ]) {
      const headers = { "content-type": "application/json" };
      const { status } = await fetch(url + path, { method: "POST", headers, body: JSON.stringify(body) });
      expect([status !== 400, fits(bodyOf(path), body)], JSON.stringify(body)).toEqual([isSound, isSound]);
    }
  }
  expect(bodyOf("/v1/batches").schema).toMatchObject({
    required: ["requests"],
    properties: { requests: { maxItems: 4096 } },
  });
});

test("a validator describes its own routes, and not a shard's", async () => {
  const { genesis, core } = await startedNode();
  const { paths } = await described({
    genesis,
    link: core,
    ballots: {},
    routes: [standingRoute(() => ({}))],
  });
  expect(paths["/v1/core/ballots/{round}"].get.parameters).toMatchObject([
    { name: "round", in: "path", required: true },
  ]);
  expect(["/v1/core/standing" in paths, "/v1/requests" in paths]).toEqual([true, false]);
});
