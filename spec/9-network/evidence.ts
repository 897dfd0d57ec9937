/**
 * Evidence that a committee equivocated: two seals of one epoch that no honest validator would both sign.
 * Any two quorums overlap, so the evidence always names someone. It is checked from the genesis alone.
 *
 * @module
 */
import { Rejection } from "../support/rejection.js";
import type { Genesis } from "./genesis.js";
import {
  committeeOf,
  type Seal,
  sealsConflict,
  type TrustBase,
  verifySeal,
  verifyTrustBase,
} from "./trust-base.js";

export interface Evidence {
  /** The epochs up to that of the two seals. */
  readonly trustBase: TrustBase;
  readonly first: Seal;
  readonly second: Seal;
}

export interface Equivocation {
  readonly epoch: number;
  /** The round on which, or after which, the seals part. */
  readonly round: number;
  /** The keys of the validators that signed both. */
  readonly signers: Uint8Array[];
}

/** A verified seal, if there is one, with the verified Trust Base that came with it. */
export interface SealChain {
  readonly seal: Seal | null;
  readonly trustBase: TrustBase;
}

/**
 * Compares every seal of two chains, the handovers too. Seals of different epochs can conflict: the fault is then
 * that of the first committee whose last word differs between the two chains.
 */
export function findEquivocation(genesis: Genesis, ...sides: [SealChain, SealChain]): Evidence | undefined {
  const [{ trustBase }] = sides.toSorted((a, b) => b.trustBase.length - a.trustBase.length);
  for (let epoch = 0; epoch <= trustBase.length; epoch++) {
    const seals = sides
      .flatMap((side) => [side.trustBase[epoch]?.handover, side.seal])
      .filter((seal): seal is Seal => seal?.epoch === epoch);
    for (const first of seals) {
      const second = seals.find((other) => sealsConflict(genesis, first, other));
      // Harmless in `trustBase.slice(0, epoch)`: later epochs would only make the file longer.
      if (second !== undefined) return { trustBase: trustBase.slice(0, epoch), first, second };
    }
  }
  return undefined;
}

/** Returns who equivocated, or throws a `Rejection`. */
export function verifyEquivocation(genesis: Genesis, { trustBase, first, second }: Evidence): Equivocation {
  verifyTrustBase(genesis, trustBase);
  // Either may conflict with a handover of its own epoch, so the Trust Base counts only up to there.
  for (const seal of [first, second]) verifySeal(genesis, trustBase.slice(0, seal.epoch), seal);
  if (!sealsConflict(genesis, first, second))
    throw new Rejection("no-conflict", "the two seals do not conflict");
  const { validators } = committeeOf(genesis, trustBase, first.epoch);
  const both = first.votes.filter(({ signer }) => second.votes.some((other) => other.signer === signer));
  return {
    epoch: first.epoch,
    round: Math.min(first.round, second.round),
    signers: both.map(({ signer }) => validators[signer].key),
  };
}
