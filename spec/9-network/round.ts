/**
 * A round of the whole system: any number of splits, then at most one update of each shard, then one more
 * entry in the history. Signatures play no part here: whether a round is correct is a fact about its data.
 *
 * @module
 */

import { type Digest, equalRoots, type Root, type Suite } from "../1-hashing/suite.js";
import { equalBytes } from "../primitives/bits.js";
import { Rejection } from "../support/rejection.js";
import type { RejectionRule } from "../support/rules.js";
import { appendRound, type History, historyRoot } from "./history.js";
import { checkOpening, childrenOf, type RootOpening, seedRoots } from "./opening.js";
import { MAX_PREFIX_BITS, nameOf, type Prefix } from "./scheme.js";
import { globalRoot, type ShardRoot, schemeCommitment } from "./shard-tree.js";

const DEFINITION = "Definition 12";

/** The system after some round: SH_i with its roots, and the peaks of D_i. */
export interface SystemState extends History {
  readonly shards: readonly ShardRoot[];
}

export interface Split {
  readonly prefix: Prefix;
  /** Opens the parent's root. */
  readonly witness: RootOpening;
}

/** (r_{i−1,σ}, r_{i,σ}, π_{i,σ}) */
export interface Update {
  readonly prefix: Prefix;
  readonly oldRoot: Root;
  readonly newRoot: Digest;
  readonly proof: Uint8Array;
  /** Opens the new root. */
  readonly opening: RootOpening;
}

export interface RoundChanges {
  /** Each divides another shard of the scheme before the round. */
  readonly splits: readonly Split[];
  readonly updates: readonly Update[];
}

/** (c_i, R_i, D_i) */
export interface Commitments {
  readonly schemeCommitment: Digest;
  readonly globalRoot: Digest;
  readonly historyRoot: Digest;
}

/** Verifies a consistency proof, direct or compressed, and returns the transition that it proves. */
export type ProofVerifier = (proof: Uint8Array) => { oldRoot: Root; newRoot: Root };

export function shardAt<Shard extends ShardRoot>(shards: readonly Shard[], prefix: Prefix): Shard {
  const shard = shards.find((candidate) => candidate.prefix === prefix);
  if (shard === undefined) throw new Rejection("unknown-shard", `the scheme has no shard ${nameOf(prefix)}`);
  return shard;
}

/** Clause 2. Returns the two children, at their seed roots. */
export function checkSplit(suite: Suite, parent: ShardRoot, { witness }: Split): ShardRoot[] {
  if (parent.prefix.length >= MAX_PREFIX_BITS) {
    throw new Rejection("split-depth", `a prefix has at most ${MAX_PREFIX_BITS} bits`);
  }
  const seeds = seedRoots(suite, parent, witness);
  return childrenOf(parent.prefix).map((prefix, side) => ({ prefix, root: seeds[side] }));
}

/**
 * Clause 1, for a shard that advances: the update extends the last certified root, and its proof holds.
 * An update must add a key, so no root ever comes back and no update can apply twice.
 *
 * @statement Algorithm 1 (alg:consensuslayer)
 */
export function checkUpdate(suite: Suite, shard: ShardRoot, update: Update, verify: ProofVerifier): void {
  const name = `shard ${nameOf(shard.prefix)}`;
  // Harmless in `equalRoots(update.oldRoot, update.newRoot)`, `equalRoots(update.newRoot, shard.root)`: given the
  // third check, either of these two implies the other. Both are here to name the fault.
  if (equalRoots(update.oldRoot, update.newRoot)) {
    throw new Rejection("identity-update", `the update leaves the root of ${name} as it is`);
  }
  if (equalRoots(update.newRoot, shard.root)) {
    throw new Rejection("replayed-request", `this root of ${name} is certified already`, "Algorithm 1");
  }
  // Otherwise a shard could branch from an earlier root, and record a key a second time.
  if (!equalRoots(update.oldRoot, shard.root)) {
    throw new Rejection(
      "stale-root",
      `the update does not extend the certified root of ${name}`,
      "Algorithm 1",
    );
  }
  // Otherwise a shard could hold keys outside its prefix, and a split would hand them to the wrong child.
  checkOpening(suite, { prefix: shard.prefix, root: update.newRoot }, update.opening, "root-opening");
  const proved = verify(update.proof);
  // Anyone can prove some transition. One from another old root would let the new tree drop or change any key.
  if (!equalRoots(proved.oldRoot, update.oldRoot) || !equalRoots(proved.newRoot, update.newRoot)) {
    throw new Rejection("proof-roots", `the proof is of another transition than that of ${name}`, DEFINITION);
  }
}

export function commitmentsOf(suite: Suite, state: SystemState): Commitments {
  return {
    schemeCommitment: schemeCommitment(suite, state.shards),
    globalRoot: globalRoot(suite, state.shards),
    historyRoot: historyRoot(suite, state),
  };
}

/**
 * RoundOK(i). Returns the state after the round if the changes lead from `before` to the claimed
 * commitments, and throws a `Rejection` otherwise. A shard with no update keeps its root.
 *
 * @statement Definition 12 (def:roundok)
 */
export function checkRound(
  suite: Suite,
  before: SystemState,
  { splits, updates }: RoundChanges,
  claimed: Commitments,
  verify: ProofVerifier,
): SystemState {
  let shards = before.shards;
  for (const split of splits) {
    // The witness opens a root of round i − 1, so a shard that this round made cannot split again in it.
    const children = checkSplit(suite, shardAt(before.shards, split.prefix), split);
    shards = shards.toSpliced(shards.indexOf(shardAt(shards, split.prefix)), 1, ...children);
  }
  if (new Set(updates.map(({ prefix }) => prefix)).size < updates.length) {
    throw new Rejection("one-a-round", "a shard advances at most once in a round");
  }
  for (const update of updates) {
    checkUpdate(suite, shardAt(shards, update.prefix), update, verify);
    shards = shards.map(({ prefix, root }) => ({
      prefix,
      root: prefix === update.prefix ? update.newRoot : root,
    }));
  }

  const entry = { schemeCommitment: schemeCommitment(suite, shards), globalRoot: globalRoot(suite, shards) };
  const after = { ...appendRound(suite, before, entry), shards };
  const actual = { ...entry, historyRoot: historyRoot(suite, after) };
  const demand = (rule: RejectionRule, field: keyof Commitments, detail: string): void => {
    if (!equalBytes(claimed[field], actual[field])) throw new Rejection(rule, detail, DEFINITION);
  };
  demand("scheme-commitment", "schemeCommitment", "c does not commit to the scheme after the round");
  demand("global-root", "globalRoot", "R is not the root over the shards' roots after the round");
  demand("history-append", "historyRoot", "D does not extend the history by exactly this round");
  return after;
}
