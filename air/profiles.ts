/**
 * The proof profiles. Each is a fixed protocol: a proof names one by its identifier and sets no parameter.
 *
 * @module
 */
import type { FriConfig } from "../fri/pcs/config.js";

export type ProfileName = "default" | "small" | "grind" | "sha256" | "blake3";

export interface Profile extends FriConfig {
  readonly name: ProfileName;
  readonly id: number;
  readonly grinding: FriConfig["grinding"] & { readonly lookup: number; readonly outOfDomain: number };
}

/** In a 124-bit field the steps before the queries bind first; a few bits of work lift each of them. */
const grinding = { lookup: 10, outOfDomain: 2, batching: 10, folding: 4, queries: 16 };
const common = { hash: "poseidon2", logBlowup: 1, queries: 100, grinding } as const;

export const PROFILES: Readonly<Record<ProfileName, Profile>> = {
  default: { ...common, name: "default", id: 1 },
  small: { ...common, name: "small", id: 2, logBlowup: 2, queries: 50 },
  grind: { ...common, name: "grind", id: 3, queries: 92, grinding: { ...grinding, queries: 24 } },
  sha256: { ...common, name: "sha256", id: 4, hash: "sha256" },
  blake3: { ...common, name: "blake3", id: 5, hash: "blake3" },
};
