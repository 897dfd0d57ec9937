/**
 * Proving and verifying an AIR of the user's own. Profiles go by name, and backends and keys stay inside.
 *
 * @module
 */
import type { Instance, Witness } from "../../air/engine/instance.js";
import type { Trace } from "../../air/engine/trace.js";
import { ALL_PROFILES, type Profile, type ProfileName } from "../../air/profiles.js";
import { type Budget, REQUIRED_BITS, securityOf } from "../../air/security/budget.js";
import { keyOf } from "../../air/stark/key.js";
import { proveStark } from "../../air/stark/prover.js";
import { checkShape, proofWords } from "../../air/stark/shape.js";
import { verifyStark } from "../../air/stark/verifier.js";
import { memoize } from "../../fri/support/memo.js";
import { P } from "../../spec/primitives/field.js";
import { InputError } from "../base/input-error.js";
import { backendFor } from "../dictionary/open.js";
import { type ProveOptions, profileNamed } from "../dictionary/prover.js";
import { demandBits, LEAST_BITS, type LeastBits } from "../verifiers/bits.js";
import { checkNumericOptions } from "../verifiers/expectations.js";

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
  // The proof may have to wait for its turn, and the caller may reuse these arrays meanwhile.
  const taken = {
    instance: takeInstance(instance),
    witness: { traces: witness.traces.map(takeTrace), publicValues: [...witness.publicValues] },
  };
  return proveStark({ profile, ...taken, backend: backendFor(options), onProgress, signal });
}

function takeTrace({ width, height, cells }: Trace): Trace {
  const copy = new Uint32Array(cells);
  // The kernels assume this. From another word they would make a proof that fails, with no word of why.
  for (let i = 0; i < copy.length; i++) {
    if (copy[i] >= P)
      throw new InputError(
        `the cell in row ${i % height} of column ${Math.floor(i / height)} is not below p`,
      );
  }
  return { width, height, cells: copy };
}

function takeInstance({ air, fixed }: Instance): Instance {
  return { air, fixed: fixed.map((trace) => trace && takeTrace(trace)) };
}

/** The verifier of one AIR, at one list of heights, under one profile. */
export interface AirVerifier {
  /** The bits that a proof of today's `proveAir` keeps, term by term. */
  readonly security: Budget;
  /** The same for a proof of release 0.1, which is accepted too unless `minBits` rules it out. */
  readonly releasedSecurity: Budget | null;
  /** Throws a `Rejection` unless the proof shows a witness for these public values. */
  verify(proof: Uint32Array, publicValues: readonly number[]): void;
}

/**
 * Commits to the fixed columns, once, for proofs in which table t has `heights[t]` rows.
 * Throws an `InputError` if such proofs would keep fewer than 100 bits of conjectured security, or than are asked for.
 *
 * @example
 * ```ts
 * const verifier = airVerifier(instance, [1024], { profile: "blake3", minBits: 104 });
 * console.log(verifier.security.total.conjectured);
 * verifier.verify(proof, publicValues);
 * ```
 */
export function airVerifier(
  instance: Instance,
  heights: readonly number[],
  options: { profile?: ProfileName } & LeastBits = {},
): AirVerifier {
  checkNumericOptions(options, ...LEAST_BITS);
  const [{ air }, profile, logHeights] = [instance, profileNamed(options.profile), heights.map(Math.log2)];
  checkShape(air, logHeights);
  const budgetOf = memoize((revision: Profile) => securityOf(revision, air, logHeights));
  const { minBits = 0, minProvenBits = 0 } = options;
  const { conjectured, proven } = budgetOf(profile).total;
  for (const [bits, least, kind] of [
    [conjectured, Math.max(minBits, REQUIRED_BITS), "bits"],
    [proven, minProvenBits, "proven bits"],
  ] as const) {
    if (bits < least)
      throw new InputError(`at these heights ${air.name} keeps ${Math.floor(bits)} ${kind}, below ${least}`);
  }
  const released = ALL_PROFILES.find(({ name, version }) => name === profile.name && version === 1);
  const taken = takeInstance(instance);
  const keyUnder = memoize((revision: Profile) => keyOf(revision, taken));
  keyUnder(profile);
  return {
    security: budgetOf(profile),
    releasedSecurity: released === undefined ? null : budgetOf(released),
    verify(proof, publicValues) {
      if (proof?.[Symbol.toStringTag] !== "Uint32Array")
        throw new InputError("the proof of an AIR is a Uint32Array");
      // Such a proof has no header. One of version 1 opens more values, so its length gives it away.
      const revision =
        released && proof.length === proofWords(released, air, logHeights) ? released : profile;
      demandBits(() => budgetOf(revision).total, { minBits, minProvenBits });
      verifyStark({ profile: revision, air, key: keyUnder(revision), logHeights, publicValues, proof });
    },
  };
}
