/**
 * The typed client. It sends each key to the service that has its shard, and believes no proof that it has
 * not verified from the genesis.
 *
 * @module
 */
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { isKey } from "../../../spec/1-hashing/suite.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import { covers, isPrefix, type Prefix } from "../../../spec/9-network/scheme.js";
import type { TrustBase } from "../../../spec/9-network/trust-base.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { InputError } from "../../base/input-error.js";
import { type VerifiedKey, verifyKeyProof } from "../../verifiers/key-proof.js";
import { Misdirected, Unavailable } from "../protocol/errors.js";
import { MAX_BATCH_REQUESTS, MAX_JSON_BYTES, type RequestOutcome } from "../protocol/http.js";
import { KEY_PROOF } from "../protocol/proofs.js";
import type { Admission, Request } from "../protocol/request.js";
import type { ServiceStatus } from "../protocol/status.js";
import { Endpoint } from "./endpoint.js";

/** A verified statement, with the file that proves it to anyone who has the genesis. */
export type ProvedKey = VerifiedKey & { readonly proof: Uint8Array };

function toJson({ key, value, credential }: Request): object {
  return { key: bytesToHex(key), value: bytesToHex(value), credential };
}

/**
 * A client of one network, at one service or at one for each group of shards.
 *
 * @example
 * ```ts
 * const client = new NetworkClient(genesis, "http://127.0.0.1:8640");
 * await client.submit({ key, value });
 * const { relation, round } = await client.prove(key, { waitMs: 30_000 });
 * ```
 */
export class NetworkClient {
  readonly genesis: Genesis;
  readonly #endpoints: Endpoint[];
  /** Who serves which prefix. A split keeps it true; a shard that moves is looked for again. */
  readonly #routes = new Map<Prefix, Endpoint>();
  /** The longest that has been verified. */
  #trustBase: TrustBase = [];

  constructor(genesis: Genesis, ...urls: string[]) {
    if (urls.length === 0) throw new InputError("a client needs the URL of a service");
    this.genesis = genesis;
    this.#endpoints = urls.map((url) => new Endpoint(url));
  }

  /** What the first service says of itself. Unlike a proof, it is not verified. */
  status(): Promise<ServiceStatus> {
    return this.#statusOf(this.#endpoints[0]);
  }

  /**
   * Resolves once the shard has the request on its disk. Throws a `Rejection` if the key has another value,
   * and `Unavailable` if the request should be sent again later, which is always safe.
   */
  submit(request: Request): Promise<Admission> {
    return this.#ask(request.key, async (endpoint) => {
      return (await endpoint.json<{ result: Admission }>("/v1/requests", { body: toJson(request) })).result;
    });
  }

  /** Submits many requests in few calls, and gives an outcome for each, in order. */
  async submitAll(requests: readonly Request[]): Promise<RequestOutcome[]> {
    const calls = new Map<Endpoint, { positions: number[]; bytes: number }[]>();
    for (const [at, request] of requests.entries()) {
      const endpoint = await this.#endpointOf(request.key);
      const parts = calls.get(endpoint) ?? [];
      calls.set(endpoint, parts);
      // JSON spells a character in at most six bytes.
      const bytes = 128 + 2 * request.value.length + 6 * (request.credential?.length ?? 0);
      const last = parts.at(-1);
      if (
        last === undefined ||
        last.positions.length === MAX_BATCH_REQUESTS ||
        last.bytes + bytes > MAX_JSON_BYTES
      ) {
        parts.push({ positions: [at], bytes });
      } else {
        last.positions.push(at);
        last.bytes += bytes;
      }
    }
    const all: RequestOutcome[] = new Array(requests.length);
    const sending = [...calls].map(async ([endpoint, parts]) => {
      for (const { positions } of parts) {
        const body = { requests: positions.map((at) => toJson(requests[at])) };
        const { outcomes } = await endpoint.json<{ outcomes?: RequestOutcome[] }>("/v1/batches", { body });
        if (outcomes?.length !== positions.length)
          throw new Unavailable(`${endpoint.url} left requests unanswered`);
        for (const [i, at] of positions.entries()) all[at] = outcomes[i];
      }
    });
    await Promise.all(sending);
    if (all.some((outcome) => outcome.result === "failed" && outcome.status === 421)) this.#routes.clear();
    return all;
  }

  /** Fetches and verifies a key's proof. With `waitMs`, a key that is absent is awaited for up to that long. */
  async prove(key: Uint8Array, { waitMs = 0 } = {}): Promise<ProvedKey> {
    const path = `/v1/proofs/${bytesToHex(key)}?wait=${waitMs}`;
    const { proof: hex } = await this.#ask(key, (endpoint) => endpoint.json<{ proof?: unknown }>(path));
    if (typeof hex !== "string" || hex.length % 2 === 1 || /[^0-9a-f]/.test(hex)) {
      throw new Rejection("encoding", "the service's proof is not hex");
    }
    const file = hexToBytes(hex);
    const verified = verifyKeyProof(file, this.genesis, key, this.#trustBase);
    this.#trustBase = verified.trustBase;
    // The file's copies of the known epochs were not checked, and whoever gets it next will need them.
    const proof = KEY_PROOF.decode(file);
    const trustBase = verified.trustBase.slice(0, proof.certificate.seal?.epoch ?? 0);
    return { ...verified, proof: KEY_PROOF.encode({ ...proof, trustBase }) };
  }

  async #ask<T>(key: Uint8Array, call: (endpoint: Endpoint) => Promise<T>): Promise<T> {
    try {
      return await call(await this.#endpointOf(key));
    } catch (error) {
      if (!(error instanceof Misdirected)) throw error;
      this.#routes.clear();
      return call(await this.#endpointOf(key));
    }
  }

  async #statusOf(endpoint: Endpoint): Promise<ServiceStatus> {
    const status = await endpoint.json<ServiceStatus>("/v1/status");
    if (status.genesis !== bytesToHex(this.genesis.digest)) {
      throw new Rejection("network", `${endpoint.url} serves another network`);
    }
    return status;
  }

  async #endpointOf(key: Uint8Array): Promise<Endpoint> {
    if (!isKey(this.genesis.suite, key)) throw new InputError("a key is 32 bytes");
    const known = (): Endpoint | undefined => [...this.#routes].find(([prefix]) => covers(prefix, key))?.[1];
    let failure: unknown;
    for (const endpoint of this.#endpoints) {
      if (known() !== undefined) break;
      try {
        const { serving } = await this.#statusOf(endpoint);
        for (const { prefix } of serving) if (isPrefix(prefix)) this.#routes.set(prefix, endpoint);
      } catch (error) {
        failure ??= error;
      }
    }
    const endpoint = known();
    if (endpoint === undefined) throw failure ?? new Misdirected("none of the services has the key's shard");
    return endpoint;
  }
}
