/**
 * What the service and its clients agree on: limits, and how an error travels.
 *
 * @module
 */

import { Rejection } from "../../../spec/support/rejection.js";
import { REJECTION_RULES } from "../../../spec/support/rules.js";
import { InputError } from "../../base/input-error.js";
import { Misdirected, messageOf, Unavailable } from "./errors.js";

export const MAX_JSON_BYTES = 2 ** 20;
export const MAX_BATCH_REQUESTS = 4096;
export const MAX_CREDENTIAL_LENGTH = 4096;
export const MAX_WAIT_MS = 60_000;
export const BINARY = "application/octet-stream";

/** The body of every failure. */
export interface Failure {
  readonly status: number;
  readonly error: string;
  /** For a `Rejection`. */
  readonly rule?: string;
  readonly detail?: string;
  readonly statement?: string;
}

/** What became of one request of a batch. */
export type RequestOutcome =
  { readonly result: "queued" | "recorded" } | ({ readonly result: "failed" } & Failure);

const STATUS_OF_RULE: Record<string, number> = { conflict: 409, unauthenticated: 403 };

/** `undefined` for an error that is the service's own fault, whose words are not for strangers. */
export function failureOf(error: unknown): Failure | undefined {
  const message = messageOf(error);
  if (error instanceof Rejection) {
    const { rule, detail, statement } = error;
    return { status: STATUS_OF_RULE[rule] ?? 422, error: message, rule, detail, statement };
  }
  if (error instanceof InputError) return { status: 400, error: message };
  if (error instanceof Misdirected) return { status: 421, error: message };
  if (error instanceof Unavailable) return { status: 503, error: message };
  return undefined;
}

/** A timeout, "too early", "too many requests", and any fault of the server or of a proxy before it. */
function meansTryAgain(status: number): boolean {
  return status >= 500 || [408, 425, 429].includes(status);
}

/** `Retry-After` is a number of seconds, or a date. */
function delayOf(retryAfter: string): number | undefined {
  const ms = /^\d+$/.test(retryAfter) ? 1000 * Number(retryAfter) : Date.parse(retryAfter) - Date.now();
  return Number.isFinite(ms) ? Math.max(0, ms) : undefined;
}

/** The error that a failure stands for. Its fields come from the other side, so only strings are taken. */
export function errorOf({ status, rule, ...said }: Failure, retryAfter: string | null = null): Error {
  const [error, detail, statement] = [said.error, said.detail, said.statement].map((text) =>
    typeof text === "string" ? text : undefined,
  );
  const message = error ?? `status ${status}`;
  // Whatever the status, such as a proxy's 403 or 413, this header says that the refusal is for now.
  if (meansTryAgain(status) || retryAfter !== null) {
    return new Unavailable(message, { retryAfterMs: retryAfter === null ? undefined : delayOf(retryAfter) });
  }
  if (rule !== undefined) {
    // A later release may name a rule that this one does not know.
    return new Rejection(
      REJECTION_RULES.find((name) => name === rule) ?? "refused",
      detail ?? message,
      statement,
    );
  }
  return status === 421 ? new Misdirected(message) : new InputError(message);
}
