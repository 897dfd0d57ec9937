/**
 * Verifies a span or a checkpoint. This is one run of the ordinary STARK verifier, under a key that ships with the
 * package; it builds no circuit.
 *
 * @module
 */
import { verifyStark } from "../../air/stark/verifier.js";
import type { Digest } from "../../spec/1-hashing/suite.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { type Genesis, SUITE_IDS } from "../../spec/9-network/genesis.js";
import { commit, TAGS } from "../../spec/9-network/hash.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { embed } from "../../spec/primitives/extension.js";
import { Rejection } from "../../spec/support/rejection.js";
import { digestOfPrograms } from "./allowed.js";
import {
  type Checkpoint,
  type CheckpointStatement,
  decodeCheckpoint,
  type Origin,
  spanOfCheckpoint,
} from "./checkpoint.js";
import { PROGRAM_KEYS } from "./keys.js";
import { HISTORY_SYSTEM, type ProofSystem } from "./protocol.js";
import {
  RELEASED_PROGRAM_KEYS,
  RELEASED_SYSTEM,
  releasedProgramsDigest,
  releasedStateDigest,
} from "./released.js";
import { asDigest, asWords, nativeSponge, type ProvedSpan, publicValuesOfSpan, stateAfter } from "./state.js";

/**
 * The digest of the allowed programs: with α and g, the whole root of trust of an audit. Checkpoints of
 * version 1 have another, which is pinned too.
 *
 * @example
 * ```ts
 * console.log(Buffer.from(programsDigest()).toString("hex"));
 * ```
 */
export function programsDigest(): Digest {
  return asDigest(digestOfPrograms(PROGRAM_KEYS));
}

/** The programs that a checkpoint of this one's version must allow. */
export function pinnedPrograms({ origin }: Checkpoint): Digest {
  return origin === undefined ? asDigest(releasedProgramsDigest()) : programsDigest();
}

/**
 * Each step accepts earlier proofs by any program in the set. With a set of its own, a folder could allow one that
 * checks nothing.
 */
function checkPrograms(claimed: Digest, pinned: Digest): void {
  if (!equalBytes(claimed, pinned)) {
    throw new Rejection("program-set", "the proof allows other programs than those that this release pins");
  }
}

function verifyUnder(
  system: ProofSystem,
  root: readonly number[],
  values: number[],
  proof: Uint32Array,
): void {
  verifyStark({ ...system, key: { root, logHeights: system.logHeights }, publicValues: values, proof });
}

/** Throws a `Rejection` unless the proof shows the span. The caller must compare its scope and its two ends. */
export function verifySpan(span: ProvedSpan): void {
  checkPrograms(asDigest(span.programs), programsDigest());
  verifyUnder(HISTORY_SYSTEM, PROGRAM_KEYS[span.program], publicValuesOfSpan(span), span.proof);
}

/** A span may start anywhere. Without this, a checkpoint could start from a state of its folder's own making. */
function checkOrigin({ alpha, genesisDigest }: CheckpointStatement, origin: Origin): void {
  const { profileId, schemeCommitment, globalRoot, settings } = origin;
  const header = [TAGS.genesis, alpha, SUITE_IDS.poseidon2, profileId];
  if (!equalBytes(commit(poseidon2, header, schemeCommitment, globalRoot, settings), genesisDigest)) {
    throw new Rejection("span-origin", "the checkpoint does not start from the state that its g commits to");
  }
}

function verifyReleased(checkpoint: Checkpoint, profileId = RELEASED_SYSTEM.profile.id): void {
  // A forged proof can name any g. Without this, a forger would attack a new network through the weaker verifier.
  if (profileId !== RELEASED_SYSTEM.profile.id) {
    throw new Rejection("version", "only a network that release 0.1 could fold has checkpoints of version 1");
  }
  const { alpha, genesisDigest, rounds, program, proof } = checkpoint;
  const state = stateAfter(rounds, checkpoint);
  const digest = releasedStateDigest(nativeSponge(), embed(alpha), asWords(genesisDigest), state);
  verifyUnder(RELEASED_SYSTEM, RELEASED_PROGRAM_KEYS[program], digest.flat(), proof);
}

/**
 * Returns what a checkpoint proves, or throws a `Rejection`. Without a genesis, the statement is about
 * whatever g the file names, which says nothing of any real network.
 *
 * @example
 * ```ts
 * const { rounds, globalRoot } = verifyCheckpoint(bytes, genesis);
 * ```
 */
export function verifyHistoryProof(
  bytes: Uint8Array,
  genesis?: Pick<Genesis, "alpha" | "digest" | "profileId">,
): CheckpointStatement {
  const checkpoint = decodeCheckpoint(bytes);
  const { origin, program: _, proof: __, ...statement } = checkpoint;
  checkPrograms(statement.programsDigest, pinnedPrograms(checkpoint));
  // Anyone can fold a correct history from a genesis of their own.
  if (
    genesis &&
    (statement.alpha !== genesis.alpha || !equalBytes(statement.genesisDigest, genesis.digest))
  ) {
    throw new Rejection(
      "other-genesis",
      `the checkpoint starts from another genesis, of network ${statement.alpha}`,
    );
  }
  if (origin === undefined) verifyReleased(checkpoint, genesis?.profileId);
  else {
    checkOrigin(statement, origin);
    verifySpan(spanOfCheckpoint(checkpoint, origin));
  }
  return statement;
}
