/**
 * Holding a file's statement against what the caller expected of it.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { Rejection } from "../../spec/support/rejection.js";

type Fact = Uint8Array | string | null;

const shown = (fact: Fact): string => (fact instanceof Uint8Array ? bytesToHex(fact) : (fact ?? "none"));

/** Rejects, under the rule `expected-<what>`, unless the fact is as expected or nothing was expected. */
export function demand(what: string, found: Fact, expected: Fact | undefined): void {
  if (expected === undefined || expected === found) return;
  if (found instanceof Uint8Array && expected instanceof Uint8Array && equalBytes(found, expected)) return;
  const rule = `expected-${what.replaceAll(" ", "-")}`;
  throw new Rejection(rule, `the file's ${what} is ${shown(found)}, not ${shown(expected)}`);
}
