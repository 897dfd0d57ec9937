/**
 * The JSON-RPC 2.0 that Unicity's wallets speak, at `/`. A node and a gateway both answer it.
 *
 * @module
 */
import { z } from "zod";
import { SPEND_REQUEST, type SpendRequest } from "../../../../spec/10-wallets/request.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { decodeCbor } from "../../../wallets/decoding.js";
import { Misdirected, messageOf, Unavailable } from "../../protocol/errors.js";
import { failureOf } from "../../protocol/http.js";
import { defineRoute, type HttpReply, JSON_TYPE, jsonReply, type Route } from "../http/route.js";

/** A request has about 600 bytes. */
const MAX_CALL_BYTES = 2 ** 14;

/** The codes of JSON-RPC, as aggregator-go uses and extends them. */
export const RPC_CODES = {
  notJson: -32700,
  notCall: -32600,
  unknownMethod: -32601,
  wrongShard: -32602,
  internal: -32603,
  badParameters: -32000,
  unavailable: -32006,
  noSnapshot: -32020,
  included: -32022,
} as const;

export class RpcError extends Error {
  override readonly name = "RpcError";
  readonly code: number;

  constructor(code: number, message: string) {
    super(message);
    this.code = code;
  }
}

/** Its signal aborts when it leaves, and is made only if it is read. */
export type Caller = { readonly signal: AbortSignal };

/** Each may throw an `RpcError`, `Misdirected` or `Unavailable`. Replies are CBOR in hex. */
export interface WalletMethods {
  /** Resolves with one of the SDK's statuses. */
  submit(request: SpendRequest, apiKey: string | undefined, caller: Caller): Promise<string>;
  spendProof(stateId: Uint8Array, caller: Caller): Promise<string>;
  absenceProof(stateId: Uint8Array, caller: Caller): Promise<string>;
  height(caller: Caller): Promise<string>;
}

const ID = z.union([z.string(), z.number(), z.null()]);
const CALL = z.object({
  jsonrpc: z.literal("2.0"),
  id: ID.default(null),
  method: z.string(),
  params: z.unknown().optional(),
});
const ANSWER = z.object({
  jsonrpc: z.literal("2.0"),
  id: ID,
  result: z.unknown().optional(),
  error: z.object({ code: z.int(), message: z.string() }).optional(),
});
const UTF8 = new TextDecoder();

function bytesIn(json: unknown): Uint8Array | undefined {
  if (typeof json !== "string" || json.length % 2 !== 0 || !/^(0x)?[0-9a-f]*$/i.test(json)) return undefined;
  return Buffer.from(json.replace(/^0x/i, ""), "hex");
}

function stateIdIn(params: unknown): Uint8Array {
  const stateId = bytesIn((params as { stateId?: unknown } | undefined)?.stateId);
  if (stateId?.length === 32) return new Uint8Array(stateId);
  throw new RpcError(RPC_CODES.badParameters, 'expected {"stateId": 32 bytes in hex}');
}

function requestIn(params: unknown): SpendRequest {
  const data = bytesIn(params);
  if (data === undefined)
    throw new RpcError(RPC_CODES.badParameters, "expected the request's CBOR, as a string of hex");
  try {
    return decodeCbor(SPEND_REQUEST, data, "the request");
  } catch (error) {
    throw error instanceof Rejection ? new RpcError(RPC_CODES.badParameters, error.message) : error;
  }
}

function callIn(body: Uint8Array): z.output<typeof CALL> {
  let json: unknown;
  try {
    json = JSON.parse(UTF8.decode(body));
  } catch {
    throw new RpcError(RPC_CODES.notJson, "the body is not JSON");
  }
  const { data } = CALL.safeParse(json);
  if (data === undefined) throw new RpcError(RPC_CODES.notCall, "the body is not one call of JSON-RPC 2.0");
  return data;
}

function refusal(
  call: z.output<typeof CALL> | undefined,
  error: unknown,
  log?: (line: string) => void,
): HttpReply {
  const answer = (code: number, message: string, status = 200): HttpReply =>
    jsonReply({ jsonrpc: "2.0", id: call?.id ?? null, error: { code, message } }, status);
  if (error instanceof RpcError) return answer(error.code, error.message);
  if (error instanceof Misdirected) return answer(RPC_CODES.wrongShard, error.message);
  if (error instanceof Rejection && error.rule === "unauthenticated")
    return jsonReply({ ...failureOf(error), status: 401 }, 401);
  // The SDK goes on waiting for a proof after a 404, and after no other failure.
  const status = call?.method === "get_inclusion_proof.v2" ? 404 : 200;
  if (error instanceof Unavailable) return answer(RPC_CODES.unavailable, error.message, status);
  log?.(messageOf(error));
  return answer(RPC_CODES.internal, "the service failed; the request may be sent again", status);
}

export function rpcRoute(methods: WalletMethods, log?: (line: string) => void): Route {
  return defineRoute({
    method: "POST",
    path: "/",
    summary: "JSON-RPC 2.0 for Unicity's wallets",
    // A spend carries its owner's signature, so a page of any origin may send one.
    access: "read",
    upload: MAX_CALL_BYTES,
    uploadType: JSON_TYPE,
    answers: {
      200: { description: "The method's result, or its error.", schema: ANSWER },
      401: { description: "The operator's hook does not admit this X-API-Key." },
      404: { description: "The proof cannot be had just now.", schema: ANSWER },
    },
    async handle(caller) {
      const { upload, headers } = caller;
      let call: z.output<typeof CALL> | undefined;
      const result = (value: unknown): HttpReply =>
        jsonReply({ jsonrpc: "2.0", id: call?.id, result: value });
      try {
        call = callIn(upload);
        switch (call.method) {
          case "certification_request":
            return result({
              status: await methods.submit(requestIn(call.params), headers["x-api-key"]?.toString(), caller),
            });
          case "get_inclusion_proof.v2":
            return result(await methods.spendProof(stateIdIn(call.params), caller));
          case "get_non_inclusion_proof.v1":
            return result(await methods.absenceProof(stateIdIn(call.params), caller));
          case "get_block_height":
            return result({ blockNumber: await methods.height(caller) });
          default:
            throw new RpcError(RPC_CODES.unknownMethod, "this service has no such method");
        }
      } catch (error) {
        return refusal(call, error, caller.signal.aborted ? undefined : log);
      }
    },
  });
}
