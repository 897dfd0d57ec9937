/**
 * Verifying a round's file, of either kind: a STARK under `poseidon2`, or the direct transcript under `sha256`.
 *
 * @module
 */
import { type Profile, type ProfileName, profileWithId } from "../../air/profiles.js";
import { roundSecurity } from "../../air/round/security.js";
import { verifyRound } from "../../air/round/verifier.js";
import type { Bits } from "../../air/security/budget.js";
import { equalRoots, type Root } from "../../spec/1-hashing/suite.js";
import type { SoundSuite } from "../../spec/1-hashing/suites.js";
import { kindOf } from "../../spec/support/frame.js";
import { verifyTranscriptFile } from "../formats/transcript.js";
import { demandBits, type LeastBits } from "./bits.js";
import { demand } from "./expectations.js";

/**
 * What a round's proof shows: if `oldRoot` is the root of a valid tree, then `newRoot` is the root of one that
 * holds all its bindings unchanged.
 *
 * @example
 * ```ts
 * const { proof } = await prove([{ key: new Uint8Array(32), value: new Uint8Array(32) }]);
 * const round: RoundStatement = verify(proof, { oldRoot: null });
 * ```
 */
export interface RoundStatement {
  kind: "round-proof" | "transcript";
  suite: SoundSuite;
  /** `null` for a transcript. */
  profile: ProfileName | null;
  oldRoot: Root;
  newRoot: Root;
}

export type RoundExpectations = Partial<Omit<RoundStatement, "kind">> & LeastBits;

/** Half the bits of SHA-256: the verifier is deterministic, so only a collision deceives it. */
export const TRANSCRIPT_BITS: Bits = { conjectured: 128, proven: 128 };

export function verifyRoundFile(bytes: Uint8Array, expected: RoundExpectations): RoundStatement {
  const { statement, bitsOf } = provedBy(bytes);
  demand("suite", statement.suite, expected.suite);
  // The identity transition holds no STARK, and is as true under one profile as under another.
  const isIdentity = statement.kind === "round-proof" && equalRoots(statement.oldRoot, statement.newRoot);
  if (!isIdentity) demand("profile", statement.profile, expected.profile);
  if (!isIdentity) demandBits(bitsOf, expected);
  demand("old-root", statement.oldRoot, expected.oldRoot);
  demand("new-root", statement.newRoot, expected.newRoot);
  return statement;
}

function provedBy(bytes: Uint8Array): { statement: RoundStatement; bitsOf: () => Bits } {
  if (kindOf(bytes) === "transcript") {
    const { oldRoot, newRoot } = verifyTranscriptFile(bytes);
    return {
      statement: { kind: "transcript", suite: "sha256", profile: null, oldRoot, newRoot },
      bitsOf: () => TRANSCRIPT_BITS,
    };
  }
  const { profile, profileId, oldRoot, newRoot } = verifyRound(bytes);
  return {
    statement: { kind: "round-proof", suite: "poseidon2", profile, oldRoot, newRoot },
    bitsOf: () => roundSecurity(profileWithId(profileId) as Profile).total,
  };
}
