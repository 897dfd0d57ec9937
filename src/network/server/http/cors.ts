/**
 * Which pages of other origins a browser lets call a route. No route heeds cookies, so none is sent.
 *
 * @module
 */
import type { IncomingHttpHeaders } from "node:http";
import { InputError } from "../../../base/input-error.js";
import type { Route } from "./route.js";

/** An origin as browsers send it, or `*`. */
export function parseOrigin(text: string): string {
  if (text === "*") return text;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // Wallets that are browser extensions have a scheme of their own, for which `url.origin` is "null".
  const origin = url?.host ? `${url.protocol}//${url.host}` : undefined;
  if (origin !== undefined && !origin.includes("*") && [origin, `${origin}/`].includes(url?.href ?? ""))
    return origin;
  throw new InputError(`${text} is not an origin, such as https://wallet.example, nor *`);
}

/** The headers of an answer, or of the answer to a browser that asks first. */
export function corsHeaders(
  access: Route["access"],
  allowed: readonly string[],
  headers: IncomingHttpHeaders,
): Record<string, string> {
  if (access === "private") return {};
  const origin =
    access === "read" || allowed.includes("*") ? "*" : allowed.find((one) => one === headers.origin);
  const vary: Record<string, string> = origin === "*" ? {} : { vary: "origin" };
  if (origin === undefined) return vary;
  const granted = { ...vary, "access-control-allow-origin": origin };
  if (headers["access-control-request-method"] === undefined) {
    return { ...granted, "access-control-expose-headers": "retry-after" };
  }
  // The wildcard does not cover the header in which a gateway may want its token.
  return { ...granted, "access-control-allow-headers": "*, authorization", "access-control-max-age": "7200" };
}
