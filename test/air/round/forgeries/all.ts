/** Every forgery, and the real prover and verifier to try one on. */

import { expect } from "vitest";
import type { Witness } from "../../../../air/engine/instance.js";
import { PROFILES } from "../../../../air/profiles.js";
import { publicValuesOf, ROUND_INSTANCE } from "../../../../air/round/air.js";
import { contextOf, encodeRoundProof } from "../../../../air/round/envelope.js";
import { verifyRound } from "../../../../air/round/verifier.js";
import { logHeightsOfWitness, proveStark } from "../../../../air/stark/prover.js";
import { localBackend } from "../../../../fri/backends/local.js";
import { rejectionOf } from "../../../../spec/support/checks.js";
import { claimOf } from "../extractor.js";
import { DIGIT_FORGERIES, HASH_FORGERIES } from "./hashes.js";
import { JUNCTION_FORGERIES } from "./junctions.js";
import { OPCODE_FORGERIES } from "./opcodes.js";

export const FORGERIES = [...OPCODE_FORGERIES, ...JUNCTION_FORGERIES, ...HASH_FORGERIES, ...DIGIT_FORGERIES];

/** Proves a witness as it is, wraps the proof in a good envelope, and returns the verifier's objection. */
export async function verdictOn(witness: Witness) {
  const [profile, claim] = [PROFILES.default, claimOf(witness)];
  // Otherwise the proof would fail for speaking of other roots, and tell nothing of the tables.
  expect(publicValuesOf(claim)).toEqual(witness.publicValues);
  const context = contextOf(claim, 0, 1);
  const proof = await proveStark({
    profile,
    instance: ROUND_INSTANCE,
    witness,
    context,
    backend: localBackend(),
  });
  const segments = [{ ...claim, shape: logHeightsOfWitness(witness), proof }];
  return (
    rejectionOf(() => verifyRound(encodeRoundProof({ profile, ...claim, segments })))?.rule ?? "accepted"
  );
}
