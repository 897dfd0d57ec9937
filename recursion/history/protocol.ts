/**
 * The fixed parameters of history proofs.
 *
 * @module
 */
import type { Air } from "../../air/engine/table.js";
import { PROFILES, type Profile, RELEASED_PROFILES } from "../../air/profiles.js";
import { classesOf, isSameShape } from "../../air/round/classes.js";
import type { Shape } from "../../air/round/shape.js";
import type { GenesisParameters } from "../../spec/9-network/genesis.js";
import { CIRCUIT_AIR } from "../circuit/tables.js";

/** The profiles of the shard proofs that can be folded. */
const FOLDABLE_PROFILES: readonly Profile[] = [PROFILES.default, PROFILES.small, RELEASED_PROFILES.small];

export const FOLDABLE_NETWORKS = "the suite poseidon2 with the profile default or small";

export function isFoldable({ suiteName, profileId }: GenesisParameters): boolean {
  return suiteName === "poseidon2" && FOLDABLE_PROFILES.some(({ id }) => id === profileId);
}

/** Every table of every program has this height: room to verify one history proof and one shard proof. */
export const LOG_HEIGHT = 15;

/** All that the programs of one version share. */
export interface ProofSystem {
  readonly profile: Profile;
  readonly air: Air;
  readonly logHeights: readonly number[];
}

/** It is `small` with work in place of two queries, since a query costs every later step its gates. */
export const HISTORY_SYSTEM: ProofSystem = {
  profile: { ...PROFILES.small, id: 32, queries: 48, grinding: { ...PROFILES.small.grinding, queries: 18 } },
  air: CIRCUIT_AIR,
  logHeights: CIRCUIT_AIR.tables.map(() => LOG_HEIGHT),
};

export interface LiftProgram {
  readonly kind: "lift";
  readonly name: string;
  readonly profile: Profile;
  readonly shape: Shape;
}

export type HistoryProgram =
  LiftProgram | { readonly kind: "idle" | "split" | "join" | "adopt"; readonly name: string };

/** One for each size class of each profile, named by the profile's identifier and the class's place. */
const LIFTS: readonly LiftProgram[] = FOLDABLE_PROFILES.flatMap((profile) =>
  classesOf(profile).map((shape, i) => ({ kind: "lift", name: `lift-${profile.id}-${i}`, profile, shape })),
);

/** A program's number is its place here. */
export const PROGRAMS: readonly HistoryProgram[] = [
  ...(["idle", "split", "join", "adopt"] as const).map((kind) => ({ kind, name: kind })),
  ...LIFTS,
];

export function liftFor(profileId: number, shape: Shape): LiftProgram | undefined {
  return LIFTS.find((lift) => lift.profile.id === profileId && isSameShape(lift.shape, shape));
}
