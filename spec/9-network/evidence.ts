/**
 * Evidence that a committee equivocated: two seals of one epoch that no honest validator would both sign.
 * Any two quorums overlap, so the evidence always names someone. It is checked from the genesis alone.
 *
 * @module
 */
import { equalBytes } from "../primitives/bits.js";
import { Rejection } from "../support/rejection.js";
import type { Genesis } from "./genesis.js";
import {
  committeeOf,
  roundMessage,
  type Seal,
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

/** Two statements on one round conflict, and so do the end of an epoch and a later round of that epoch. */
function conflict(genesis: Genesis, a: Seal, b: Seal): boolean {
  if (a.epoch !== b.epoch) return false;
  if (a.round !== b.round) return (a.round < b.round ? a : b).successor !== null;
  return !equalBytes(roundMessage(genesis, a), roundMessage(genesis, b));
}

/**
 * Compares two verified seals, each with its own Trust Base. Seals of different epochs can conflict too:
 * the fault is then that of the first committee whose last word differs between the two chains.
 */
export function findEquivocation(
  genesis: Genesis,
  ...sides: [{ seal: Seal; trustBase: TrustBase }, { seal: Seal; trustBase: TrustBase }]
): Evidence | undefined {
  for (let epoch = 0; sides.every(({ seal }) => epoch <= seal.epoch); epoch++) {
    const [first, second] = sides.map(({ seal, trustBase }) =>
      epoch < seal.epoch ? trustBase[epoch].handover : seal,
    );
    if (conflict(genesis, first, second))
      return { trustBase: sides[0].trustBase.slice(0, epoch), first, second };
  }
  return undefined;
}

/** Returns who equivocated, or throws a `Rejection`. */
export function verifyEquivocation(genesis: Genesis, { trustBase, first, second }: Evidence): Equivocation {
  verifyTrustBase(genesis, trustBase);
  verifySeal(genesis, trustBase, first);
  verifySeal(genesis, trustBase, second);
  if (!conflict(genesis, first, second)) throw new Rejection("no-conflict", "the two seals do not conflict");
  const { validators } = committeeOf(genesis, trustBase, first.epoch);
  const both = first.votes.filter(({ signer }) => second.votes.some((other) => other.signer === signer));
  return {
    epoch: first.epoch,
    round: Math.min(first.round, second.round),
    signers: both.map(({ signer }) => validators[signer].key),
  };
}
