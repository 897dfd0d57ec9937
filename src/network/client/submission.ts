/**
 * Sending requests to the shards. What a service says of them is only its word; a proof is the receipt.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";
import { MAX_PREFIX_BITS } from "../../../spec/9-network/scheme.js";
import { formatBits } from "../../../spec/primitives/bits.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { takeBytes } from "../../base/arguments.js";
import { InputError } from "../../base/input-error.js";
import { Unavailable } from "../protocol/errors.js";
import { errorOf, MAX_BATCH_REQUESTS, MAX_JSON_BYTES, type RequestOutcome } from "../protocol/http.js";
import type { Admission, Request } from "../protocol/request.js";
import type { Endpoint } from "./endpoint.js";
import type { Inquiry, Services } from "./services.js";

/** A request as it was when the caller made it. */
interface Letter {
  readonly bits: string;
  readonly json: { readonly key: string; readonly value: string; readonly credential?: string };
}

/** The limits of the next exchange with the services. */
type Limits = () => Pick<Inquiry<unknown>, "signal" | "timeoutMs">;

export function letterOf(request: Request, name: string): Letter {
  const key = takeBytes(request?.key, `the key of ${name}`, 32);
  const value = takeBytes(request.value, `the value of ${name}`);
  const { credential } = request;
  if (credential !== undefined && typeof credential !== "string") {
    throw new InputError(`the credential of ${name} must be a string`);
  }
  const json = { key: bytesToHex(key), value: bytesToHex(value), credential };
  return { bits: formatBits(key, MAX_PREFIX_BITS), json };
}

function isAdmission(result: unknown): result is Admission {
  return result === "queued" || result === "recorded";
}

export function sendOne(services: Services, { bits, json }: Letter, limits: Limits): Promise<Admission> {
  return services.firstAnswer({
    bits,
    ...limits(),
    isAnswer: (error) => error instanceof Rejection,
    async ask(endpoint, signal) {
      const { result } = await endpoint.json<{ result?: unknown }>("/v1/requests", { body: json, signal });
      if (!isAdmission(result)) throw new Unavailable(`${endpoint.url} left the request unanswered`);
      return result;
    },
  });
}

/** Cuts a list into parts that each fit one call. */
function partsOf(letters: readonly Letter[]): Letter[][] {
  const parts: Letter[][] = [];
  let room = 0;
  for (const letter of letters) {
    // JSON spells a character in at most six bytes.
    const bytes = 128 + letter.json.value.length + 6 * (letter.json.credential?.length ?? 0);
    if (bytes > room || parts[parts.length - 1].length === MAX_BATCH_REQUESTS) {
      parts.push([]);
      room = MAX_JSON_BYTES;
    }
    parts[parts.length - 1].push(letter);
    room -= bytes;
  }
  return parts;
}

async function askForOutcomes(
  endpoint: Endpoint,
  part: readonly Letter[],
  signal: AbortSignal,
): Promise<RequestOutcome[]> {
  const body = { requests: part.map(({ json }) => json) };
  const { outcomes } = await endpoint.json<{ outcomes?: RequestOutcome[] }>("/v1/batches", { body, signal });
  const isOutcome = (outcome?: RequestOutcome): boolean =>
    outcome?.result === "failed" || isAdmission(outcome?.result);
  if (Array.isArray(outcomes) && outcomes.length === part.length && outcomes.every(isOutcome))
    return outcomes;
  throw new Unavailable(`${endpoint.url} left requests unanswered`);
}

/** An outcome for each request, in order. What one service cannot take now, another that has the shard is offered. */
export async function sendAll(
  services: Services,
  all: readonly Letter[],
  limits: Limits,
): Promise<RequestOutcome[]> {
  const outcomes = new Map<Letter, RequestOutcome>();

  async function sendPart(part: readonly Letter[], except: readonly Endpoint[]): Promise<void> {
    const [endpoint, answers] = await services.firstAnswer({
      bits: part[0].bits,
      except,
      ...limits(),
      isAnswer: (error) => error instanceof Rejection,
      ask: async (asked, signal) => [asked, await askForOutcomes(asked, part, signal)] as const,
    });
    const untaken = part.filter((letter, i) => {
      const outcome = answers[i];
      outcomes.set(letter, outcome);
      if (outcome.result !== "failed") return false;
      if (outcome.status === 421) services.forget(endpoint);
      return outcome.status === 421 || errorOf(outcome) instanceof Unavailable;
    });
    if (untaken.length === 0) return;
    // If no other takes them either, their outcomes stand.
    const others = [...except, endpoint];
    await services.survey(others, limits());
    const offered = untaken.filter(({ bits }) => services.serviceOf(bits, others) !== undefined);
    await send(offered, others).catch(() => {});
    limits().signal?.throwIfAborted();
  }

  async function send(letters: readonly Letter[], except: readonly Endpoint[]): Promise<void> {
    const groups = new Map<Endpoint, Letter[]>();
    for (const letter of letters) {
      const { bits } = letter;
      const endpoint =
        services.serviceOf(bits, except) ??
        (await services.firstAnswer({ bits, except, ...limits(), ask: async (found) => found }));
      if (!groups.has(endpoint)) groups.set(endpoint, []);
      groups.get(endpoint)?.push(letter);
    }
    const sending = [...groups.values()].map(async (group) => {
      for (const part of partsOf(group)) await sendPart(part, except);
    });
    // Nothing is still being sent when the caller hears of a failure.
    for (const sent of await Promise.allSettled(sending)) if (sent.status === "rejected") throw sent.reason;
  }

  await send(all, []);
  return all.map((letter) => outcomes.get(letter) as RequestOutcome);
}
