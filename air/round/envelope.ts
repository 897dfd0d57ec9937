/**
 * The file that holds a round's proof. No length is stored and no field has two spellings, so a proof
 * has exactly one encoding.
 *
 * ```text
 * header    "RSMT", kind 1, and the version of the profile's protocol
 * profile   its identifier (1 byte)
 * old root  0x00 if absent, or 0x01 ‖ digest
 * new root  digest
 * count     the number of segments (4 bytes, big-endian); 0 for the identity transition
 * segments  each: shape (8 bytes) ‖ its new root, unless it is the last ‖ STARK
 * ```
 *
 * A STARK is a list of 32-bit little-endian words, whose length the profile and the shape fix. A segment
 * starts from the root at which the one before it ends, so a chain cannot have a gap.
 *
 * @module
 */
import type { Root } from "../../spec/1-hashing/suite.js";
import { bytesOfWords } from "../../spec/support/bytes.js";
import {
  type Codec,
  fieldDigest,
  format,
  optional,
  starkWords,
  struct,
  uint,
} from "../../spec/support/codec.js";
import { mismatch, Rejection } from "../../spec/support/rejection.js";
import { type Profile, profileWithId, RELEASED_PROFILES } from "../profiles.js";
import { proofWords } from "../stark/shape.js";
import { publicValuesOf, ROUND_AIR, type RootPair, roundTables } from "./air.js";
import { checkRoundShape, type Shape } from "./shape.js";

/** The identity transition has no STARK to bind a profile, so it always names this one, in version 1. */
const IDENTITY_PROFILE = RELEASED_PROFILES.default;

export interface SegmentProof extends RootPair {
  readonly shape: Shape;
  readonly proof: Uint32Array;
}

export interface RoundProof extends RootPair {
  readonly profile: Profile;
  /** None for the identity transition. */
  readonly segments: readonly SegmentProof[];
}

/**
 * What a segment's transcript absorbs beside its own roots: its index, the number of segments, and the
 * 17 public values of the whole chain. So no part of a chain passes for a proof of its own.
 */
export function contextOf(chain: RootPair, index: number, count: number): number[] {
  return [index, count, ...publicValuesOf(chain)];
}

const head = struct({ id: uint(1), oldRoot: optional(fieldDigest), newRoot: fieldDigest, count: uint(4) });

const layout = (version: number): Codec<RoundProof> => ({
  write({ profile, oldRoot, newRoot, segments }, out) {
    const { id } = segments.length > 0 ? profile : IDENTITY_PROFILE;
    head.write({ id, oldRoot, newRoot, count: segments.length }, out);
    for (const [i, segment] of segments.entries()) {
      out.bytes(Uint8Array.from(segment.shape));
      if (i < segments.length - 1) out.bytes(segment.newRoot);
      out.bytes(bytesOfWords(segment.proof));
    }
  },
  read(input, what) {
    const { id, oldRoot, newRoot, count } = head.read(input, what);
    const profile = profileWithId(id);
    if (profile === undefined) throw new Rejection("profile", `no profile has the identifier ${id}`);
    if (profile.version !== version) {
      throw mismatch("version", `the version of a proof under profile ${id}`, profile.version, version);
    }
    if (count === 0 && profile !== IDENTITY_PROFILE) {
      throw new Rejection(
        "profile",
        `a proof with no segment names profile ${IDENTITY_PROFILE.id}, not ${id}`,
      );
    }
    const segments: SegmentProof[] = [];
    while (segments.length < count) {
      const name = `segment ${segments.length + 1} of ${count}`;
      const shape = Array.from(input.bytes(ROUND_AIR.tables.length, `the shape of ${name}`));
      checkRoundShape(profile, shape);
      const before: Root = segments.at(-1)?.newRoot ?? oldRoot;
      const after = segments.length < count - 1 ? fieldDigest.read(input, `the root after ${name}`) : newRoot;
      const { instance, logHeights } = roundTables(shape);
      const stark = starkWords(() => proofWords(profile, instance.air, logHeights));
      segments.push({
        oldRoot: before,
        newRoot: after,
        shape,
        proof: stark.read(input, `the STARK of ${name}`),
      });
    }
    return { profile, oldRoot, newRoot, segments };
  },
});

const [FIRST, SECOND] = [1, 2].map((version) => format("round-proof", version, layout(version)));

const VERSION_AT = 5;

export function encodeRoundProof(proof: RoundProof): Uint8Array {
  return (proof.segments.length === 0 || proof.profile.version === 1 ? FIRST : SECOND).encode(proof);
}

/** Throws a `Rejection` unless the file is well formed. It does not verify the proof. */
export function decodeRoundProof(bytes: Uint8Array): RoundProof {
  return (bytes[VERSION_AT] === 1 ? FIRST : SECOND).decode(bytes);
}
