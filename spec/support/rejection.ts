import { bytesToHex } from "@noble/hashes/utils.js";
import type { RejectionRule } from "./rules.js";

/**
 * A verifier's "no". Anything else that a verifier throws is a fault of the verifier, not of the proof.
 *
 * @example
 * ```ts
 * const rejection = new Rejection("confinement", "an opaque subtree meets a new junction", "Definition 10(c)");
 * console.log(rejection.rule, rejection.statement);
 * ```
 */
export class Rejection extends Error {
  override readonly name = "Rejection";
  /** The check that failed. */
  readonly rule: RejectionRule;
  /** What is wrong, in words. */
  readonly detail: string;
  /** The statement of the paper that asks for the check, where there is one. */
  readonly statement: string | undefined;
  /** Where the check compares two things: what it wanted, and what came. Bytes are in hex. */
  declare readonly expected?: string | number;
  declare readonly found?: string | number;

  constructor(
    rule: RejectionRule,
    detail: string,
    statement?: string,
    compared?: Pick<Rejection, "expected" | "found">,
  ) {
    super(`${rule}: ${detail}${statement === undefined ? "" : ` (${statement})`}`);
    this.rule = rule;
    this.detail = detail;
    this.statement = statement;
    Object.assign(this, compared);
  }
}

type Compared = Uint8Array | string | number | null;

/** A rejection because `what` is not as it must be. `null` is an absent root or value. */
export function mismatch(rule: RejectionRule, what: string, wanted: Compared, came: Compared): Rejection {
  const [expected, found] = [wanted, came].map((x) =>
    typeof x === "object" && x !== null ? bytesToHex(new Uint8Array(x)) : (x ?? "none"),
  );
  return new Rejection(rule, `${what} is ${found}, not ${expected}`, undefined, { expected, found });
}
