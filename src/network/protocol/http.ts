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

/** The error that a failure stands for. Its fields come from the other side, so each is made a string. */
export function errorOf({ status, error, rule, detail, statement }: Failure): Error {
  const message = String(error ?? `status ${status}`);
  // A later release may name a rule that this one does not know.
  const known = REJECTION_RULES.find((name) => name === rule) ?? "refused";
  if (rule !== undefined && status < 500)
    return new Rejection(known, String(detail), statement && String(statement));
  if (status === 421) return new Misdirected(message);
  return status < 500 ? new InputError(message) : new Unavailable(message);
}
