/**
 * Verifying a checkpoint's file, for the library.
 *
 * @module
 */
import { type CheckpointStatement, decodeCheckpoint } from "../../recursion/history/checkpoint.js";
import { checkpointSecurity } from "../../recursion/history/security.js";
import { verifyHistoryProof } from "../../recursion/history/verifier.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { InputError } from "../base/input-error.js";
import { demandBits, LEAST_BITS, type LeastBits } from "./bits.js";
import { checkGenesisArgument, checkNumericOptions, demandRound } from "./expectations.js";
import { takeProofFile } from "./proof-file.js";

const DEMANDS = ["minRound", ...LEAST_BITS] as const;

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
export function verifyCheckpoint(
  file: Uint8Array,
  genesis: Genesis,
  least: LeastBits & { minRound?: number } = {},
): CheckpointStatement {
  const bytes = takeProofFile(file, "the checkpoint");
  // Without one, a checkpoint may start from any state at all.
  checkGenesisArgument(genesis);
  checkNumericOptions(least, ...DEMANDS);
  // A misspelt demand would go unchecked, and its author would never learn of it.
  const stranger = Object.keys(least).find((name) => !DEMANDS.some((known) => known === name));
  if (stranger !== undefined) throw new InputError(`the options are ${DEMANDS.join(", ")}, not ${stranger}`);
  const statement = verifyHistoryProof(bytes, genesis);
  demandRound(statement.rounds, least.minRound);
  demandCheckpointBits(bytes, least);
  return statement;
}

/** Of a checkpoint that has been verified. */
export function demandCheckpointBits(bytes: Uint8Array, least: LeastBits): void {
  demandBits(() => checkpointSecurity(decodeCheckpoint(bytes)).total, least);
}
