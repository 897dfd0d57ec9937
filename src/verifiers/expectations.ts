/**
 * Holding a file's statement against what the caller expected of it.
 *
 * @module
 */
import { equalBytes } from "../../spec/primitives/bits.js";
import { mismatch } from "../../spec/support/rejection.js";

type Fact = Uint8Array | string | null;

type FactName = "key" | "value" | "root" | "old-root" | "new-root" | "suite" | "profile";

/** Rejects, under the rule `expected-<what>`, unless the fact is as expected or nothing was expected. */
export function demand(what: FactName, found: Fact, expected: Fact | undefined): void {
  if (expected === undefined || expected === found) return;
  if (found instanceof Uint8Array && expected instanceof Uint8Array && equalBytes(found, expected)) return;
  throw mismatch(`expected-${what}`, `the file's ${what.replace("-", " ")}`, expected, found);
}
