/**
 * A checkpoint is one STARK with its public values (α, g, n, c, R, D). Its size never varies.
 *
 * ```text
 * header    "RSMT", kind 5, version 1
 * α, n      4 bytes each, big-endian
 * digests   g, c, R, D, and that of the allowed programs, 32 bytes each
 * program   the number of the program that made the proof (1 byte)
 * STARK     32-bit little-endian words
 * ```
 *
 * @module
 */
import { proofLayout, proofWords } from "../../air/stark/shape.js";
import { pack } from "../../fri/transcript/words.js";
import type { Digest } from "../../spec/1-hashing/suite.js";
import { HEADER_LIMIT } from "../../spec/9-network/hash.js";
import type { Commitments } from "../../spec/9-network/round.js";
import { type Ext, embed, ONE, ZERO } from "../../spec/primitives/extension.js";
import { digestToWords, wordsToDigest } from "../../spec/primitives/sponge.js";
import { fieldDigest, format, starkWords, struct, uint } from "../../spec/support/codec.js";
import { CIRCUIT_AIR } from "../circuit/tables.js";
import { FOLDABLE_PROFILE, LOG_HEIGHTS, PROGRAM_NAMES } from "./protocol.js";
import type { FoldState } from "./state.js";

/** What a checkpoint states: from genesis g of network α, n correct rounds lead to c, R and D. */
export interface CheckpointStatement extends Commitments {
  readonly alpha: number;
  /** g */
  readonly genesisDigest: Digest;
  /** n */
  readonly rounds: number;
  readonly programsDigest: Digest;
}

export interface Checkpoint extends CheckpointStatement {
  readonly program: number;
  readonly proof: Uint32Array;
}

const DIGESTS = ["genesisDigest", "schemeCommitment", "globalRoot", "historyRoot", "programsDigest"] as const;

export function checkpointLayout(): { name: string; words: number }[] {
  return proofLayout(FOLDABLE_PROFILE, CIRCUIT_AIR, LOG_HEIGHTS);
}

const layout = struct<Checkpoint>({
  alpha: uint(4, HEADER_LIMIT - 1),
  rounds: uint(4, HEADER_LIMIT - 1),
  genesisDigest: fieldDigest,
  schemeCommitment: fieldDigest,
  globalRoot: fieldDigest,
  historyRoot: fieldDigest,
  programsDigest: fieldDigest,
  program: uint(1, PROGRAM_NAMES.length - 1, "program-set"),
  proof: starkWords(() => proofWords(FOLDABLE_PROFILE, CIRCUIT_AIR, LOG_HEIGHTS)),
});

/** Decoding throws a `Rejection` unless the file is well formed. It does not verify the proof. */
export const { encode: encodeCheckpoint, decode: decodeCheckpoint } = format("checkpoint", 1, layout);

/** The statement as the circuit holds it: between two rounds, and in no chain of segments. */
export function stateOf(statement: CheckpointStatement): FoldState<Ext> {
  const [genesis, scheme, root, history, programs] = DIGESTS.map((field) =>
    pack(digestToWords(statement[field])),
  );
  const [alpha, rounds] = [embed(statement.alpha), embed(statement.rounds)];
  return { alpha, rounds, closed: ONE, genesis, scheme, root, history, chain: [ZERO, ZERO], programs };
}

export function statementOf({
  alpha,
  rounds,
  genesis,
  scheme,
  root,
  history,
  programs,
}: FoldState<Ext>): CheckpointStatement {
  const digest = (words: readonly Ext[]): Digest => wordsToDigest(words.flat());
  return {
    alpha: alpha[0],
    rounds: rounds[0],
    genesisDigest: digest(genesis),
    schemeCommitment: digest(scheme),
    globalRoot: digest(root),
    historyRoot: digest(history),
    programsDigest: digest(programs),
  };
}
