/**
 * When a batch forms, and how many requests it takes.
 *
 * @module
 */
import { PROFILES, profileWithId } from "../../../../air/profiles.js";
import { classesOf, classFor } from "../../../../air/round/classes.js";
import { batchThatFills, expectedCounts, keysThatFill } from "../../../../air/round/filling.js";
import { isFoldable } from "../../../../recursion/history/protocol.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";

export interface Batching {
  /** The most requests in a batch. By default, as many as fill the largest size class. A full batch forms at once. */
  readonly batchSize: number;
  /** Any other forms when the prover is free, its oldest request has waited this long… */
  readonly batchMs: number;
  /** …and the shard's last batch is this old. It keeps a trickle of requests from filling the archive. */
  readonly roundMs: number;
  /** How many requests of one shard may await certification. Further ones are turned away. */
  readonly queueLimit: number;
}

/** A transcript has no shape to fill. So many keys keep one within a transaction's limit in any likely tree. */
const TRANSCRIPT_KEYS = 16_384;

/** What a round costs whatever its size, to grind, verify, sign and store, in rows of permutations. */
const ROUND_ROWS = 2 ** 13;

const USUAL_FILL = 0.85;

/** How many of the waiting requests to prove next. */
export function keysToTake(genesis: Genesis, treeSize: number, waiting: number): number {
  const profile = profileWithId(genesis.profileId);
  if (profile === undefined) return Math.min(waiting, TRANSCRIPT_KEYS);
  // A proof that need not be folded takes its own shape, which a batch that fills one of these classes fills too.
  const classes = classesOf(isFoldable(genesis) ? profile : PROFILES.default);
  const costOf = (size: number, keys: number): number => {
    const shape = classFor(expectedCounts(size, keys), classes);
    return shape === undefined ? Number.POSITIVE_INFINITY : ROUND_ROWS + 2 ** shape[1] + 2 ** shape[2];
  };
  const whole = costOf(treeSize, waiting);
  if (whole <= 2 * ROUND_ROWS) return waiting;
  const cut = batchThatFills(expectedCounts(treeSize, waiting), waiting, classes);
  if (cut === waiting || !Number.isFinite(whole)) return cut;
  // No more requests may come. A cut must pay even then, with one more round for the rest, or two that are nearly full.
  const inTwo = 2 * ROUND_ROWS + expectedCounts(treeSize + cut, waiting - cut).permutations / USUAL_FILL;
  if (costOf(treeSize, cut) + Math.min(costOf(treeSize + cut, waiting - cut), inTwo) < whole) return cut;
  // A batch at the very edge of the largest class might need a second segment.
  return Math.min(
    waiting,
    Math.max(cut, keysThatFill(classes[classes.length - 1], expectedCounts(treeSize, waiting), waiting)),
  );
}
