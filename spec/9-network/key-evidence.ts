/**
 * Evidence that the dictionary did not only grow: two full proofs of one key that no correct history allows.
 * Their seals may be of different rounds, and so need not conflict. It is checked from the genesis alone.
 *
 * @module
 */
import { equalBytes } from "../primitives/bits.js";
import { Rejection } from "../support/rejection.js";
import type { Equivocation } from "./evidence.js";
import type { Genesis } from "./genesis.js";
import { type KeyProof, type KeyStatement, verifyFullProof } from "./key-proof.js";
import { committeeOf, type Seal } from "./trust-base.js";

export interface KeyEvidence {
  /** An inclusion. */
  readonly earlier: KeyProof;
  /** Of the same round or a later one: another value, or a non-inclusion. */
  readonly later: KeyProof;
}

/** Whether the second statement about a key takes back the first. An absent key may well be recorded later. */
export function takesBack(earlier: KeyStatement, later: KeyStatement): boolean {
  if (earlier.relation !== "inclusion" || later.round < earlier.round) return false;
  return later.relation !== "inclusion" || !equalBytes(later.value, earlier.value);
}

function signersOf(genesis: Genesis, { certificate, trustBase }: KeyProof): Uint8Array[] {
  const { epoch, votes } = certificate.seal as Seal;
  return votes.map(({ signer }) => committeeOf(genesis, trustBase, epoch).validators[signer].key);
}

/**
 * Returns the key, the later seal's epoch and round, and who is proved guilty, or throws a `Rejection`.
 *
 * A validator that signs a round has checked each since the last that it signed, so it cannot honestly sign both
 * seals. One that signed only the later may have been led down a fork, and one that was out of office in between
 * took its state on a quorum's word. Neither is accused, so across epochs the list may be empty.
 */
export function verifyKeyEvidence(
  genesis: Genesis,
  { earlier, later }: KeyEvidence,
): Equivocation & { readonly key: Uint8Array } {
  const [before, after] = [earlier, later].map((proof) => verifyFullProof(genesis, proof));
  if (!equalBytes(earlier.key, later.key) || !takesBack(before, after)) {
    throw new Rejection("no-conflict", "the later proof does not take back what the earlier shows");
  }
  // Round 0 holds no key, so both have a seal.
  const [first, last] = [earlier, later].map(({ certificate }) => certificate.seal as Seal);
  const signedLast = signersOf(genesis, later);
  const offices = later.trustBase.slice(first.epoch, last.epoch);
  const signers = signersOf(genesis, earlier).filter((signer) => {
    const isSigner = (key: Uint8Array): boolean => equalBytes(key, signer);
    const hasStayed = offices.every(({ committee }) => committee.validators.some(({ key }) => isSigner(key)));
    return hasStayed && signedLast.some(isSigner);
  });
  return { epoch: last.epoch, round: last.round, signers, key: later.key };
}
