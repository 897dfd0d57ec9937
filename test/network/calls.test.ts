/** How a client's calls behave behind proxies, with several services, and with whatever a caller passes. */
import { runInNewContext } from "node:vm";
import { bytesToHex } from "@noble/hashes/utils.js";
import { describe, expect, test } from "vitest";
import { InputError, Misdirected, NetworkClient, Unavailable } from "../../src/entry/client.js";
import * as verifiers from "../../src/entry/verify.js";
import { KEY_PROOF } from "../../src/network/protocol/proofs.js";
import { rehearse } from "./fixtures.js";
import { proofReply, stall, stubService } from "./service-stub.js";

const network = rehearse({ validators: 1 });
const { genesis } = network;
const [left, right] = ["0", "1"].flatMap((prefix) => network.bindings(prefix));
const { key } = left;
const stale = network.proof(key);
network.play([network.update("0", [left])]);
const proof = network.proof(key);
network.rewrite("0", []);
const erased = network.proof(key);

function honest({ path, body }) {
  if (path === "/v1/requests") return { json: { result: "queued" } };
  if (path === "/v1/batches") return { json: { outcomes: body.requests.map(() => ({ result: "queued" })) } };
  return proofReply(proof);
}

async function clientOf(...answers) {
  const services = await Promise.all(
    answers.map((each) => stubService(genesis, ...(Array.isArray(each) ? each : [each]))),
  );
  return [new NetworkClient(genesis, ...services.map(({ url }) => url)), ...services];
}

const CALLS = {
  status: (client, options) => client.status(options),
  submit: (client, options) => client.submit(left, options),
  submitAll: (client, options) => client.submitAll([left], options),
  prove: (client, options) => client.prove(key, options),
};

describe.each(Object.keys(CALLS))("%s", (name) => {
  const call = CALLS[name];

  test("ends at its deadline, or with its signal, behind a gateway that stalls", async () => {
    const [client, service] = await clientOf([stall, null]);
    await expect(call(client, { timeoutMs: 20 })).rejects.toThrow(Unavailable);
    const [caller, reason] = [new AbortController(), new Error("no longer wanted")];
    service.answer = () => {
      caller.abort(reason);
      return stall();
    };
    await expect(call(client, { signal: caller.signal })).rejects.toBe(reason);
    await expect(call(client, { signal: caller.signal })).rejects.toBe(reason);
  });

  test("is Unavailable when told to try again, with the delay", async () => {
    const [client, service] = await clientOf([honest, null]);
    for (const [status, after, retryAfterMs] of [
      [429, "7", 7000],
      [429, undefined, undefined],
      [408, "soon", undefined],
      [425, undefined, undefined],
      [503, "Wed, 21 Oct 2015 07:28:00 GMT", 0],
      [502, undefined, undefined],
      [403, "1", 1000],
    ]) {
      service.answer = () => ({
        status,
        headers: after && { "retry-after": after },
        json: { rule: "limit" },
      });
      await expect(call(client)).rejects.toMatchObject({ name: "Unavailable", retryAfterMs });
    }
  });

  test("moves on from a service that fails", async () => {
    for (const broken of [() => ({ status: 503 }), () => ({ status: 404 }), () => ({ json: {} })]) {
      const [client] = await clientOf([broken, null], broken, honest);
      await expect(call(client)).resolves.toBeDefined();
    }
  });
});

test("a wait sets the deadline of a proof", async () => {
  const [client, service] = await clientOf(stall);
  await expect(client.prove(key, { waitMs: 200 })).rejects.toThrow(/within 1\d{3} ms/);
  expect(Number(service.calls[0]?.path.split("wait=")[1] ?? 0)).toBeLessThanOrEqual(200);
});

test("a redirect is not followed", async () => {
  const [client, service] = await clientOf(() => ({ status: 307, headers: { location: "/elsewhere" } }));
  await expect(client.submit(left)).rejects.toThrow(Unavailable);
  expect(service.calls).toHaveLength(1);
});

