/**
 * Keeps a validator's archive abreast of its replica. For each committed round it gathers a quorum, as a
 * shard does, and appends the round. Rounds that the replica skipped by a snapshot it mirrors from a peer.
 * Consensus never waits for any of this.
 *
 * @module
 */
import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { ProofVerifier } from "../../spec/9-network/round.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { within } from "../base/deadline.js";
import { messageOf } from "../network/protocol/errors.js";
import type { CertifiedState } from "../network/protocol/state.js";
import { mirrorArchive } from "../network/server/archive/mirror.js";
import { type Ballot, gather, Tally, type Voter } from "./ballots.js";
import type { Colleague } from "./peers.js";
import type { DecidedRound, Replica } from "./replica.js";

const GATHER_MS = 10_000;
/** A mirror keeps what it has fetched, so this only moves it on from a slow peer. */
const MIRROR_MS = 60_000;
const RETRY_MS = 1000;

export class Archivist {
  readonly #replica: Replica;
  readonly #colleagues: () => readonly Colleague[];
  readonly #verify: ProofVerifier;
  readonly #log: (line: string) => void;
  readonly #events = new EventEmitter().setMaxListeners(0);
  #certified: CertifiedState;

  constructor(
    replica: Replica,
    colleagues: () => readonly Colleague[],
    verify: ProofVerifier,
    log: (line: string) => void,
  ) {
    this.#log = log;
    this.#replica = replica;
    this.#colleagues = colleagues;
    this.#verify = verify;
    this.#certified = replica.archive.certified();
    replica.on("round", () => this.#events.emit("change"));
  }

  /** The archive's last round. */
  get certified(): CertifiedState {
    return this.#certified;
  }

  /** Resolves with the first value that `look` finds. It looks again at each commit and each seal. */
  async until<T>(look: () => T | undefined | false, signal: AbortSignal): Promise<T> {
    for (;;) {
      const found = look();
      if (found !== undefined && found !== false) return found;
      await once(this.#events, "change", { signal });
    }
  }

  /** This validator's ballot on a round: the whole seal if the archive has it, nothing if it is not committed. */
  ballot(round: number): Ballot | undefined {
    const { state, trustBase } = this.#certified;
    if (round === state.round) return this.#certified;
    if (round < state.round) return this.#replica.archive.certified(round);
    const decided = this.#replica.decided(round);
    return decided && { state: decided.state, seal: decided.seal, trustBase };
  }

  /** Works until the signal aborts. */
  async run(signal: AbortSignal): Promise<void> {
    let trouble: string | undefined;
    while (!signal.aborted) {
      try {
        await this.until(() => this.#replica.state.round > this.#certified.state.round, signal);
        await this.#extend(signal);
        trouble = undefined;
      } catch (error) {
        const line = `round ${this.#certified.state.round + 1} is not yet in the archive: ${messageOf(error)}`;
        if (!signal.aborted && line !== trouble) this.#log(line);
        trouble = line;
        await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
      }
    }
  }

  async #extend(signal: AbortSignal): Promise<void> {
    const next = this.#certified.state.round + 1;
    const decided = this.#replica.decided(next);
    try {
      if (decided === undefined) await this.#mirror(next, signal);
      // The peers may have pruned the round, and its seal with it.
      else await this.#seal(decided, signal).catch((error) => this.#mirror(next, signal, error));
    } finally {
      // A write may have failed only after it took effect.
      this.#certified = this.#replica.archive.certified();
      this.#replica.forget(this.#certified.state.round);
      this.#events.emit("change");
    }
  }

  async #seal({ state, seal, transactions }: DecidedRound, signal: AbortSignal): Promise<void> {
    const { archive } = this.#replica;
    const { trustBase } = this.#certified;
    const others = this.#colleagues().map(
      (colleague): Voter =>
        async (signal) => {
          const ballot = await colleague.ballot(seal.round, signal);
          if (equalBytes(ballot.seal?.stateHash ?? new Uint8Array(), seal.stateHash)) return ballot;
          throw new Error("a validator votes for another state");
        },
    );
    const own: Voter = async () => ({ state, seal, trustBase });
    const certified = await gather(
      new Tally(archive.genesis, trustBase),
      [own, ...others],
      GATHER_MS,
      signal,
    );
    archive.append({ ...certified, transactions: transactions.map((name) => archive.get(name)) });
  }

  /**
   * Tries each peer until the archive has the round. Every round that comes is replayed first. A peer's word that
   * it is pruned is heeded only if no other has the round, and only behind a checkpoint.
   */
  async #mirror(round: number, outer: AbortSignal, reason?: unknown): Promise<void> {
    const { archive } = this.#replica;
    for (const skip of ["never", "checkpoint"] as const) {
      for (const colleague of this.#colleagues()) {
        // Old rounds are not fetched here, since the shards may be waiting for this archive's next seal.
        const options = { skip, fill: false };
        await within(MIRROR_MS, outer, (signal) =>
          mirrorArchive(colleague.archive(signal), archive, this.#verify, options),
        ).catch((error) => {
          reason ??= error;
        });
        if (archive.rounds >= round) return;
      }
    }
    throw reason ?? new Error("no peer has it");
  }
}
