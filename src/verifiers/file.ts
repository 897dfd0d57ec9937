/**
 * Verifying a round's proof or a certificate, whichever a file turns out to be.
 *
 * @module
 */
import { isBytes } from "../../spec/primitives/bits.js";
import { kindOf } from "../../spec/support/frame.js";
import { Rejection } from "../../spec/support/rejection.js";
import { InputError } from "../base/input-error.js";
import { LEAST_BITS } from "./bits.js";
import {
  type CertificateExpectations,
  type CertificateStatement,
  verifyCertificateFile,
} from "./certificate.js";
import { takeProofFile } from "./proof-file.js";
import { type RoundExpectations, type RoundStatement, verifyRoundFile } from "./round.js";

const ROUND_FACTS = ["suite", "profile", "oldRoot", "newRoot", ...LEAST_BITS];
const CERTIFICATE_FACTS = ["suite", "root", "key", "value"];

/**
 * Returns what a round's proof or a certificate shows, or throws a `Rejection`. Anyone can make a true proof
 * about roots of their own, so pass the roots that you trust, or compare them with those returned.
 *
 * @example
 * ```ts
 * const { proof, newRoot } = await prove([{ key: new Uint8Array(32), value: new Uint8Array(32) }]);
 * verify(proof, { oldRoot: null, newRoot });
 * ```
 */
export function verify(
  file: Uint8Array,
  expected: RoundExpectations & (Pick<RoundStatement, "oldRoot"> | Pick<RoundStatement, "newRoot">),
): RoundStatement;
export function verify(
  file: Uint8Array,
  expected: CertificateExpectations &
    (Pick<CertificateStatement, "root"> | Pick<CertificateStatement, "key">),
): CertificateStatement;
export function verify(
  file: Uint8Array,
  expected?: RoundExpectations | CertificateExpectations,
): RoundStatement | CertificateStatement;
export function verify(
  file: Uint8Array,
  expected: RoundExpectations | CertificateExpectations = {},
): RoundStatement | CertificateStatement {
  const bytes = takeProofFile(file, "the file to verify");
  checkExpectations(expected);
  const kind = kindOf(bytes);
  // Harmless in `kind !== "certificate" && …`: each decoder refuses another kind too, in less helpful words.
  if (kind !== "certificate" && kind !== "round-proof" && kind !== "transcript") {
    throw new Rejection(
      "file-kind",
      `expected a round's proof or a certificate, found ${kind ?? "no known kind"}`,
    );
  }
  // The file chooses its own kind. Were an expectation skipped, a forger could pick the kind that skips it.
  const facts = kind === "certificate" ? CERTIFICATE_FACTS : ROUND_FACTS;
  const unchecked = [...ROUND_FACTS, ...CERTIFICATE_FACTS].find(
    (name) => name in expected && !facts.includes(name),
  );
  if (unchecked !== undefined) throw new Rejection("file-kind", `a file of kind ${kind} has no ${unchecked}`);
  return kind === "certificate" ? verifyCertificateFile(bytes, expected) : verifyRoundFile(bytes, expected);
}

/** A misspelt or undefined expectation would go unchecked, and its author would never learn of it. */
function checkExpectations(expected: object): void {
  if (typeof expected !== "object" || expected === null)
    throw new InputError("expectations come in an object");
  for (const [name, fact] of Object.entries(expected)) {
    if (!ROUND_FACTS.includes(name) && !CERTIFICATE_FACTS.includes(name)) {
      throw new InputError(`${name} is not something to expect of a file`);
    }
    if (LEAST_BITS.some((bits) => bits === name)) {
      if (typeof fact !== "number" || !(fact >= 0)) throw new InputError(`${name} must be a number from 0`);
      continue;
    }
    const isName = name === "suite" || name === "profile";
    if (fact !== null && (isName ? typeof fact !== "string" : !isBytes(fact))) {
      throw new InputError(`the expected ${name} must be ${isName ? "a string" : "a Uint8Array or null"}`);
    }
  }
}
