/**
 * Errors on their way between threads. Copying one loses its class, by which callers decide what to do.
 *
 * @module
 */
import { Rejection } from "../../../../spec/support/rejection.js";
import { Damaged } from "../../../base/damaged.js";
import { InputError } from "../../../base/input-error.js";
import { messageOf } from "../../protocol/errors.js";

export type PackedError = Pick<Error, "name" | "message"> &
  Partial<Pick<Rejection, "rule" | "detail" | "statement" | "expected" | "found">>;

export function packError(error: unknown): PackedError {
  const fields = error instanceof Rejection ? { ...error } : {};
  return { ...fields, name: error instanceof Error ? error.name : "Error", message: messageOf(error) };
}

export function unpackError({
  name,
  message,
  rule,
  detail = "",
  statement,
  expected,
  found,
}: PackedError): Error {
  if (rule !== undefined) {
    return new Rejection(rule, detail, statement, expected === undefined ? undefined : { expected, found });
  }
  if (name === "Damaged") return new Damaged(message);
  return name === "InputError" ? new InputError(message) : new Error(message);
}
