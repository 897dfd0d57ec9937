/**
 * Looks at a validator and its colleagues every second or so, and keeps the diagnosis ready. A health check then
 * costs nothing, and a stranger's cannot set off a call to every validator.
 *
 * @module
 */

import { setTimeout as sleep } from "node:timers/promises";
import { equalBytes } from "../../spec/primitives/bits.js";
import { within } from "../base/deadline.js";
import type { Archivist } from "./archivist.js";
import { type CometBftStatus, cometBftStatus } from "./cometbft.js";
import { diagnose } from "./health.js";
import type { Replica } from "./replica.js";
import type { Member } from "./roster.js";
import { askStanding, type ValidatorStanding } from "./standing.js";

interface Watched {
  readonly self: Member;
  members(): readonly Member[];
  readonly replica: Replica;
  readonly archivist: Archivist;
  /** How long an idle CometBFT waits before it makes a block. */
  readonly idleMs: number;
  readonly resynced: boolean;
  log(line: string): void;
}

const ASK_MS = 5000;
/** Every validator begins with troubles, which are not worth a line in the log. */
const SETTLING_MS = 15_000;
const PAUSE_MS = 1000;
/** Each asks every other, so a large committee asks less often. */
const PAUSE_MS_A_MEMBER = 50;
/** One miss may be a colleague that is busy with a large proof. */
const MISSES_TO_BE_ABSENT = 2;
/** A CometBFT that still cannot sign says so again within this many blocks. */
const SIGNING_BLOCKS = 3;

/** Returns how long it has been given the same value. */
function stopwatch(): (value: unknown) => number {
  let last: { value: unknown; since: number } | undefined;
  return (value) => {
    if (last === undefined || last.value !== value) last = { value, since: performance.now() };
    return performance.now() - last.since;
  };
}

export class Monitor {
  standing: ValidatorStanding = { engine: null, troubles: ["starting"] };
  readonly #watched: Watched;
  readonly #misses = new Map<string, number>();
  readonly #sinceBlock = stopwatch();
  readonly #sinceArchived = stopwatch();
  #unsignedAt = Number.NEGATIVE_INFINITY;

  constructor(watched: Watched) {
    this.#watched = watched;
  }

  noteSigningFailure(): void {
    this.#unsignedAt = this.#watched.replica.height;
  }

  /** Works until the signal aborts. */
  async run(signal: AbortSignal): Promise<void> {
    const { members, log } = this.#watched;
    // The figures in a trouble change at every look.
    const gist = ({ troubles }: ValidatorStanding): string => troubles.join().replace(/\d+/g, "");
    const started = performance.now();
    let told = "";
    while (!signal.aborted) {
      const standing = await this.#look(signal);
      if (signal.aborted) return;
      this.standing = standing;
      if (gist(standing) !== told && performance.now() - started > SETTLING_MS) {
        told = gist(standing);
        log(told === "" ? "healthy" : `unhealthy: ${standing.troubles.join("; ")}`);
      }
      await sleep(Math.max(PAUSE_MS, PAUSE_MS_A_MEMBER * members().length), undefined, { signal }).catch(
        () => {},
      );
    }
  }

  async #look(outer: AbortSignal): Promise<ValidatorStanding> {
    const { self, members, replica, archivist, idleMs, resynced } = this.#watched;
    const { validators, threshold } = replica.state.committee;
    const inOffice = members().filter((member) => validators.some(({ key }) => equalBytes(key, member.key)));
    const others = inOffice.filter(({ name }) => name !== self.name);
    const peers = (await Promise.all(others.map((member) => this.#ask(member, outer)))).flat();
    const absent = others.filter(
      ({ name }) => (this.#misses.get(name) ?? MISSES_TO_BE_ABSENT) >= MISSES_TO_BE_ABSENT,
    );
    // Its own is asked last, so that the time which the others took cannot make it seem behind.
    const engine = await within(ASK_MS, outer, (signal) => cometBftStatus(self.rpc, signal)).catch(
      () => null,
    );

    const archived = archivist.certified.state.round;
    const rounds = Math.max(0, replica.state.round - archived);
    const waitedMs = this.#sinceArchived(rounds > 0 && archived);
    const troubles = diagnose({
      engine,
      peers,
      committee: { size: validators.length, threshold, answering: inOffice.length - absent.length },
      overdueMs: this.#sinceBlock(replica.height) - idleMs,
      unarchived: { rounds, forMs: rounds > 0 ? waitedMs : 0 },
      resynced,
      failedToSign: replica.height < this.#unsignedAt + SIGNING_BLOCKS,
      nowMs: Date.now(),
    });
    return { engine, troubles };
  }

  async #ask(member: Member, outer: AbortSignal): Promise<CometBftStatus[]> {
    try {
      const standing = await within(ASK_MS, outer, (signal) => askStanding(member, signal));
      this.#misses.set(member.name, 0);
      return standing?.engine ? [standing.engine] : [];
    } catch {
      this.#misses.set(member.name, (this.#misses.get(member.name) ?? MISSES_TO_BE_ABSENT) + 1);
      return [];
    }
  }
}
