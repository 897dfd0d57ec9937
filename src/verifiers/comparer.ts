/**
 * Holds verified views against each other, and keeps the evidence of each conflict. Views of different rounds
 * are compared along a membership path from the archive, which is verified like anything else.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";
import { findEquivocation } from "../../spec/9-network/evidence.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import type { HistoryEntry, HistoryPath } from "../../spec/9-network/history.js";
import { roundMessage } from "../../spec/9-network/trust-base.js";
import { InputError } from "../base/input-error.js";
import { EVIDENCE } from "../network/protocol/proofs.js";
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

/** What an audit asks of an archive. None of it is trusted. */
export interface AuditArchive {
  readonly rounds: number;
  readonly pruned: number;
  entry(round: number): HistoryEntry;
  historyPath(round: number, rounds: number): HistoryPath;
  certified(round: number): CertifiedState;
}

export interface Conflict {
  /** `evidence` is two seals, and names who signed both. `fork-evidence` has a checkpoint on one side. */
  readonly kind: "evidence" | "fork-evidence";
  readonly round: number;
  /** A file that can be checked from the genesis alone. */
  readonly evidence: Uint8Array;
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

  constructor(genesis: Genesis, archive: AuditArchive | undefined) {
    this.#genesis = genesis;
    this.#archive = archive;
  }

  get conflicts(): Conflict[] {
    return [...this.#conflicts.values()];
  }

  /** The archive's seal of a round, or the nearest that it has. Throws if it has none that verifies. */
  sealNear(round: number): Verified {
    const archive = this.#archive;
    if (archive === undefined) throw new InputError("no archive was given");
    const { seal, trustBase, state } = archive.certified(
      Math.min(Math.max(round, archive.pruned), archive.rounds),
    );
    if (seal === null) throw new InputError("the archive has no round");
    const view = { kind: "seal", seal, trustBase, state } as const;
    return { view, claim: verifyView(this.#genesis, view) };
  }

  /** Whether two views are known to be of one history, or known not to be. Throws if neither can be shown. */
  fits(a: Verified, b: Verified): boolean {
    const [earlier, later] = a.claim.round <= b.claim.round ? [a, b] : [b, a];
    const { round } = earlier.claim;
    // Every history starts from the genesis.
    if (round === 0) return true;
    const membership = round === later.claim.round ? null : this.#membership(round, later.claim.round);
    const implied = membership === null ? later.claim : rewind(this.#genesis, later.claim, membership);
    if (agree(earlier.claim, implied)) return true;
    const evidence = FORK_EVIDENCE.encode({ earlier: earlier.view, later: later.view, membership });
    const roots = [earlier.claim, implied].map(({ globalRoot }) => globalRoot);
    this.#keep({ kind: "fork-evidence", round, evidence }, roots);
    return false;
  }

  /** Whether both views are seals, and a committee equivocated in giving them. */
  equivocate({ view: a }: Verified, { view: b }: Verified): boolean {
    const found = a.kind === "seal" && b.kind === "seal" ? findEquivocation(this.#genesis, a, b) : undefined;
    if (found === undefined) return false;
    const round = Math.min(found.first.round, found.second.round);
    const messages = [found.first, found.second].map((seal) => roundMessage(this.#genesis, seal));
    this.#keep({ kind: "evidence", round, evidence: EVIDENCE.encode(found) }, messages);
    return true;
  }

  #keep(conflict: Conflict, sides: readonly Uint8Array[]): void {
    const name = [conflict.kind, conflict.round, ...sides.map(bytesToHex).sort()].join();
    if (!this.#conflicts.has(name)) this.#conflicts.set(name, conflict);
  }

  #membership(round: number, rounds: number): Membership {
    const archive = this.#archive;
    if (archive === undefined)
      throw new InputError(`the path of round ${round} in D has to come from an archive`);
    if (archive.rounds < rounds)
      throw new InputError(`the archive ends at round ${archive.rounds}, before ${rounds}`);
    // The round is ours to name: a true path of another round says nothing of this one.
    return { entry: { ...archive.entry(round), round }, path: archive.historyPath(round, rounds) };
  }
}
