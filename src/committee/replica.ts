/**
 * One validator's copy of the core: the state machine, and what of it is on the disk.
 *
 * ```text
 * replica/head               the last committed height, and the core's state after it
 * replica/decided/<round>    a committed round with this validator's vote, until the archive has its seal
 * replica/snapshots/<height> the state after that height, for validators that join
 * ```
 *
 * Only `commit` signs, and the head is written last: a crash before that leaves the old height, and the
 * engine delivers the same block again.
 *
 * @module
 */

import { EventEmitter } from "node:events";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { ProofVerifier } from "../../spec/9-network/round.js";
import type { Seal } from "../../spec/9-network/trust-base.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { format, struct, uint } from "../../spec/support/codec.js";
import { Rejection } from "../../spec/support/rejection.js";
import { readIfPresent, writeDurably } from "../base/disk.js";
import { MAX_OBJECT_BYTES, transactionNames } from "../network/protocol/archive-layout.js";
import { countersignedSeal, roundVote } from "../network/protocol/countersigning.js";
import { CORE_STATE, type CoreState, coreState, genesisState, stateHash } from "../network/protocol/state.js";
import type { Archive } from "../network/server/archive/archive.js";
import type { BlockOutcome, Decision } from "../network/server/core/machine.js";
import type { VerifierCrew } from "../network/server/core/side-by-side.js";
import { Executor, nameOfTransaction } from "./executor.js";

interface Head {
  readonly height: number;
  readonly state: CoreState;
}

export interface DecidedRound {
  /** With this validator's vote, or none if it was not on the committee. */
  readonly seal: Seal;
  readonly state: CoreState;
  /** The names of objects in the archive. */
  readonly transactions: readonly Uint8Array[];
}

const HEAD = format({ name: "replica", code: 32 }, 1, struct<Head>({ height: uint(4), state: coreState }));
const DECIDED = format(
  { name: "decided-round", code: 33 },
  1,
  struct<DecidedRound>({ seal: countersignedSeal, state: coreState, transactions: transactionNames }),
);

/** A sender who asks about an older transaction is told that it is a replay, and looks at the latest state. */
const REMEMBERED_TRANSACTIONS = 16_384;

/** Emits `round` whenever the committed state changes. */
export class Replica extends EventEmitter<{ round: [] }> {
  readonly archive: Archive;
  /** Threads for `verifyAhead`, if the validator has any. */
  verifiers: Pick<VerifierCrew, "run"> | undefined;
  readonly #folder: string;
  readonly #secret: Uint8Array;
  readonly #executor: Executor;
  readonly #rounds = new Map<string, number>();
  #head: Head;

  constructor(folder: string, archive: Archive, secret: Uint8Array, verify: ProofVerifier) {
    super();
    this.setMaxListeners(0);
    this.archive = archive;
    this.#folder = folder;
    this.#secret = secret;
    this.#executor = new Executor(archive.genesis, verify);
    const head = this.#read("head");
    this.#head = head ? HEAD.decode(head) : { height: 0, state: genesisState(archive.genesis).state };
    for (const round of this.#numbers("decided")) this.#remember(round, this.decided(round)?.transactions);
  }

  get height(): number {
    return this.#head.height;
  }

  get state(): CoreState {
    return this.#head.state;
  }

  /** What a block would do to the committed state. Nothing changes. */
  execute(block: readonly Uint8Array[], time?: number): BlockOutcome {
    return this.#executor.execute(this.state, block, time);
  }

  /** Something to await before `execute`, so that it verifies no proof on this thread. One shard has one proof a round. */
  verifyAhead(block: readonly Uint8Array[]): Promise<void> | undefined {
    if (this.verifiers === undefined || this.state.shards.length < 2 || block.length === 0) return undefined;
    return this.#executor.verifyAhead(this.verifiers, this.state, block);
  }

  commit(height: number, decision: Decision | null): void {
    if (decision === null) {
      this.#advance({ height, state: this.state });
      return;
    }
    const { state, statement } = decision;
    const own = roundVote(this.archive.genesis, this.state.committee, decision, this.#secret);
    const transactions = decision.transactions.map((transaction) => this.archive.put(transaction));
    const decided = { seal: { ...statement, votes: own ? [own] : [] }, state, transactions };
    writeDurably(join(this.#folder, "decided", String(state.round)), DECIDED.encode(decided));
    this.#advance({ height, state });
    this.#remember(state.round, transactions);
    this.emit("round");
  }

  /** Jumps to a state that CometBFT has authenticated. */
  restore(height: number, state: CoreState): void {
    const own = this.#stateAfter(state.round);
    // Its next vote would then contradict one that it has given, and be evidence against it.
    if (own !== undefined && !equalBytes(stateHash(own), stateHash(state))) {
      throw new Rejection(
        "fork",
        `the snapshot has another round ${state.round} than this validator; resync with a block of the true chain`,
      );
    }
    this.#advance({ height, state });
    this.emit("round");
  }

  /** The round that took a transaction, if that was lately. */
  roundOf(transaction: Uint8Array): number | undefined {
    return this.#rounds.get(nameOfTransaction(transaction));
  }

  /** A committed round that is not yet forgotten. */
  decided(round: number): DecidedRound | undefined {
    const bytes = round <= this.state.round ? this.#read("decided", String(round)) : undefined;
    return bytes && DECIDED.decode(bytes);
  }

  /** Drops the rounds up to one that the archive holds. */
  forget(through: number): void {
    for (const round of this.#numbers("decided")) {
      if (round <= through) rmSync(join(this.#folder, "decided", String(round)), { force: true });
    }
  }

  /** Keeps the committed state as a snapshot, beside the one before, which a newcomer may be fetching. */
  takeSnapshot(): void {
    writeDurably(join(this.#folder, "snapshots", String(this.height)), CORE_STATE.encode(this.state));
    for (const old of this.snapshotHeights().slice(0, -2)) {
      rmSync(join(this.#folder, "snapshots", String(old)));
    }
  }

  snapshotHeights(): number[] {
    return this.#numbers("snapshots");
  }

  snapshot(height: number): Uint8Array | undefined {
    return this.#read("snapshots", String(height));
  }

  /** What this validator holds of a round, unless it has not reached it, or has skipped or pruned it. */
  #stateAfter(round: number): CoreState | undefined {
    if (round === this.state.round) return this.state;
    const { archive } = this;
    const isArchived = archive.pruned <= round && round <= archive.rounds;
    return (isArchived ? archive.certified(round) : this.decided(round))?.state;
  }

  #advance(head: Head): void {
    writeDurably(join(this.#folder, "head"), HEAD.encode(head));
    this.#head = head;
  }

  #remember(round: number, names: readonly Uint8Array[] = []): void {
    for (const name of names) this.#rounds.set(Buffer.from(name).toString("hex"), round);
    for (const oldest of this.#rounds.keys()) {
      if (this.#rounds.size <= REMEMBERED_TRANSACTIONS) break;
      this.#rounds.delete(oldest);
    }
  }

  #read(...path: string[]): Uint8Array | undefined {
    return readIfPresent(join(this.#folder, ...path), MAX_OBJECT_BYTES);
  }

  /** The numbers that name the files of a subfolder, ascending. */
  #numbers(subfolder: string): number[] {
    const path = join(this.#folder, subfolder);
    const names = existsSync(path) ? readdirSync(path).filter((name) => /^\d+$/.test(name)) : [];
    return names.map(Number).sort((a, b) => a - b);
  }
}
