/**
 * Proving and verifying an AIR of the user's own. Profiles go by name, and backends and keys stay inside.
 *
 * @module
 */
import type { Instance, Witness } from "../../air/engine/instance.js";
import type { ProfileName } from "../../air/profiles.js";
import { type Budget, REQUIRED_BITS, securityOf } from "../../air/security/budget.js";
import { keyOf } from "../../air/stark/key.js";
import { proveStark } from "../../air/stark/prover.js";
import { checkShape } from "../../air/stark/shape.js";
import { verifyStark } from "../../air/stark/verifier.js";
import { InputError } from "../base/input-error.js";
import { backendFor } from "../dictionary/open.js";
import { type ProveOptions, profileNamed } from "../dictionary/prover.js";

/**
 * Proves that the witness satisfies the AIR. It does not check that: a false witness gives a proof that is rejected.
 *
 * @example
 * ```ts
 * const proof = await proveAir(instance, witness, { profile: "blake3" });
 * ```
 */
export async function proveAir(
  instance: Instance,
  witness: Witness,
  options: ProveOptions = {},
): Promise<Uint32Array> {
  const { onProgress, signal } = options;
  const profile = profileNamed(options.profile);
  return proveStark({ profile, instance, witness, backend: backendFor(options), onProgress, signal });
}

/** The verifier of one AIR, at one list of heights, under one profile. */
export interface AirVerifier {
  /** The bits that a proof keeps, term by term. */
  readonly security: Budget;
  /** Throws a `Rejection` unless the proof shows a witness for these public values. */
  verify(proof: Uint32Array, publicValues: readonly number[]): void;
}

/**
 * Commits to the fixed columns, once, for proofs in which table t has `heights[t]` rows.
 * Throws an `InputError` if such proofs would keep fewer than 100 bits of conjectured security.
 *
 * @example
 * ```ts
 * const verifier = airVerifier(instance, [1024], { profile: "blake3" });
 * console.log(verifier.security.total.conjectured);
 * verifier.verify(proof, publicValues);
 * ```
 */
export function airVerifier(
  instance: Instance,
  heights: readonly number[],
  options: { profile?: ProfileName } = {},
): AirVerifier {
  const [{ air }, profile, logHeights] = [instance, profileNamed(options.profile), heights.map(Math.log2)];
  checkShape(air, logHeights);
  const security = securityOf(profile, air, logHeights);
  const bits = security.total.conjectured;
  if (bits < REQUIRED_BITS) {
    throw new InputError(
      `at these heights ${air.name} keeps ${Math.floor(bits)} bits, below ${REQUIRED_BITS}`,
    );
  }
  const key = keyOf(profile, instance);
  return {
    security,
    verify(proof, publicValues) {
      if (!(proof instanceof Uint32Array)) throw new InputError("the proof of an AIR is a Uint32Array");
      verifyStark({ profile, air, key, logHeights, publicValues, proof });
    },
  };
}
