/**
 * A route is data: the schemas that check its requests are also those that describe it in OpenAPI.
 *
 * @module
 */
import type { IncomingHttpHeaders } from "node:http";
import { z } from "zod";
import { BINARY } from "../../protocol/http.js";

export const JSON_TYPE = "application/json";

export interface HttpReply {
  readonly status: number;
  readonly type: string;
  readonly content: Uint8Array;
}

/** One answer that a route may give: JSON of a schema, another media type, or with neither a `Failure`. */
interface Answer {
  readonly description: string;
  readonly schema?: z.ZodType;
  readonly type?: string;
}

export interface RouteRequest<Params, Query, Body> {
  readonly params: Params;
  readonly query: Query;
  readonly body: Body;
  /** Empty unless the route takes an upload. */
  readonly upload: Uint8Array;
  readonly headers: IncomingHttpHeaders;
  /** Aborts when the caller leaves or the service closes. */
  readonly signal: AbortSignal;
}

export interface Route<Params = unknown, Query = unknown, Body = unknown> {
  readonly method: "GET" | "POST";
  /** `{name}` stands for one segment, and a closing `{name*}` for all that is left. */
  readonly path: string;
  readonly summary: string;
  /** Which pages of other origins may call it: any, those that the operator allows, or none. */
  readonly access: "read" | "submit" | "private";
  readonly params?: z.ZodType<Params>;
  readonly query?: z.ZodType<Query>;
  /** The schema of a JSON body. */
  readonly body?: z.ZodType<Body>;
  /** The most bytes of a JSON body; 1 MiB by default. */
  readonly bodyLimit?: number;
  /** The most bytes of a binary body. */
  readonly upload?: number;
  /** JSON's, for a route that parses its body itself. */
  readonly uploadType?: typeof JSON_TYPE;
  readonly answers: Readonly<Record<number, Answer>>;
  /** Throws unless the caller has the bearer token. It runs before the body is read. */
  guard?(headers: IncomingHttpHeaders): void;
  handle(request: RouteRequest<Params, Query, Body>): HttpReply | Promise<HttpReply>;
}

/** Gives a handler the types of its schemas. */
export function defineRoute<Params, Query, Body>(declared: Route<Params, Query, Body>): Route {
  return declared;
}

/** A failure that only HTTP has a name for. */
export class HttpError extends Error {
  override readonly name = "HttpError";
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function textReply(text: string, type: string, status = 200): HttpReply {
  return { status, type, content: Buffer.from(text) };
}

export function jsonReply(value: unknown, status = 200): HttpReply {
  return textReply(JSON.stringify(value), `${JSON_TYPE}; charset=utf-8`, status);
}

export function bytesReply(content: Uint8Array, type = BINARY): HttpReply {
  return { status: 200, type, content };
}

/** From `least` to `most` bytes in hex of either case, with or without `0x`. */
export function hexField(least: number, most = least): z.ZodType<Uint8Array> {
  const [count, size] = least === most ? [`${most}`, `${most}`] : [`${least},${most}`, `${least} to ${most}`];
  return z
    .string()
    .regex(new RegExp(`^(0[xX])?([0-9a-fA-F]{2}){${count}}$`), `expected ${size} bytes in hex`)
    .transform((text) => new Uint8Array(Buffer.from(text.replace(/^0x/i, ""), "hex")));
}
