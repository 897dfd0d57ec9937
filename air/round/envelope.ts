/**
 * The file that holds a round's proof. No length is stored and no field has two spellings, so a proof
 * has exactly one encoding.
 *
 * ```text
 * header    "RSMT", kind 1, version 1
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
import type { Digest, Root } from "../../spec/1-hashing/suite.js";
import { DIGEST_BYTES, isSpongeDigest } from "../../spec/primitives/sponge.js";
import { Reader, Writer } from "../../spec/support/bytes.js";
import { frame, unframe } from "../../spec/support/frame.js";
import { Rejection } from "../../spec/support/rejection.js";
import { PROFILES, type Profile } from "../profiles.js";
import { proofWords } from "../stark/shape.js";
import { publicValuesOf, ROUND_AIR, type RootPair } from "./air.js";
import { checkRoundShape, type Shape } from "./shape.js";

const VERSION = 1;

/** The identity transition has no STARK to bind a profile, so it always names this one. */
const IDENTITY_PROFILE = PROFILES.default;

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

export function encodeRoundProof({ profile, oldRoot, newRoot, segments }: RoundProof): Uint8Array {
  const { id } = segments.length > 0 ? profile : IDENTITY_PROFILE;
  const writer = new Writer().byte(id).root(oldRoot).bytes(newRoot).u32(segments.length);
  for (const [i, segment] of segments.entries()) {
    writer.bytes(Uint8Array.from(segment.shape));
    if (i < segments.length - 1) writer.bytes(segment.newRoot);
    writer.words(segment.proof);
  }
  return frame("round-proof", VERSION, writer.finish());
}

/** Throws a `Rejection` unless the file is well formed. It does not verify the proof. */
export function decodeRoundProof(bytes: Uint8Array): RoundProof {
  const reader = new Reader(unframe("round-proof", VERSION, bytes));
  const id = reader.byte("the profile");
  const profile = Object.values(PROFILES).find((candidate) => candidate.id === id);
  if (profile === undefined) throw new Rejection("profile", `no profile has the identifier ${id}`);
  const oldRoot = reader.root("the old root");
  if (oldRoot !== null) checkDigest(oldRoot, "the old root");
  const newRoot = readDigest(reader, "the new root");
  const count = reader.u32("the number of segments");
  if (count === 0 && profile !== IDENTITY_PROFILE) {
    throw new Rejection(
      "profile",
      `a proof with no segment names ${IDENTITY_PROFILE.name}, not ${profile.name}`,
    );
  }

  const segments: SegmentProof[] = [];
  for (let before: Root = oldRoot; segments.length < count; before = segments[segments.length - 1].newRoot) {
    const name = `segment ${segments.length + 1} of ${count}`;
    const shape = Array.from(reader.bytes(ROUND_AIR.tables.length, `the shape of ${name}`));
    checkRoundShape(shape);
    const after = segments.length < count - 1 ? readDigest(reader, `the root after ${name}`) : newRoot;
    const words = proofWords(profile, ROUND_AIR, shape);
    const proof = reader.words(words, `the STARK of ${name}`);
    segments.push({ oldRoot: before, newRoot: after, shape, proof });
  }
  reader.end();
  return { profile, oldRoot, newRoot, segments };
}

function checkDigest(digest: Digest, what: string): void {
  if (!isSpongeDigest(digest)) throw new Rejection("root-digest", `${what} has a word that is not below p`);
}

function readDigest(reader: Reader, what: string): Digest {
  const digest = reader.bytes(DIGEST_BYTES, what).slice();
  checkDigest(digest, what);
  return digest;
}
