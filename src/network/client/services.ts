/**
 * The services of one network, and which of them to ask about a key. Several may have the same shard: when one
 * fails the next is asked, and when one is slow the next is asked beside it. Every question can safely be put twice.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import type { Prefix } from "../../../spec/9-network/scheme.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { within } from "../../base/deadline.js";
import { InputError } from "../../base/input-error.js";
import { Misdirected, Unavailable } from "../protocol/errors.js";
import type { ServiceStatus } from "../protocol/status.js";
import { Endpoint } from "./endpoint.js";

/** How long a service has to itself, unless the deadline is nearer. */
const PATIENCE_MS = 2000;

/** The service answered truly, but for an earlier round than the client needs. */
export class Lagging extends Unavailable {}

export interface Inquiry<T> {
  /** The first bits of the key that it is about, in binary digits. Without them, any service can answer. */
  readonly bits?: string;
  readonly timeoutMs: number;
  readonly signal: AbortSignal | undefined;
  /** Services that are not to be asked. */
  readonly except?: readonly Endpoint[];
  ask(endpoint: Endpoint, signal: AbortSignal): Promise<T>;
  /** Whether an error of `ask` is itself the answer, so that no other service is asked. */
  isAnswer?(error: unknown): boolean;
}

/** When all have failed, the caller hears of the one that leaves most hope, and of a wrong address last. */
function mostTelling(failures: readonly unknown[]): unknown {
  return (
    failures.find((error) => error instanceof Lagging) ??
    failures.find((error) => error instanceof Unavailable) ??
    failures.find((error) => !(error instanceof Misdirected)) ??
    new Misdirected("none of the services has the key's shard")
  );
}

export class Services {
  readonly #all: readonly Endpoint[];
  readonly #genesis: Genesis;
  /** The last to answer comes first, and the last to fail comes last. */
  #preferred: readonly Endpoint[];
  /** What each says that it serves. A split keeps it true; a shard that moves is looked for again. */
  readonly #serving = new Map<Endpoint, ReadonlySet<Prefix>>();

  constructor(genesis: Genesis, urls: readonly string[]) {
    if (urls.length === 0) throw new InputError("a client needs the URL of a service");
    this.#genesis = genesis;
    this.#all = urls.map((url) => new Endpoint(url));
    this.#preferred = this.#all;
  }

  async statusOf(endpoint: Endpoint, signal: AbortSignal): Promise<ServiceStatus> {
    const status = await endpoint.json<ServiceStatus>("/v1/status", { signal });
    if (status.genesis !== bytesToHex(this.#genesis.digest)) {
      throw new Rejection("network", `${endpoint.url} serves another network`);
    }
    const shards = Array.isArray(status.serving) ? status.serving : [];
    this.#serving.set(endpoint, new Set(shards.map((shard) => shard?.prefix)));
    return status;
  }

  /** The service that would be asked first, if one is known to have the key's shard. */
  serviceOf(bits: string, except: readonly Endpoint[]): Endpoint | undefined {
    return this.#preferred.find((endpoint) => !except.includes(endpoint) && this.#serves(endpoint, bits));
  }

  /** Learns what each of the other services has now, as far as they say so promptly. */
  async survey(
    except: readonly Endpoint[],
    { timeoutMs, signal: outer }: Pick<Inquiry<unknown>, "timeoutMs" | "signal">,
  ): Promise<void> {
    const others = this.#all.filter((endpoint) => !except.includes(endpoint));
    await within(Math.min(timeoutMs, PATIENCE_MS), outer, (signal) =>
      Promise.allSettled(others.map((endpoint) => this.statusOf(endpoint, signal))),
    );
  }

  /** Has the service asked again what it serves, before it is next used. */
  forget(endpoint: Endpoint): void {
    this.#serving.delete(endpoint);
  }

  /** The first answer. Throws `Unavailable` at the deadline, and the signal's reason if that aborts. */
  firstAnswer<T>(inquiry: Inquiry<T>): Promise<T> {
    const { timeoutMs, signal: outer } = inquiry;
    return within(timeoutMs, outer, async (signal) => {
      try {
        return await this.#race(inquiry, signal);
      } catch (error) {
        outer?.throwIfAborted();
        if (!signal.aborted) throw error;
        // The shard may have moved away from a service that no longer answers.
        this.#serving.clear();
        throw new Unavailable(`no service answered within ${timeoutMs} ms`);
      }
    });
  }

  #serves(endpoint: Endpoint, bits: string): boolean {
    const prefixes = this.#serving.get(endpoint);
    for (let length = 0; prefixes !== undefined && length <= bits.length; length++) {
      if (prefixes.has(bits.slice(0, length))) return true;
    }
    return false;
  }

  #race<T>({ bits, timeoutMs, except = [], ask, isAnswer }: Inquiry<T>, signal: AbortSignal): Promise<T> {
    const isFit = (endpoint: Endpoint): boolean => bits === undefined || this.#serves(endpoint, bits);
    const candidates = (bits === undefined ? this.#all : this.#preferred).filter(
      (one) => !except.includes(one),
    );
    const hopeful = candidates.filter((endpoint) => isFit(endpoint) || !this.#serving.has(endpoint));
    const queue = [...hopeful, ...candidates.filter((endpoint) => !hopeful.includes(endpoint))];
    const patienceMs = Math.min(PATIENCE_MS, timeoutMs / (hopeful.length + 1));
    const without = (endpoint: Endpoint): Endpoint[] => this.#preferred.filter((other) => other !== endpoint);

    return new Promise((resolve, reject) => {
      const failures: unknown[] = [];
      let timer: ReturnType<typeof setTimeout> | undefined;
      signal.addEventListener("abort", () => clearTimeout(timer));

      const askNext = async (): Promise<void> => {
        clearTimeout(timer);
        const endpoint = queue.shift();
        if (endpoint === undefined) return;
        if (hopeful.includes(queue[0])) timer = setTimeout(askNext, patienceMs);
        let wasAsked = false;
        try {
          if (!isFit(endpoint)) await this.statusOf(endpoint, signal);
          if (!isFit(endpoint)) throw new Misdirected(`${endpoint.url} does not have the key's shard`);
          wasAsked = true;
          resolve(await ask(endpoint, signal));
          this.#preferred = [endpoint, ...without(endpoint)];
        } catch (error) {
          if (signal.aborted) return reject(error);
          if (wasAsked && error instanceof Misdirected) this.forget(endpoint);
          this.#preferred = [...without(endpoint), endpoint];
          if (wasAsked && isAnswer?.(error)) return reject(error);
          if (failures.push(error) === candidates.length) return reject(mostTelling(failures));
          await askNext();
        }
      };
      askNext();
    });
  }
}
