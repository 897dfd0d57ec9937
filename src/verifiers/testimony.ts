/**
 * A key's full proof as a witness against others. Every seal in it is verified, but the seals are not yet held
 * against each other: a file whose own seals conflict is no proof, and yet it is evidence.
 *
 * @module
 */
import { concatBytes } from "@noble/hashes/utils.js";
import { findEquivocation, type SealChain } from "../../spec/9-network/evidence.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { words } from "../../spec/9-network/hash.js";
import { takesBack } from "../../spec/9-network/key-evidence.js";
import { type KeyProof, type KeyStatement, verifyKeyPath } from "../../spec/9-network/key-proof.js";
import {
  extendTrustBase,
  isSameStatement,
  roundMessage,
  type TrustBase,
  verifySeal,
} from "../../spec/9-network/trust-base.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { EVIDENCE, KEY_EVIDENCE } from "../network/protocol/proofs.js";

/** Its `trustBase` has all the file's handovers, also those that come after its seal. */
export interface Testimony extends SealChain {
  /** With the epochs up to that of its seal, and no more. */
  readonly proof: KeyProof;
  readonly statement: KeyStatement;
}

/**
 * Throws a `Rejection` unless the path holds and each seal is a quorum's. The `known` epochs spare it work as far
 * as the file agrees with them, and so does a seal that the caller has verified before.
 */
export function testimonyOf(
  genesis: Genesis,
  proof: KeyProof,
  known: TrustBase = [],
  isSealVerified = false,
): Testimony {
  const { seal } = proof.certificate;
  const epoch = seal?.epoch ?? 0;
  const parting = known.findIndex(({ handover }, i) => {
    const claimed = proof.trustBase[i]?.handover;
    return claimed === undefined ? i >= epoch : !isSameStatement(genesis, claimed, handover);
  });
  const trustBase = extendTrustBase(genesis, parting < 0 ? known : known.slice(0, parting), proof.trustBase);
  const upToSeal = trustBase.slice(0, epoch);
  // Harmless in `!isSealVerified → true`: it only saves work.
  if (seal !== null && !isSealVerified) verifySeal(genesis, upToSeal, seal);
  return {
    seal,
    trustBase,
    proof: { ...proof, trustBase: upToSeal },
    statement: verifyKeyPath(genesis, proof),
  };
}

export interface FoundEvidence {
  readonly round: number;
  /** What is in dispute, whichever proofs carried it. */
  readonly sides: readonly Uint8Array[];
  /** A file that can be checked from the genesis alone. */
  readonly evidence: Uint8Array;
  /** If it is two proofs of one key, and not two seals. */
  readonly key?: Uint8Array;
}

/** Two seals that conflict, of either side or of both. */
export function evidenceInSeals(genesis: Genesis, a: SealChain, b: SealChain): FoundEvidence | undefined {
  const found = findEquivocation(genesis, a, b);
  if (found === undefined) return undefined;
  const { first, second } = found;
  // Harmless in `[first, second]`: the sides only tell one dispute from another.
  const sides = [first, second].map((seal) => roundMessage(genesis, seal));
  return { round: Math.min(first.round, second.round), sides, evidence: EVIDENCE.encode(found) };
}

type Shown = Pick<Testimony, "proof" | "statement">;

/** Two proofs of one key, of which one takes back the other. */
export function evidenceInKeys(a: Shown, b: Shown): FoundEvidence | undefined {
  const [earlier, later] = takesBack(a.statement, b.statement) ? [a, b] : [b, a];
  const { key } = later.proof;
  if (!equalBytes(earlier.proof.key, key) || !takesBack(earlier.statement, later.statement)) return undefined;
  const evidence = KEY_EVIDENCE.encode({ earlier: earlier.proof, later: later.proof });
  return {
    round: later.statement.round,
    sides: [concatBytes(key, words(earlier.statement.round))],
    evidence,
    key,
  };
}
