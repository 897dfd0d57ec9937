/**
 * Checkpoints of version 1, as data: the keys of their ten programs, and the digest that their STARK exposes. The
 * verifier checks one natively, and the program `adopt` checks one in circuit. A reader of version 2 can skip this.
 *
 * @module
 */
import { RELEASED_PROFILES } from "../../air/profiles.js";
import type { Sponge } from "../../fri/transcript/challenger.js";
import { pack } from "../../fri/transcript/words.js";
import { type Ext, ONE } from "../../spec/primitives/extension.js";
import { RELEASED_CIRCUIT_AIR } from "../circuit/tables.js";
import type { ProofSystem } from "./protocol.js";
import { digestOfWords, type FoldState, nativeSponge } from "./state.js";

/** Its profile is also that of the shards' proofs. */
export const RELEASED_SYSTEM: ProofSystem = {
  profile: RELEASED_PROFILES.small,
  air: RELEASED_CIRCUIT_AIR,
  logHeights: [15, 15, 15, 15],
};

export const RELEASED_PROGRAM_NAMES: readonly string[] = [
  "start",
  "idle",
  "split",
  ...[8, 11, 13, 14, 15, 16, 17].map((sizeClass) => `lift-${sizeClass}`),
];

export const RELEASED_PROGRAM_KEYS: readonly (readonly number[])[] = [
  // start
  [0x6ba4ed09, 0x5214a8e6, 0x34404e5f, 0x57591fdd, 0x397984ee, 0x264cdbc8, 0x3ceaaae1, 0x58456841],
  // idle
  [0x69cb47ef, 0x774b77ac, 0x1e1edf63, 0x36b531df, 0x19e83c68, 0x0cbeb828, 0x6c324a31, 0x1d091cd1],
  // split
  [0x13321cc5, 0x4886dcef, 0x6383949e, 0x76bc4bf5, 0x440bebbc, 0x776216e6, 0x3c59cf9f, 0x5973928f],
  // lift-8
  [0x12ecd313, 0x16668892, 0x38cbd2d6, 0x10da7235, 0x3eec79a1, 0x3d2a1760, 0x4a4dad57, 0x60eed213],
  // lift-11
  [0x5b9a72e5, 0x728cb61a, 0x0355f8aa, 0x0dddd714, 0x5eeef4a1, 0x623dbeb4, 0x2970ffb1, 0x529820ae],
  // lift-13
  [0x01e5c5ed, 0x148efcdf, 0x08846b30, 0x52945e62, 0x51db69bc, 0x5a5cd8bb, 0x444f28c5, 0x0708d677],
  // lift-14
  [0x200e98e9, 0x1ba0c5dc, 0x30ecc05b, 0x3d308626, 0x615374ca, 0x373569cd, 0x45aacef6, 0x47746845],
  // lift-15
  [0x3dabb17b, 0x146d1026, 0x74747517, 0x50505c5a, 0x4e56909b, 0x361d77f3, 0x32228078, 0x06761900],
  // lift-16
  [0x77c04abe, 0x4bd55756, 0x60f8d7db, 0x0ad764e5, 0x4a2a30f8, 0x247d1d0d, 0x309cf391, 0x242bb3ff],
  // lift-17
  [0x4b187224, 0x64eabd1a, 0x60e89fff, 0x11e3ef5b, 0x357e59be, 0x74167c1c, 0x6f301489, 0x5562b527],
];

export function releasedProgramsDigest(): Ext[] {
  return digestOfWords(nativeSponge(), pack(RELEASED_PROGRAM_KEYS.flat()));
}

/** The state must be between two rounds, which is what the 1 says. It always follows from the genesis g. */
export function releasedStateDigest<X>(
  sponge: Sponge<X>,
  alpha: X,
  genesis: readonly X[],
  { rounds, scheme, root, history, chain }: FoldState<X>,
): X[] {
  const [closed, programs] = [sponge.constant(ONE), releasedProgramsDigest().map(sponge.constant)];
  const words = [alpha, rounds, closed, ...genesis, ...scheme, ...root, ...history, ...chain, ...programs];
  return digestOfWords(sponge, words);
}
