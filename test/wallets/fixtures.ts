import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { InclusionProof } from "@unicitylabs/state-transition-sdk/lib/api/InclusionProof.js";
import { InclusionProofVerificationRule } from "@unicitylabs/state-transition-sdk/lib/transaction/verification/rule/InclusionProofVerificationRule.js";
import { vi } from "vitest";
import { encodeCbor } from "../../spec/10-wallets/cbor.js";
import { SPEND_REQUEST, stateIdOf } from "../../spec/10-wallets/request.js";
import { listen } from "../../src/network/server/http/server.js";
import { openNode } from "../../src/network/server/node.js";
import { decodeWalletFile } from "../../src/wallets/file.js";
import { closing } from "../network/fixtures.js";
import { sdkVerifiers } from "./wallet.js";

export const trustBaseIn = (folder) => JSON.parse(readFileSync(join(folder, "trust-base.json"), "utf8"));

/** Whether the SDK takes these bytes for a proof of the spend that they name. */
export async function sdkAccepts(bytes, trustBaseJson) {
  const verifiers = sdkVerifiers(trustBaseJson);
  try {
    const proof = InclusionProof.fromCBOR(bytes);
    const { transactionHash, expiresAt, lockScript, sourceStateHash } = proof.certificationData;
    const claimed = [transactionHash, expiresAt, lockScript, sourceStateHash];
    return (await InclusionProofVerificationRule.verify(...verifiers, proof, ...claimed)).status === "OK";
  } catch {
    return false;
  }
}

/** Calls a service's JSON-RPC, and hides nothing of its answers. */
export function caller(url) {
  const post = async (body, headers = {}) => {
    const response = await fetch(url, {
      method: "POST",
      body,
      headers: { "content-type": "application/json", ...headers },
    });
    return { http: response.status, ...(await response.json()) };
  };
  const call = (method, params, headers) =>
    post(JSON.stringify({ jsonrpc: "2.0", id: "7", method, params }), headers);
  const submit = (spend, headers) => {
    const request = SPEND_REQUEST.toItem({ stateId: stateIdOf(spend), spend, count: 0n });
    return call("certification_request", bytesToHex(encodeCbor(request)), headers);
  };
  const ask = (spend, method = "get_inclusion_proof.v2") =>
    call(method, { stateId: bytesToHex(stateIdOf(spend)) });
  return {
    url,
    post,
    call,
    submit,
    ask,
    status: async (spend) => (await submit(spend)).result.status,
    /** The reply for the spend's state, once it has a leaf. */
    proof: (spend) =>
      vi.waitFor(async () => {
        const reply = hexToBytes((await ask(spend)).result);
        if (decodeWalletFile(reply).spend === null) throw new Error("it has no leaf yet");
        return reply;
      }, 120_000),
  };
}

/** Opens a folder in this process, and serves it. Without `start` it makes no rounds of what it queues. */
export async function served(folder, { start = true, port = 0, ...options } = {}) {
  const node = closing(await openNode(folder, { batchMs: 0, isSingleThreaded: true, ...options }));
  const listener = closing(await listen(node, { port }));
  if (start) node.start();
  const close = async () => {
    await listener.close();
    await node.close();
  };
  return { node, close, ...caller(listener.url) };
}
