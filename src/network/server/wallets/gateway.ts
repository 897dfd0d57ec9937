/**
 * One URL for wallets, in front of shards that run apart. It keeps nothing and holds no key, so any number may run.
 * It needs no trust either: shards check requests, and wallets check proofs.
 *
 * @module
 */
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { bytesToHex } from "@noble/hashes/utils.js";
import { z } from "zod";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { encodeCbor } from "../../../../spec/10-wallets/cbor.js";
import { SPEND_REQUEST } from "../../../../spec/10-wallets/request.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { InputError } from "../../../base/input-error.js";
import type { Call } from "../../client/endpoint.js";
import { messageOf, Unavailable } from "../../protocol/errors.js";
import { withOpenApi } from "../http/openapi.js";
import { healthRoute } from "../http/status-routes.js";
import { type Listener, type ServingOptions, serveRoutes } from "../http/transport.js";
import { type Caller, RPC_CODES, RpcError, rpcRoute, type WalletMethods } from "./rpc.js";
import { Upstreams } from "./upstreams.js";

/** The SDK does not send a spend twice, so the gateway tries for as long as a shard may take to restart. */
const SUBMIT_PATIENCE_MS = 10_000;
const RETRY_MS = 250;

/** Errors that any other process would give too. */
const FINAL_CODES: readonly number[] = [RPC_CODES.badParameters, RPC_CODES.included];

const FINAL_STATUS = z.object({
  status: z.string().refine((status) => !["INVALID_SHARD", "SERVICE_NOT_READY"].includes(status)),
});
const HEIGHT = z.object({ blockNumber: z.string() });

interface Forwarded<Result> extends Pick<Call, "headers" | "signal"> {
  readonly method: string;
  readonly params: unknown;
  /** What a good result looks like. */
  readonly result: z.ZodType<Result>;
  readonly stateId?: Uint8Array;
}

/** Asks the processes of a shard one after another. No call does harm by arriving twice. */
async function forward<Result>(upstreams: Upstreams, call: Forwarded<Result>): Promise<Result> {
  const { method, params, headers, signal } = call;
  for (const upstream of upstreams.serving(call.stateId)) {
    try {
      const body = { jsonrpc: "2.0", id: 1, method, params };
      const { result, error } = await upstream.endpoint.json<{ result?: unknown; error?: RpcError }>("/", {
        body,
        headers,
        signal,
      });
      if (error && FINAL_CODES.includes(error.code)) throw new RpcError(error.code, String(error.message));
      return call.result.parse(result);
    } catch (error) {
      if (error instanceof RpcError || (error instanceof Rejection && error.rule === "unauthenticated"))
        throw error;
      if (signal?.aborted) break;
      upstream.trouble ??= messageOf(error);
    }
  }
  // The addresses and their troubles are the operator's business.
  throw new Unavailable("the shard does not answer just now; the call may be sent again");
}

function forwarding(upstreams: Upstreams): WalletMethods {
  const proofBy =
    (method: string) =>
    (stateId: Uint8Array, { signal }: Caller) =>
      forward(upstreams, {
        method,
        params: { stateId: bytesToHex(stateId) },
        result: z.string(),
        stateId,
        signal,
      });
  return {
    async submit(request, apiKey, { signal }) {
      const call = {
        method: "certification_request",
        params: bytesToHex(encodeCbor(SPEND_REQUEST.toItem(request))),
        result: FINAL_STATUS,
        stateId: request.stateId,
        headers: apiKey === undefined ? undefined : { "x-api-key": apiKey },
        signal,
      };
      for (const end = performance.now() + SUBMIT_PATIENCE_MS; ; await sleep(RETRY_MS)) {
        try {
          return (await forward(upstreams, call)).status;
        } catch (error) {
          if (!(error instanceof Unavailable) || signal.aborted || performance.now() > end) throw error;
        }
      }
    },
    spendProof: proofBy("get_inclusion_proof.v2"),
    absenceProof: proofBy("get_non_inclusion_proof.v1"),
    height: async ({ signal }) =>
      (await forward(upstreams, { method: "get_block_height", params: {}, result: HEIGHT, signal }))
        .blockNumber,
  };
}

/**
 * Serves wallets on behalf of the shards at these URLs, until the listener is closed. Several may serve one shard.
 *
 * @example
 * ```ts
 * import { readFileSync } from "node:fs";
 * const genesis = parseGenesis(readFileSync("net/genesis.json"));
 * const gateway = await listenAsGateway(genesis, ["http://127.0.0.1:8641", "http://127.0.0.1:8642"]);
 * console.log(gateway.url);
 * await gateway.close();
 * ```
 */
export async function listenAsGateway(
  genesis: Genesis,
  urls: readonly string[],
  options: Omit<ServingOptions, "allowOrigins"> = {},
): Promise<Listener> {
  if (genesis.walletNetwork === undefined)
    throw new InputError("a gateway is for a network made with --wallets");
  if (!Array.isArray(urls) || urls.length === 0)
    throw new InputError("a gateway needs the URLs of its shards");
  const upstreams = new Upstreams(genesis, urls, options.log);
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  await upstreams.survey(closing.signal);
  const routes = [rpcRoute(forwarding(upstreams), options.log), healthRoute(upstreams)];
  const listener = await serveRoutes(withOpenApi(routes), options);
  const watching = upstreams.watch(closing.signal);
  return {
    url: listener.url,
    async close() {
      closing.abort();
      await Promise.all([watching, listener.close()]);
    },
  };
}
