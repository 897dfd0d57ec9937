/**
 * The file that holds a round's proof. Every field is either checked or bound by the STARKs, and no
 * length is stored, so a proof has exactly one encoding.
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
import type { Digest, Root } from "../../spec/2-hashing/suite.js";
import { Reader, Writer } from "../../spec/bytes.js";
import { frame, unframe } from "../../spec/frame.js";
import { DIGEST_BYTES, isSpongeDigest } from "../../spec/primitives/sponge.js";
import { Rejection } from "../../spec/rejection.js";
import { PROFILES, type Profile } from "../profiles.js";
import { proofLayout } from "../stark/shape.js";
import { publicValuesOf, ROUND_AIR, type Transition } from "./air.js";
import { checkShape, type Shape } from "./shape.js";

const VERSION = 1;

export interface SegmentProof extends Transition {
  readonly shape: Shape;
  readonly proof: Uint32Array;
}

export interface RoundProof extends Transition {
  readonly profile: Profile;
  /** None for the identity transition. */
  readonly segments: readonly SegmentProof[];
}

/**
 * What a segment's transcript absorbs beside its own roots: its index, the number of segments, and the
 * 17 public values of the whole chain. So no part of a chain passes for a proof of its own.
 */
export function contextOf(chain: Transition, index: number, count: number): number[] {
  return [index, count, ...publicValuesOf(chain)];
}

export function encodeRoundProof({ profile, oldRoot, newRoot, segments }: RoundProof): Uint8Array {
  const head = new Writer().byte(profile.id).root(oldRoot).bytes(newRoot).u32(segments.length);
  const parts = segments.flatMap((segment, i) => [
    Uint8Array.from(segment.shape),
    ...(i < segments.length - 1 ? [segment.newRoot] : []),
    bytesOfWords(segment.proof),
  ]);
  return frame("round-proof", VERSION, head.finish(), ...parts);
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

  const segments: SegmentProof[] = [];
  for (let before: Root = oldRoot; segments.length < count; before = segments[segments.length - 1].newRoot) {
    const name = `segment ${segments.length + 1} of ${count}`;
    const shape = Array.from(reader.bytes(ROUND_AIR.tables.length, `the shape of ${name}`));
    checkShape(shape);
    const after = segments.length < count - 1 ? readDigest(reader, `the root after ${name}`) : newRoot;
    const words = proofLayout(profile, ROUND_AIR, shape).reduce((total, part) => total + part.words, 0);
    const proof = wordsOfBytes(reader.bytes(4 * words, `the STARK of ${name}`));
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

function bytesOfWords(words: Uint32Array): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * words.length));
  for (let i = 0; i < words.length; i++) view.setUint32(4 * i, words[i], true);
  return new Uint8Array(view.buffer);
}

function wordsOfBytes(bytes: Uint8Array): Uint32Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const words = new Uint32Array(bytes.length / 4);
  for (let i = 0; i < words.length; i++) words[i] = view.getUint32(4 * i, true);
  return words;
}
