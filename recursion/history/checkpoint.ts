/**
 * A checkpoint is a span that starts at the genesis and ends between two rounds. Its public values are
 * (α, g, n, c, R, D), and its size never varies.
 *
 * ```text
 * header    "RSMT", kind 5, version 2
 * α, n      4 bytes each, big-endian
 * digests   g, c, R, D, and that of the allowed programs, 32 bytes each
 * origin    what g commits to: the shards' profile (1 byte), c_0, R_0 and the settings; not in version 1
 * program   the number of the program that made the proof (1 byte)
 * STARK     32-bit little-endian words
 * ```
 *
 * @module
 */
import { proofWords } from "../../air/stark/shape.js";
import type { Digest } from "../../spec/1-hashing/suite.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { HEADER_LIMIT } from "../../spec/9-network/hash.js";
import { EMPTY_HISTORY, historyRoot } from "../../spec/9-network/history.js";
import type { Commitments } from "../../spec/9-network/round.js";
import { type Ext, embed } from "../../spec/primitives/extension.js";
import { fieldDigest, format, starkWords, struct, uint } from "../../spec/support/codec.js";
import { HISTORY_SYSTEM, PROGRAMS, type ProofSystem } from "./protocol.js";
import { RELEASED_PROGRAM_NAMES, RELEASED_SYSTEM } from "./released.js";
import { asDigest, asWords, type FoldState, type ProvedSpan, stateAfter } from "./state.js";

/** What a checkpoint states: from genesis g of network α, n correct rounds lead to c, R and D. */
export interface CheckpointStatement extends Commitments {
  readonly alpha: number;
  /** g */
  readonly genesisDigest: Digest;
  /** n */
  readonly rounds: number;
  readonly programsDigest: Digest;
}

/** What g commits to, beside α. */
export type Origin = Pick<Genesis, "profileId" | "schemeCommitment" | "globalRoot" | "settings">;

export interface Checkpoint extends CheckpointStatement {
  /** A checkpoint of version 1 has none: its first program opened g. */
  readonly origin?: Origin;
  readonly program: number;
  readonly proof: Uint32Array;
}

export const originCodec = struct<Origin>({
  profileId: uint(1),
  schemeCommitment: fieldDigest,
  globalRoot: fieldDigest,
  settings: fieldDigest,
});

const statementFields = {
  alpha: uint(4, HEADER_LIMIT - 1),
  rounds: uint(4, HEADER_LIMIT - 1),
  genesisDigest: fieldDigest,
  schemeCommitment: fieldDigest,
  globalRoot: fieldDigest,
  historyRoot: fieldDigest,
  programsDigest: fieldDigest,
};

const proofFieldsOf = ({ profile, air, logHeights }: ProofSystem, programs: number) => ({
  program: uint(1, programs - 1, "program-set"),
  proof: starkWords(() => proofWords(profile, air, logHeights)),
});

export const PROOF_FIELDS = proofFieldsOf(HISTORY_SYSTEM, PROGRAMS.length);

const CURRENT = format(
  "checkpoint",
  2,
  struct<Required<Checkpoint>>({ ...statementFields, origin: originCodec, ...PROOF_FIELDS }),
);

export const RELEASED_CHECKPOINT = format(
  "checkpoint",
  1,
  struct<Omit<Checkpoint, "origin">>({
    ...statementFields,
    ...proofFieldsOf(RELEASED_SYSTEM, RELEASED_PROGRAM_NAMES.length),
  }),
);

export function encodeCheckpoint({ origin, ...rest }: Checkpoint): Uint8Array {
  return origin === undefined ? RELEASED_CHECKPOINT.encode(rest) : CURRENT.encode({ ...rest, origin });
}

/** Throws a `Rejection` unless the file is well formed. It does not verify the proof. */
export function decodeCheckpoint(bytes: Uint8Array): Checkpoint {
  return (bytes[5] === 1 ? RELEASED_CHECKPOINT : CURRENT).decode(bytes);
}

/** The state before round 1. */
export function firstState(origin: Origin): FoldState<Ext> {
  return stateAfter(0, { ...origin, historyRoot: historyRoot(poseidon2, EMPTY_HISTORY) });
}

/** The span that a checkpoint claims. Both its ends are put between two rounds here, whatever the proof's are. */
export function spanOfCheckpoint(checkpoint: Checkpoint, origin: Origin): ProvedSpan {
  return {
    genesis: asWords(checkpoint.genesisDigest),
    profile: embed(origin.profileId),
    programs: asWords(checkpoint.programsDigest),
    from: firstState(origin),
    to: stateAfter(checkpoint.rounds, checkpoint),
    program: checkpoint.program,
    proof: checkpoint.proof,
  };
}

/** A span as a checkpoint's file. It verifies only if the span starts at this genesis, and ends between rounds. */
export function checkpointOfSpan(span: ProvedSpan, origin: Origin & Pick<Genesis, "alpha">): Uint8Array {
  const { genesis, programs, to, program, proof } = span;
  return encodeCheckpoint({
    alpha: origin.alpha,
    rounds: to.rounds[0],
    genesisDigest: asDigest(genesis),
    schemeCommitment: asDigest(to.scheme),
    globalRoot: asDigest(to.root),
    historyRoot: asDigest(to.history),
    programsDigest: asDigest(programs),
    ...{ origin, program, proof },
  });
}
