/**
 * Verifies a checkpoint. This is one run of the ordinary STARK verifier, under a key that ships with the
 * package; it builds no circuit.
 *
 * @module
 */
import { verifyStark } from "../../air/stark/verifier.js";
import { localBackend } from "../../fri/backends/local.js";
import { pack, spongeOn } from "../../fri/transcript/words.js";
import type { Digest } from "../../spec/1-hashing/suite.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { wordsToDigest } from "../../spec/primitives/sponge.js";
import { Rejection } from "../../spec/support/rejection.js";
import { CIRCUIT_AIR } from "../circuit/tables.js";
import { type CheckpointStatement, decodeCheckpoint, stateOf } from "./checkpoint.js";
import { PROGRAM_KEYS } from "./keys.js";
import { FOLDABLE_PROFILE, LOG_HEIGHTS } from "./protocol.js";
import { digestOfState, publicValuesOfState } from "./state.js";

/**
 * The digest of the allowed programs: with α and g, the whole root of trust of an audit.
 *
 * @example
 * ```ts
 * console.log(Buffer.from(programsDigest()).toString("hex"));
 * ```
 */
export function programsDigest(): Digest {
  return wordsToDigest(digestOfState(spongeOn(localBackend()), pack(PROGRAM_KEYS.flat())).flat());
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
  genesis?: Pick<Genesis, "alpha" | "digest">,
): CheckpointStatement {
  const { program, proof, ...statement } = decodeCheckpoint(bytes);
  // Each step accepts earlier proofs by any program in this set. With a set of its own, a folder could allow one
  // that checks nothing.
  if (!equalBytes(statement.programsDigest, programsDigest())) {
    throw new Rejection(
      "program-set",
      "the checkpoint allows other programs than those that this release pins",
    );
  }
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
  verifyStark({
    profile: FOLDABLE_PROFILE,
    air: CIRCUIT_AIR,
    key: { root: PROGRAM_KEYS[program], logHeights: LOG_HEIGHTS },
    logHeights: LOG_HEIGHTS,
    publicValues: publicValuesOfState(stateOf(statement)),
    proof,
  });
  return statement;
}