describe("among several services", () => {
  test("one that lies or lags is passed over, and the one that answered is asked first from then on", async () => {
    const [client, ...services] = await clientOf(
      () => proofReply({ ...proof, path: null }),
      () => proofReply(stale),
      honest,
    );
    for (const _ of [1, 2]) expect((await client.prove(key, { minRound: 1 })).round).toBe(1);
    expect(services.map(({ calls }) => calls.length)).toEqual([1, 1, 2]);
  });

  test("one that stalls has the next asked beside it", async () => {
    const [client, stalled] = await clientOf(stall, honest);
    await Promise.all(["submit", "submitAll", "prove"].map((name) => CALLS[name](client)));
    const asked = stalled.calls.length;
    expect([await client.submit(left), stalled.calls.length]).toEqual(["queued", asked]);
  });

  test("a refusal, or evidence against a quorum, is an answer", async () => {
    const [client, first, second] = await clientOf(honest, honest);
    await client.prove(key);
    first.answer = () => proofReply(erased);
    await expect(client.prove(key)).rejects.toThrow(verifiers.Contradicted);
    second.answer = () => ({ status: 409, json: { rule: "conflict", detail: "it has another value" } });
    await expect(client.submit(left)).rejects.toMatchObject({ rule: "conflict" });
    expect([first.calls.length, second.calls.length]).toEqual([2, 1]);
  });

  test("each key goes to its own shard, wherever that has moved", async () => {
    const [client, zero, one] = await clientOf([honest, ["0"]], [honest, ["1"]]);
    await client.submitAll([left, right, left]);
    expect([zero, one].map(({ calls }) => calls.map(({ body }) => body.requests.length))).toEqual([[2], [1]]);
    Object.assign(zero, { prefixes: [], answer: () => ({ status: 421 }) });
    await expect(client.submit(left)).rejects.toThrow(Misdirected);
    one.prefixes = ["0", "1"];
    expect(await client.submit(left)).toBe("queued");
  });

  test("what one cannot queue is offered to another, and otherwise stays failed", async () => {
    const full = { result: "failed", status: 503, error: "the queue is full" };
    const taken = { result: "failed", status: 409, rule: "conflict" };
    const [client, , second] = await clientOf(
      () => ({ json: { outcomes: [full, taken, full] } }),
      [honest, ["0"]],
    );
    const [, , last] = await client.submitAll([left, left, right]);
    expect(last).toEqual(full);
    expect(second.calls.map(({ body }) => body.requests.length)).toEqual([1]);
  });
});

describe("arguments", () => {
  const file = KEY_PROOF.encode(proof);

  test("are used as they were at the call", async () => {
    const [client, service] = await clientOf(honest);
    const request = { key: key.slice(), value: Uint8Array.of(0) };
    const calls = [1, 2, 3].flatMap((n) => {
      request.value[0] = n;
      return [client.submit(request), client.submitAll([request])];
    });
    calls.push(client.prove(request.key));
    request.key.fill(0xff);
    await Promise.all(calls);
    const sent = service.calls.flatMap(({ body }) => body?.requests ?? body ?? []);
    expect(sent.map(({ value }) => value).sort()).toEqual(["01", "01", "02", "02", "03", "03"]);
    expect(new Set(sent.map((each) => each.key))).toEqual(new Set([bytesToHex(key)]));
  });

  test("may be bytes of another realm", async () => {
    const foreign = (bytes) => runInNewContext("Uint8Array.from(bytes)", { bytes });
    const [client] = await clientOf(honest);
    expect(await client.submit({ key: foreign(key), value: foreign(left.value) })).toBe("queued");
    expect((await client.prove(foreign(key))).value).toEqual(left.value);
    expect(verifiers.verifyKeyProof(foreign(file), genesis, foreign(key), foreign(client.save())).round).toBe(
      1,
    );
    const evidence = verifiers.findEvidence(foreign(file), foreign(KEY_PROOF.encode(erased)), genesis);
    expect(verifiers.verifyEvidence(foreign(evidence), genesis).key).toEqual(key);
  });

  test("of a wrong type are an InputError, and nothing is sent", async () => {
    const [client, service] = await clientOf(honest);
    const mistakes = [
      () => new NetworkClient("genesis.json", service.url),
      () => new NetworkClient(genesis, [service.url]),
      () => new NetworkClient(genesis),
      () => client.submit(),
      () => client.submit({ key, value: "00" }),
      () => client.submit({ key: key.slice(1), value: key }),
      () => client.submit({ ...left, credential: 7 }),
      () => client.submitAll(left),
      () => client.submitAll([left, { key: [...key], value: key }]),
      () => client.prove(bytesToHex(key)),
      () => client.prove(key, { waitMs: Number.POSITIVE_INFINITY }),
      () => client.status({ signal: {} }),
      () => client.status({ timeoutMs: "1" }),
    ];
    for (const mistake of mistakes)
      await expect((async () => mistake())(), String(mistake)).rejects.toThrow(InputError);
    expect(service.calls).toEqual([]);
  });
});
