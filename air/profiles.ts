/**
 * The proof profiles. Each is a fixed protocol: a proof names one by its identifier and sets no parameter. A name
 * has one revision for each version of the protocol.
 *
 * @module
 */
import type { FriConfig } from "../fri/pcs/config.js";

export type ProfileName = "default" | "small" | "grind" | "sha256" | "blake3" | "proven";

export interface Profile extends FriConfig {
  readonly name: ProfileName;
  readonly id: number;
  readonly grinding: FriConfig["grinding"] & {
    /** Long tables add to this; see `lookupWork`. */
    readonly lookup: number;
    /** Version 1 has no such step. */
    readonly constraints?: number;
    readonly outOfDomain: number;
  };
}

/** In a 124-bit field, a list of near polynomials leaves each challenge short of 104 bits. Work makes up for it. */
const grinding = { lookup: 13, constraints: 12, outOfDomain: 14, batching: 16, folding: 12, queries: 16 };
const common = { version: 2, hash: "poseidon2", logBlowup: 1, queries: 100, grinding } as const;

/** What the prover uses, unless a network's genesis names a released profile. */
export const PROFILES: Readonly<Record<ProfileName, Profile>> = {
  default: { ...common, name: "default", id: 6 },
  small: {
    ...common,
    name: "small",
    id: 7,
    logBlowup: 2,
    queries: 50,
    grinding: { ...grinding, batching: 14 },
  },
  grind: { ...common, name: "grind", id: 8, queries: 92, grinding: { ...grinding, queries: 24 } },
  sha256: { ...common, name: "sha256", id: 9, hash: "sha256" },
  blake3: { ...common, name: "blake3", id: 10, hash: "blake3" },
  proven: {
    ...common,
    name: "proven",
    id: 11,
    logBlowup: 2,
    queries: 119,
    grinding: { ...grinding, queries: 20 },
  },
};

const firstGrinding = { lookup: 10, outOfDomain: 2, batching: 10, folding: 4, queries: 16 };
const first = { version: 1, hash: "poseidon2", logBlowup: 1, queries: 100, grinding: firstGrinding } as const;

/** The revisions of release 0.1. They never change. */
export const RELEASED_PROFILES: Readonly<Record<Exclude<ProfileName, "proven">, Profile>> = {
  default: { ...first, name: "default", id: 1 },
  small: { ...first, name: "small", id: 2, logBlowup: 2, queries: 50 },
  grind: { ...first, name: "grind", id: 3, queries: 92, grinding: { ...firstGrinding, queries: 24 } },
  sha256: { ...first, name: "sha256", id: 4, hash: "sha256" },
  blake3: { ...first, name: "blake3", id: 5, hash: "blake3" },
};

export const ALL_PROFILES: readonly Profile[] = [RELEASED_PROFILES, PROFILES].flatMap(Object.values);

export function profileWithId(id: number): Profile | undefined {
  return ALL_PROFILES.find((profile) => profile.id === id);
}
