/**
 * What the caller asks of a verifier: that it is well put, and that the file's statement meets it.
 *
 * @module
 */
import type { Genesis } from "../../spec/9-network/genesis.js";
import { HEADER_LIMIT } from "../../spec/9-network/hash.js";
import { equalBytes, isBytes } from "../../spec/primitives/bits.js";
import { mismatch, Rejection } from "../../spec/support/rejection.js";
import { InputError } from "../base/input-error.js";

type Fact = Uint8Array | string | null;

type FactName = "key" | "value" | "root" | "old-root" | "new-root" | "suite" | "profile";

/** Rejects, under the rule `expected-<what>`, unless the fact is as expected or nothing was expected. */
export function demand(what: FactName, found: Fact, expected: Fact | undefined): void {
  if (expected === undefined || expected === found) return;
  if (isBytes(found) && isBytes(expected) && equalBytes(found, expected)) return;
  throw mismatch(`expected-${what}`, `the file's ${what.replace("-", " ")}`, expected, found);
}

/** A true statement may be an old one, and a key that was absent then may be recorded now. */
export function demandRound(round: number, minRound = 0): void {
  if (round >= minRound) return;
  const detail = `the file speaks of round ${round}, and the least that was asked for is ${minRound}`;
  throw new Rejection("stale-proof", detail, undefined, { expected: minRound, found: round });
}

/** Throws unless the named options are absent, or numbers. A least round of `NaN` would go unchecked. */
export function checkNumericOptions<Options>(options: Options, ...names: (keyof Options & string)[]): void {
  if (typeof options !== "object" || options === null) throw new InputError("options come in an object");
  for (const name of names) {
    const value = options[name] === undefined ? 0 : options[name];
    if (typeof value !== "number" || !(value >= 0 && value < HEADER_LIMIT)) {
      throw new InputError(`${name} must be a number from 0, below 2^30`);
    }
  }
}

export function checkGenesisArgument(genesis: Genesis): void {
  if (!isBytes(genesis?.digest) || typeof genesis.suite?.isDigest !== "function") {
    throw new InputError("this is checked against a genesis, as parseGenesis returns it");
  }
}
