/**
 * The fixed parameters of history proofs.
 *
 * @module
 */
import { type Profile, RELEASED_PROFILES } from "../../air/profiles.js";
import { SIZE_CLASSES } from "../../air/round/shape.js";
import type { GenesisParameters } from "../../spec/9-network/genesis.js";
import { CIRCUIT_AIR } from "../circuit/tables.js";

/** The profile of the shard proofs that can be folded, and of the history proofs themselves. */
export const FOLDABLE_PROFILE: Profile = RELEASED_PROFILES.small;

export function isFoldable({ suiteName, profileId }: GenesisParameters): boolean {
  return suiteName === "poseidon2" && profileId === FOLDABLE_PROFILE.id;
}

/** Every table of every program has this height: room to verify one history proof and one shard proof. */
export const LOG_HEIGHT = 15;

export const LOG_HEIGHTS: readonly number[] = CIRCUIT_AIR.tables.map(() => LOG_HEIGHT);

/** A program's number is its place here. */
export const PROGRAM_NAMES: readonly string[] = [
  "start",
  "idle",
  "split",
  ...SIZE_CLASSES.map((k) => `lift-${k}`),
];
