/**
 * From a request to its route's handler: finds the route, and checks each part of the request against its schema.
 *
 * @module
 */
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import type { z } from "zod";
import { InputError } from "../../../base/input-error.js";
import { messageOf } from "../../protocol/errors.js";
import { BINARY, MAX_JSON_BYTES } from "../../protocol/http.js";
import { turnForLongTask } from "../turns.js";
import { HttpError, type HttpReply, JSON_TYPE, type Route, type RouteRequest } from "./route.js";
import type { Traffic } from "./traffic.js";

interface Match {
  readonly route: Route;
  /** As they were sent, with their escapes. */
  readonly params: Record<string, string>;
  readonly search: string;
}

export function router(routes: readonly Route[]): (method: string, url: string) => Match | undefined {
  const patterns = routes.map(({ path }) => {
    const source = path
      .replaceAll(".", "\\.")
      .replace(/\{(\w+)\}/g, "(?<$1>[^/]*)")
      .replace(/\{(\w+)\*\}$/, "(?<$1>.*)");
    return new RegExp(`^${source}$`);
  });
  return (method, url) => {
    // A proxy may send the whole URL.
    const [, path, search] = /^(?:https?:\/\/[^/?]*)?([^?]*)(.*)$/is.exec(url) as string[];
    for (const [i, route] of routes.entries()) {
      const found = route.method === (method === "HEAD" ? "GET" : method) && patterns[i].exec(path);
      if (found) return { route, params: { ...found.groups }, search };
    }
    return undefined;
  };
}

/** A message may quote the sender's field names, which can be of any length. */
const MAX_MESSAGE_LENGTH = 300;

function conforming(part: string, schema: z.ZodType | undefined, value: unknown): unknown {
  const result = schema?.safeParse(value);
  if (result?.error === undefined) return result?.data;
  const [{ path, message }] = result.error.issues;
  throw new InputError(`${[part, ...path].join("/")}: ${message}`.slice(0, MAX_MESSAGE_LENGTH));
}

function unescaped(params: Record<string, string>): Record<string, string> {
  try {
    return Object.fromEntries(Object.entries(params).map(([name, text]) => [name, decodeURIComponent(text)]));
  } catch {
    throw new InputError("the path has a malformed escape");
  }
}

/** Checking a body of this size takes a millisecond. */
const LARGE_BODY_BYTES = 2 ** 15;

function parseBody(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    throw new InputError(`the body is not JSON: ${messageOf(error)}`);
  }
}

const NO_BYTES = new Uint8Array();

/** Node makes a controller's signal when it is first read, at more cost than most answers have. Few handlers read it. */
class Parts implements RouteRequest<unknown, unknown, unknown> {
  readonly params: unknown;
  readonly query: unknown;
  readonly headers: IncomingHttpHeaders;
  body: unknown;
  upload: Uint8Array = NO_BYTES;
  readonly #call: AbortController;

  constructor({ route, params, search }: Match, headers: IncomingHttpHeaders, call: AbortController) {
    this.params = route.params && conforming("params", route.params, unescaped(params));
    this.query =
      route.query && conforming("query", route.query, Object.fromEntries(new URLSearchParams(search)));
    this.headers = headers;
    this.#call = call;
  }

  get signal(): AbortSignal {
    return this.#call.signal;
  }
}

export async function dispatch(
  match: Match,
  request: IncomingMessage,
  traffic: Traffic,
  call: AbortController,
): Promise<HttpReply> {
  const [{ route }, { headers }] = [match, request];
  route.guard?.(headers);
  const parts = new Parts(match, headers, call);
  if (route.method === "GET") return route.handle(parts);

  // A page can post plain text or a form to any address without asking. It cannot post either of our types.
  const expected = route.upload === undefined ? JSON_TYPE : (route.uploadType ?? BINARY);
  const type = headers["content-type"]?.split(";")[0].trim().toLowerCase();
  if (type !== expected) {
    const status = type === undefined || type === JSON_TYPE ? 400 : 415;
    throw new HttpError(status, `this route takes a body of the media type ${expected}`);
  }
  return traffic.receive(request, route.upload ?? route.bodyLimit ?? MAX_JSON_BYTES, async (bytes) => {
    if (route.upload !== undefined) parts.upload = bytes;
    else {
      if (bytes.length > LARGE_BODY_BYTES) await turnForLongTask();
      parts.body = conforming("body", route.body, parseBody(bytes));
    }
    return route.handle(parts);
  });
}
