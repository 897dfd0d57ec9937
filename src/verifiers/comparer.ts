/**
 * Holds verified views against each other, and keeps the evidence of each conflict. Views of different rounds
 * are compared along a membership path from the archive, which is verified like anything else.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";
import type { SealChain } from "../../spec/9-network/evidence.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import type { HistoryEntry, HistoryPath } from "../../spec/9-network/history.js";
import { roundMessage, type Seal, type TrustBase } from "../../spec/9-network/trust-base.js";
import { InputError } from "../base/input-error.js";
import type { CertifiedState } from "../network/protocol/state.js";
import {
  agree,
  FORK_EVIDENCE,
  type ForkClaim,
  type Membership,
  rewind,
  type View,
  verifyView,
} from "./fork.js";
import { evidenceInKeys, evidenceInSeals, type FoundEvidence, type Testimony } from "./testimony.js";

/** What an audit asks of an archive. None of it is trusted. */
export interface AuditArchive {
  readonly rounds: number;
  readonly pruned: number;
  entry(round: number): HistoryEntry;
  historyPath(round: number, rounds: number): HistoryPath;
  certified(round: number): CertifiedState;
}

export interface Conflict extends Omit<FoundEvidence, "sides"> {
  /** `verifyEvidence` checks the first, and names the guilty. `verifyForkEvidence` checks the second. */
  readonly kind: "evidence" | "fork-evidence";
}

export interface Verified {
  readonly view: View;
  readonly claim: ForkClaim;
}

export class Comparer {
  readonly #genesis: Genesis;
  readonly #archive: AuditArchive | undefined;
  /** By what is in dispute, since many key proofs may carry the same seal. */
  readonly #conflicts = new Map<string, Conflict>();

  /** By what they say. The proofs of an epoch all have the same handovers, and each comparison reads a path. */
  readonly #seals = new Map<string, Verified>();
  readonly #verdicts = new Map<Verified, Map<Verified, boolean>>();

  constructor(genesis: Genesis, archive: AuditArchive | undefined) {
    this.#genesis = genesis;
    this.#archive = archive;
  }

  get conflicts(): Conflict[] {
    return [...this.#conflicts.values()];
  }

  /** The archive's seal of a round, with its state. Throws unless it verifies. */
  sealOf(archive: AuditArchive, round: number): Verified & { readonly view: SealChain } {
    const { seal, trustBase, state } = archive.certified(round);
    // A true seal of another round would leave this one unchecked.
    if (seal?.round !== round) throw new InputError(`the archive gave no seal of round ${round}`);
    const view = { kind: "seal", seal, trustBase, state } as const;
    return { view, claim: verifyView(this.#genesis, view) };
  }

  /** The view of a seal that has been verified under this Trust Base. */
  viewOf(seal: Seal, epochs: TrustBase): Verified {
    const name = bytesToHex(roundMessage(this.#genesis, seal));
    // A handover after the seal may conflict with it, and would spoil the evidence that this view goes into.
    const view = { kind: "seal", seal, trustBase: epochs.slice(0, seal.epoch), state: null } as const;
    const verified = this.#seals.get(name) ?? { view, claim: { ...seal, historyRoot: null } };
    // Harmless in `this.#seals.set(…`: it only saves work.
    this.#seals.set(name, verified);
    return verified;
  }

  /** Whether two views are known to be of one history, or known not to be. Throws if neither can be shown. */
  fits(a: Verified, b: Verified): boolean {
    const verdicts = this.#verdicts.get(a) ?? new Map<Verified, boolean>();
    const verdict = verdicts.get(b) ?? this.#compare(a, b);
    // Harmless in `this.#verdicts.set(…`: it only saves work.
    this.#verdicts.set(a, verdicts.set(b, verdict));
    return verdict;
  }

  #compare(a: Verified, b: Verified): boolean {
    // Harmless in `a.claim.round <= … → a.claim.round < …`: of one round, either may come first.
    const [earlier, later] = a.claim.round <= b.claim.round ? [a, b] : [b, a];
    const { round } = earlier.claim;
    // Every history starts from the genesis.
    if (round === 0) return true;
    const membership = round === later.claim.round ? null : this.#membership(round, later.claim.round);
    const implied = membership === null ? later.claim : rewind(this.#genesis, later.claim, membership);
    if (agree(earlier.claim, implied)) return true;
    const evidence = FORK_EVIDENCE.encode({ earlier: earlier.view, later: later.view, membership });
    // Harmless in `[earlier.claim, implied]`: the roots only tell one dispute from another, for `#keep`.
    const roots = [earlier.claim, implied].map(({ globalRoot }) => globalRoot);
    this.#keep({ kind: "fork-evidence", round, evidence }, roots);
    return false;
  }

  /** Whether a committee equivocated in giving the seals of two chains. */
  equivocate(a: SealChain, b: SealChain): boolean {
    const found = evidenceInSeals(this.#genesis, a, b);
    if (found !== undefined) this.#keep({ kind: "evidence", ...found }, found.sides);
    return found !== undefined;
  }

  /** Whether two proofs are of one key, and one takes back the other. */
  recant(a: Testimony, b: Testimony): boolean {
    const found = evidenceInKeys(a, b);
    if (found !== undefined) this.#keep({ kind: "evidence", ...found }, found.sides);
    return found !== undefined;
  }

  #keep({ kind, round, evidence, key }: Conflict, sides: readonly Uint8Array[]): void {
    // Harmless in `[kind, round, …`, `!this.#conflicts.has(name)`: they decide how many files there are, never if any is.
    const name = [kind, round, ...sides.map(bytesToHex).sort()].join();
    if (!this.#conflicts.has(name)) this.#conflicts.set(name, { kind, round, evidence, key });
  }

  #membership(round: number, rounds: number): Membership {
    const archive = this.#archive;
    if (archive === undefined)
      throw new InputError(`the path of round ${round} in D has to come from an archive`);
    if (archive.rounds < rounds)
      throw new InputError(
        `the archive ends at round ${archive.rounds}; this needs one that reaches round ${rounds}`,
      );
    // The round is ours to name: a true path of another round says nothing of this one.
    return { entry: { ...archive.entry(round), round }, path: archive.historyPath(round, rounds) };
  }
}
