import { once } from "node:events";
import { createServer } from "node:http";
import { bytesToHex } from "@noble/hashes/utils.js";
import { onTestFinished } from "vitest";
import { KEY_PROOF } from "../../src/network/protocol/proofs.js";

export const proofReply = (proof) => ({ json: { proof: bytesToHex(KEY_PROOF.encode(proof)) } });

/** Never answers. */
export const stall = () => new Promise(() => {});

/**
 * A service that says what the test tells it to. `answer` gets each call but those for the status, which `calls`
 * records, and returns `{ status, headers, json }`.
 */
export async function stubService(genesis, answer, prefixes = [""]) {
  const stub = { url: "", answer, prefixes, calls: [] };
  const server = createServer(async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    const call = { path: request.url, body: text === "" ? undefined : JSON.parse(text) };
    const serving = stub.prefixes?.map((prefix) => ({ prefix }));
    const isStatus = call.path === "/v1/status" && serving !== undefined;
    if (!isStatus) stub.calls.push(call);
    const reply = isStatus
      ? { json: { genesis: bytesToHex(genesis.digest), serving } }
      : await stub.answer(call);
    response.writeHead(reply.status ?? 200, reply.headers).end(JSON.stringify(reply.json));
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, "listening");
  stub.url = `http://127.0.0.1:${server.address().port}`;
  return stub;
}
