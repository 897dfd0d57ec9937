/**
 * What a client does with the files that it holds. None of it needs a service.
 *
 * @module
 */
import * as spec from "../../spec/9-network/evidence.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { type KeyStatement, verifyFullProof } from "../../spec/9-network/key-proof.js";
import type { TrustBase } from "../../spec/9-network/trust-base.js";
import { InputError } from "../base/input-error.js";
import { EVIDENCE, KEY_PROOF } from "../network/protocol/proofs.js";
import { demand } from "./expectations.js";

/** What a proof shows of its key, and the epochs that were verified on the way. */
export type VerifiedKey = KeyStatement & { readonly trustBase: TrustBase };

/**
 * Returns what a key's full proof shows of that key, or throws a `Rejection`. Pass the `trustBase` of an earlier
 * result as `known`, so that a committee whose end you have seen cannot speak for later rounds.
 *
 * @example
 * ```ts
 * const shown = verifyKeyProof(file, genesis, key);
 * if (shown.relation === "inclusion") console.log(shown.value, shown.round);
 * ```
 */
export function verifyKeyProof(
  file: Uint8Array,
  genesis: Genesis,
  key: Uint8Array,
  known: TrustBase = [],
): VerifiedKey {
  if (!(key instanceof Uint8Array)) throw new InputError("a key is a Uint8Array of 32 bytes");
  const proof = KEY_PROOF.decode(file);
  demand("key", proof.key, key);
  const statement = verifyFullProof(genesis, proof, known);
  return { ...statement, trustBase: [...known, ...proof.trustBase.slice(known.length)] };
}

/**
 * The file of evidence that two full proofs give, of any keys, if their certificates conflict.
 * Throws a `Rejection` if either proof is false.
 *
 * @example
 * ```ts
 * const evidence = findEvidence(file, otherFile, genesis);
 * console.log(evidence === undefined ? "no conflict" : "the committee equivocated");
 * ```
 */
export function findEvidence(
  first: Uint8Array,
  second: Uint8Array,
  genesis: Genesis,
): Uint8Array | undefined {
  const [a, b] = [first, second].map((file) => {
    const proof = KEY_PROOF.decode(file);
    verifyFullProof(genesis, proof);
    return proof.certificate.seal && { seal: proof.certificate.seal, trustBase: proof.trustBase };
  });
  const evidence = a === null || b === null ? undefined : spec.findEquivocation(genesis, a, b);
  return evidence && EVIDENCE.encode(evidence);
}

/**
 * Returns who equivocated, and when, or throws a `Rejection`.
 *
 * @example
 * ```ts
 * const { epoch, round, signers } = verifyEvidence(evidence, genesis);
 * ```
 */
export function verifyEvidence(file: Uint8Array, genesis: Genesis): spec.Equivocation {
  return spec.verifyEquivocation(genesis, EVIDENCE.decode(file));
}
