/**
 * When a batch forms, and how many requests it takes.
 *
 * @module
 */
import { PROFILES, profileWithId } from "../../../../air/profiles.js";
import { classesOf } from "../../../../air/round/classes.js";
import { batchThatFills, expectedCounts } from "../../../../air/round/filling.js";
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

/** Up to this many, a round's fixed costs outweigh its padding, and a second round for the rest would gain nothing. */
const UNCUT_KEYS = 512;

/** How many of the waiting requests to prove next: the number whose proof costs least for each key. */
export function keysToTake(genesis: Genesis, treeSize: number, waiting: number): number {
  const profile = profileWithId(genesis.profileId);
  if (profile === undefined) return Math.min(waiting, TRANSCRIPT_KEYS);
  if (waiting <= UNCUT_KEYS) return waiting;
  // A proof that need not be folded takes its own shape, which a batch that fills one of these classes fills too.
  const classes = classesOf(isFoldable(genesis) ? profile : PROFILES.default);
  return batchThatFills(expectedCounts(treeSize, waiting), waiting, classes);
}
