/**
 * Whether a validator can do its job. CometBFT's own word is not enough: it says that it has caught up when no peer
 * has the blocks that it lacks, and says nothing when there is no quorum.
 *
 * @module
 */
import type { CometBftStatus } from "./cometbft.js";

/** What a validator knows of itself and of the others, at one moment. */
interface Observation {
  /** `null` if its CometBFT does not answer. */
  readonly engine: CometBftStatus | null;
  /** What the other validators in office say of their CometBFT. */
  readonly peers: readonly CometBftStatus[];
  /** How many validators are in office, how many make a quorum, and how many answer, counting this one. */
  readonly committee: { readonly size: number; readonly threshold: number; readonly answering: number };
  /** How long a block has been due. */
  readonly overdueMs: number;
  /** How many committed rounds the archive lacks, and for how long it has gained none of them. */
  readonly unarchived: { readonly rounds: number; readonly forMs: number };
  /** It has been given a trusted block, from which to take a snapshot. */
  readonly resynced: boolean;
  readonly failedToSign: boolean;
  readonly nowMs: number;
}

/** Validators that keep up are a block or two apart, and are not all asked at the same instant. */
const MAX_LAG_BLOCKS = 10;
const MAX_LAG_ROUNDS = 32;
/** Longer than a few proposers in a row take to time out. */
const STALL_MS = 20_000;
/** Half of what CometBFT tolerates by default before its consensus fails. */
const MAX_CLOCK_LAG_MS = 30_000;

/** How far a CometBFT is behind a height that others have, if that is further than usual. */
export function lagTrouble(
  engine: CometBftStatus,
  peers: readonly CometBftStatus[],
  height: number,
  resynced = false,
): string | undefined {
  const own = engine.latest.height;
  if (height - own <= MAX_LAG_BLOCKS) return engine.catchingUp ? "catching up" : undefined;
  const lag = `${height - own} blocks behind`;
  if (own === 0 && resynced)
    return `catching up, ${lag}: it awaits a snapshot; if that lasts, resync with a newer block`;
  const canServe = (peer: CometBftStatus): boolean =>
    peer.earliestHeight <= own + 1 && own < peer.latest.height;
  if (peers.some(canServe)) return `catching up, ${lag}`;
  return `needs resync, ${lag}: the others have pruned block ${own + 1}`;
}

/** Each reason why the validator cannot do its job. */
export function diagnose(seen: Observation): string[] {
  const { engine, peers, committee, unarchived } = seen;
  if (engine === null) return ["its CometBFT does not answer"];
  // The most that an honest validator has claimed. Were it the most that any has, one liar could make all unhealthy.
  const vouched = (claims: number[]): number =>
    claims.sort((a, b) => b - a)[committee.size - committee.threshold] ?? 0;
  const height = vouched(peers.map(({ latest }) => latest.height));
  const clockLagMs = vouched(peers.map(({ latestTimeMs }) => latestTimeMs)) - seen.nowMs;
  const seconds = (ms: number): string => `${Math.round(ms / 1000)} s`;
  return [
    committee.answering < committee.threshold &&
      `no quorum: it reaches ${committee.answering} of ${committee.size} validators, and needs ${committee.threshold}`,
    lagTrouble(engine, peers, height, seen.resynced),
    seen.overdueMs > STALL_MS &&
      `stalled: block ${engine.latest.height + 1} has been due for ${seconds(seen.overdueMs)}`,
    (unarchived.rounds > MAX_LAG_ROUNDS || unarchived.forMs > STALL_MS) &&
      `archive behind: it lacks ${unarchived.rounds} of the committed rounds`,
    seen.failedToSign && "not voting: its CometBFT cannot sign",
    clockLagMs > MAX_CLOCK_LAG_MS && `slow clock: it is at least ${seconds(clockLagMs)} behind the others'`,
  ].filter((trouble) => typeof trouble === "string");
}
