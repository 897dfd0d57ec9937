/**
 * The least security that a caller will take. A file names its own profile, and a forger names the weakest.
 *
 * @module
 */
import type { Bits } from "../../air/security/budget.js";
import { Rejection } from "../../spec/support/rejection.js";

/**
 * Bits of security, as `rsmt inspect` reports them. The profiles of release 0.1 have fewer than 100.
 *
 * @example
 * ```ts
 * const { proof } = await prove([{ key: new Uint8Array(32), value: new Uint8Array(32) }]);
 * const least: LeastBits = { minBits: 104 };
 * verify(proof, { oldRoot: null, ...least });
 * ```
 */
export interface LeastBits {
  /** Under the conjecture on codes. */
  minBits?: number;
  /** With no such conjecture. */
  minProvenBits?: number;
}

export const LEAST_BITS = ["minBits", "minProvenBits"] as const;

/** The security is worked out only if some is asked for. */
export function demandBits(bitsOf: () => Bits, { minBits, minProvenBits }: LeastBits): void {
  for (const [regime, least] of [
    ["conjectured", minBits],
    ["proven", minProvenBits],
  ] as const) {
    if (least === undefined || bitsOf()[regime] >= least) continue;
    const found = Math.floor(10 * bitsOf()[regime]) / 10;
    const detail = `the proof has ${found} ${regime} bits of security, and the least that was asked for is ${least}`;
    throw new Rejection("expected-bits", detail, undefined, { expected: least, found });
  }
}
