/**
 * Verifying a checkpoint's file, for the library.
 *
 * @module
 */
import type { CheckpointStatement } from "../../recursion/history/checkpoint.js";
import { verifyHistoryProof } from "../../recursion/history/verifier.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { checkGenesisArgument } from "./expectations.js";
import { takeProofFile } from "./proof-file.js";

/**
 * Returns what a checkpoint proves, or throws a `Rejection`: so many correct rounds lead from this genesis to
 * these roots. That a quorum certified them is not part of it; `audit` ties a checkpoint to certificates.
 *
 * @example
 * ```ts
 * import { readFileSync } from "node:fs";
 * const genesis = parseGenesis(readFileSync("genesis.json"));
 * const { rounds, globalRoot } = verifyCheckpoint(readFileSync("history.checkpoint"), genesis);
 * ```
 */
export function verifyCheckpoint(file: Uint8Array, genesis: Genesis): CheckpointStatement {
  const bytes = takeProofFile(file, "the checkpoint");
  // Without one, a checkpoint may start from any state at all.
  checkGenesisArgument(genesis);
  return verifyHistoryProof(bytes, genesis);
}
