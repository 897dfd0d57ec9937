/**
 * One shard, as the serving thread sees it: a tree at a certified root, the logged batches that follow it, and a
 * backlog. It answers only for a root that a quorum has sealed, and only with what hashes to that root.
 *
 * @module
 */
import type { Digest } from "../../../../spec/1-hashing/suite.js";
import type { Certificate } from "../../../../spec/5-certificates/certificate.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import type { KeyProof, UnicityCertificate } from "../../../../spec/9-network/key-proof.js";
import { nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { Damaged } from "../../../base/damaged.js";
import type { StoredState } from "../../../dictionary/tree/state.js";
import type { WorkingTree } from "../../../dictionary/tree/tree.js";
import { Unavailable } from "../../protocol/errors.js";
import { type CertifiedState, certificateOf } from "../../protocol/state.js";
import type { EncodedEntry } from "../ledger/entries.js";
import { Backlog } from "./backlog.js";
import { RecentRounds } from "./recent.js";
import { readNote } from "./records.js";

/** An entry on its way into the tree. This process knows its new root and its proof only if it has made them. */
export interface LogStep extends EncodedEntry {
  newRoot?: Digest;
  transaction?: Promise<Uint8Array>;
}

export type PendingStep = LogStep & { readonly position: number };

export class Shard {
  readonly prefix: Prefix;
  readonly queue = new Backlog();
  readonly recent = new RecentRounds();
  /** The entries that are in the log and not in the tree, oldest first. */
  pending: PendingStep[] = [];
  /** The shard's entries before this position were in the tree when the store was opened. */
  readonly resumesAt: number;
  /** Set while neither the store nor the log leads to the certified root. */
  divergence: string | undefined;
  readonly #genesis: Genesis;
  #damage: string | undefined;
  #snapshot: StoredState;
  #tree: WorkingTree;
  #certified: CertifiedState | undefined;
  #certificate: UnicityCertificate | undefined;

  constructor(genesis: Genesis, prefix: Prefix, snapshot: StoredState, resumesAt: number) {
    this.#genesis = genesis;
    this.prefix = prefix;
    this.resumesAt = resumesAt;
    this.#snapshot = snapshot;
    this.#tree = snapshot.tree(prefix);
  }

  /** The committed tree. Users are answered through the methods below, which see that it is certified. */
  get tree(): WorkingTree {
    return this.#tree;
  }

  /** Why the shard cannot go on. */
  get fault(): string | undefined {
    return this.#damage ?? this.divergence;
  }

  /** The latest round that is known to hold the tree's root. */
  get round(): number | undefined {
    return this.#certified?.state.round;
  }

  /** The state of that round. A store that was lost looks like a new one, so an empty tree needs the core's word too. */
  get certified(): CertifiedState {
    if (this.#certified !== undefined && this.divergence === undefined) return this.#certified;
    throw new Unavailable(this.divergence ?? this.uncertified);
  }

  get uncertified(): string {
    return `shard ${nameOf(this.prefix)} has yet to find its root among the certified ones`;
  }

  /** Moves on to a later snapshot of the store. */
  reload(snapshot: StoredState): void {
    this.#snapshot = snapshot;
    this.#tree = snapshot.tree(this.prefix);
  }

  /** Takes a verified state that holds the tree's root, or notes that none is known. */
  confirm(certified: CertifiedState | undefined): void {
    this.#certified = certified;
    this.#certificate = undefined;
    this.divergence = undefined;
  }

  /** Notes an error that is the store's fault, and returns what to tell the caller. */
  blame(error: unknown): unknown {
    if (!(error instanceof Damaged)) return error;
    this.#damage ??= `shard ${nameOf(this.prefix)}: ${error.message}; stop it, and run rsmt net rebuild`;
    return new Unavailable(this.#damage, { cause: error });
  }

  /** Forgets the batches that are not in the log. */
  rollBack({ keepsRequests }: { keepsRequests: boolean }): void {
    this.queue.release({ keepsRequests });
    for (const { entry } of this.pending) if (entry.kind === "batch") this.queue.hold(entry.leaves);
  }

  /** Whether the store has a leaf for the key. It takes one read, and checks nothing. */
  holds(key: Uint8Array): boolean {
    return this.#guarded(() => this.recent.leaf(key) !== undefined || this.#snapshot.hasLeaf(key));
  }

  /** The key's value under the certified root. */
  value(key: Uint8Array): Uint8Array | undefined {
    return this.certified && this.#guarded(() => this.#tree.get(key));
  }

  path(key: Uint8Array): Certificate {
    return this.certified && this.#guarded(() => this.recent.path(key) ?? this.#tree.certify(key));
  }

  note(key: Uint8Array): Uint8Array | undefined {
    return this.#guarded(() => this.recent.leaf(key)?.note ?? readNote(this.#snapshot, key));
  }

  /** Inclusion or non-inclusion, against the certified root and never a proposed one. */
  proof(key: Uint8Array): KeyProof {
    const { certified } = this;
    this.#certificate ??= certificateOf(this.#genesis, certified, this.prefix);
    const trustBase = certified.trustBase.slice(0, certified.seal?.epoch ?? 0);
    return { key, path: this.path(key), certificate: this.#certificate, trustBase };
  }

  #guarded<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw this.blame(error);
    }
  }
}
