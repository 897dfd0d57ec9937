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

/** Round 0 holds no key, so both proofs of the evidence have a seal. */
function signersOf(genesis: Genesis, { certificate, trustBase }: KeyProof): Uint8Array[] {
  const { epoch, votes } = certificate.seal as Seal;
  return votes.map(({ signer }) => committeeOf(genesis, trustBase, epoch).validators[signer].key);
}

export interface Retraction extends Equivocation {
  readonly key: Uint8Array;
  /** The keys of all who signed both seals. Those that are not `signers` too may have been misled in between. */
  readonly signedBoth: Uint8Array[];
}

/**
 * Returns the key, the later seal's epoch and round, and who is proved guilty, or throws a `Rejection`.
 *
 * A validator that signed two rounds in a row has checked the step between them, so it cannot honestly have signed
 * both. One that signed only the later may have been led down a fork. Across more rounds it may have been away, and
 * taken its state from a quorum's snapshot. Then a quorum has cheated, but the two seals do not show who was in it.
 */
export function verifyKeyEvidence(genesis: Genesis, { earlier, later }: KeyEvidence): Retraction {
  const [before, after] = [earlier, later].map((proof) => verifyFullProof(genesis, proof));
  if (!equalBytes(earlier.key, later.key) || !takesBack(before, after)) {
    throw new Rejection("no-conflict", "the later proof does not take back what the earlier shows");
  }
  const [first, last] = [earlier, later].map((proof) => signersOf(genesis, proof));
  const signedBoth = first.filter((signer) => last.some((other) => equalBytes(other, signer)));
  const { epoch, round } = later.certificate.seal as Seal;
  return { epoch, round, signers: round <= before.round + 1 ? signedBoth : [], key: later.key, signedBoth };
}
