/**
 * The typed client. It believes no proof that it has not verified from the genesis and held against all that it
 * knows, and it never goes back to an earlier round of a shard.
 *
 * @module
 */
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import type { KeyProof } from "../../../spec/9-network/key-proof.js";
import { MAX_PREFIX_BITS } from "../../../spec/9-network/scheme.js";
import { formatBits } from "../../../spec/primitives/bits.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { takeBytes } from "../../base/arguments.js";
import { within } from "../../base/deadline.js";
import { InputError } from "../../base/input-error.js";
import { checkGenesisArgument, checkNumericOptions, demand } from "../../verifiers/expectations.js";
import { acceptTestimony, type VerifiedKey } from "../../verifiers/key-proof.js";
import { Contradicted, Knowledge } from "../../verifiers/knowledge.js";
import { MAX_WAIT_MS, type RequestOutcome } from "../protocol/http.js";
import { KEY_PROOF } from "../protocol/proofs.js";
import type { Admission, Request } from "../protocol/request.js";
import type { ServiceStatus } from "../protocol/status.js";
import type { Endpoint } from "./endpoint.js";
import { type Inquiry, Lagging, Services } from "./services.js";
import { letterOf, sendAll, sendOne } from "./submission.js";

/** The time for one exchange with the services, where the caller names none. */
const TIMEOUT_MS = 30_000;
/** How long after the end of a wait its answer may take. */
const GRACE_MS = 1500;
/** How often a service that lags is asked again. */
const POLL_MS = 100;

/** A verified statement, with the file that proves it to anyone who has the genesis. */
export type ProvedKey = VerifiedKey & { readonly proof: Uint8Array };

export interface CallOptions {
  /** Ends the call, which then throws the signal's reason. */
  readonly signal?: AbortSignal;
  /** After this long the call throws `Unavailable`. By default each exchange with the services has 30 s. */
  readonly timeoutMs?: number;
}

export interface ProveKeyOptions extends CallOptions {
  /** How long to wait for an absent key, or for a service that lags. The default deadline is then 1.5 s later. */
  readonly waitMs?: number;
  /** An answer from before this round is not taken. */
  readonly minRound?: number;
}

/** Starts the clock of a call, and gives the limits of each of its exchanges. */
function limitsOf(
  signal: AbortSignal | undefined,
  timeoutMs: number | undefined,
): () => Pick<Inquiry<unknown>, "signal" | "timeoutMs"> {
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function") {
    throw new InputError("the signal must be an AbortSignal");
  }
  const start = performance.now();
  return () => ({
    signal,
    timeoutMs:
      timeoutMs === undefined ? TIMEOUT_MS : Math.max(0, Math.ceil(start + timeoutMs - performance.now())),
  });
}

function takeOptions(options: CallOptions): ReturnType<typeof limitsOf> {
  checkNumericOptions(options, "timeoutMs");
  return limitsOf(options.signal, options.timeoutMs);
}

async function fetchProof(
  endpoint: Endpoint,
  key: Uint8Array,
  waitMs: number,
  signal: AbortSignal,
): Promise<KeyProof> {
  const path = `/v1/proofs/${bytesToHex(key)}?wait=${waitMs}`;
  const { proof: hex } = await endpoint.json<{ proof?: unknown }>(path, { signal });
  if (typeof hex !== "string" || hex.length % 2 === 1 || /[^0-9a-f]/.test(hex)) {
    throw new Rejection("encoding", "the service's proof is not hex");
  }
  const proof = KEY_PROOF.decode(hexToBytes(hex));
  demand("key", proof.key, key);
  return proof;
}

/**
 * A client of one network. Give it the URL of every service: one for each group of shards, and any replicas.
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
  readonly #services: Services;
  #knowledge: Knowledge;

  constructor(genesis: Genesis, ...urls: string[]) {
    checkGenesisArgument(genesis);
    this.genesis = genesis;
    this.#services = new Services(genesis, urls);
    this.#knowledge = new Knowledge(genesis);
  }

  /** A client that knows what another knew when it was saved. Keep those bytes as safe from change as the genesis. */
  static restore(saved: Uint8Array, genesis: Genesis, ...urls: string[]): NetworkClient {
    const client = new NetworkClient(genesis, ...urls);
    client.#knowledge = Knowledge.restore(genesis, takeBytes(saved, "the saved knowledge"));
    return client;
  }

  /** All that this client has learnt, for `restore` or for `verifyKeyProof`. */
  save(): Uint8Array {
    return this.#knowledge.save();
  }

  /** What the first service that answers says of itself. Unlike a proof, it is not verified. */
  async status(options: CallOptions = {}): Promise<ServiceStatus> {
    const services = this.#services;
    const limits = takeOptions(options)();
    return services.firstAnswer({
      ...limits,
      ask: (endpoint, signal) => services.statusOf(endpoint, signal),
    });
  }

  /**
   * Resolves once the shard has the request on its disk. Throws a `Rejection` if the key has another value,
   * and `Unavailable` if the request should be sent again later, which is always safe.
   */
  async submit(request: Request, options: CallOptions = {}): Promise<Admission> {
    return sendOne(this.#services, letterOf(request, "the request"), takeOptions(options));
  }

  /** Submits many requests in few calls, and gives an outcome for each, in order. */
  async submitAll(requests: readonly Request[], options: CallOptions = {}): Promise<RequestOutcome[]> {
    if (!Array.isArray(requests)) throw new InputError("the requests must be an array");
    const letters = Array.from(requests, (request, i) => letterOf(request, `request ${i}`));
    return sendAll(this.#services, letters, takeOptions(options));
  }

  /**
   * Fetches and verifies a key's proof. Throws `Contradicted`, with the evidence, if it conflicts with what this
   * client knows, and `Unavailable` if every service of the shard is behind that.
   */
  async prove(key: Uint8Array, options: ProveKeyOptions = {}): Promise<ProvedKey> {
    const own = takeBytes(key, "the key", 32);
    checkNumericOptions(options, "timeoutMs", "waitMs", "minRound");
    const { waitMs = 0, minRound = 0, timeoutMs = waitMs > 0 ? waitMs + GRACE_MS : undefined } = options;
    const limits = limitsOf(options.signal, timeoutMs);
    const until = performance.now() + waitMs;
    const waitLeft = (): number => Math.max(0, Math.ceil(until - performance.now()));

    for (;;) {
      const isLastWait = waitLeft() <= MAX_WAIT_MS;
      try {
        const proved = await this.#services.firstAnswer({
          bits: formatBits(own, MAX_PREFIX_BITS),
          ...limits(),
          // No other service can make up for a quorum that cheats.
          isAnswer: (error) => error instanceof Contradicted,
          ask: (endpoint, signal) =>
            this.#freshProof(endpoint.url, own, minRound, () =>
              fetchProof(endpoint, own, Math.min(waitLeft(), MAX_WAIT_MS), signal),
            ),
        });
        if (isLastWait || proved.relation === "inclusion") return proved;
      } catch (error) {
        if (!(error instanceof Lagging) || Math.min(waitLeft(), limits().timeoutMs) < 2 * POLL_MS)
          throw error;
      }
      await within(
        POLL_MS,
        options.signal,
        (signal) => new Promise((wake) => signal.addEventListener("abort", wake)),
      );
    }
  }

  async #freshProof(
    url: string,
    key: Uint8Array,
    minRound: number,
    fetch: () => Promise<KeyProof>,
  ): Promise<ProvedKey> {
    const knowledge = this.#knowledge;
    const bits = formatBits(key, MAX_PREFIX_BITS);
    for (;;) {
      const leastAtStart = knowledge.leastRound(bits);
      const testimony = knowledge.examine(await fetch());
      const { proof, statement, trustBase } = testimony;
      // Otherwise a service could hide a key behind an old round, or a retired quorum sign what it likes for one.
      const least = Math.max(minRound, knowledge.leastRound(proof.certificate.prefix));
      if (statement.round >= least) {
        // The file has the client's own copies of the known epochs, and any handover after them, which may be evidence.
        return { ...acceptTestimony(knowledge, testimony), proof: KEY_PROOF.encode({ ...proof, trustBase }) };
      }
      // An answer that another overtook on its way is no sign of lag.
      if (knowledge.leastRound(bits) === leastAtStart) {
        throw new Lagging(
          `${url} answers for round ${statement.round}, and the client needs round ${least} or later`,
        );
      }
    }
  }
}
