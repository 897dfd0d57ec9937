/**
 * The direct proof of a round under `sha256`: the batch and the transcript themselves.
 *
 * ```text
 * header    "RSMT" ‖ 0x02 ‖ version 0x01
 * old root  root
 * new root  root
 * batch     count (4 bytes) ‖ for each binding, in strictly increasing key order: key (32) ‖ value
 * opcodes   count (4 bytes) ‖ for each, one of
 *             0x00 S   ‖ digest (32)
 *             0x01 O   ‖ depth (1) ‖ region (32) ‖ left (32) ‖ right (32)
 *             0x02 OL  ‖ key (32) ‖ value
 *             0x03 L
 *             0x04 N   ‖ depth (1)
 * ```
 *
 * `root` and `value` are as in docs/formats.md. Nothing may follow, and neither count may exceed 2^23.
 *
 * @module
 */

import { sha256 } from "../../spec/1-hashing/suites.js";
import { type Binding, sortedByKey } from "../../spec/2-accumulator/maps.js";
import type { Opcode, Round } from "../../spec/3-transcripts/round.js";
import { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import { compareBytes } from "../../spec/primitives/bits.js";
import {
  blob,
  bytes32,
  type Codec,
  format,
  list,
  root,
  struct,
  uint,
  union,
} from "../../spec/support/codec.js";
import { Rejection } from "../../spec/support/rejection.js";
import { InputError } from "../base/input-error.js";
import { JUNCTIONS, NEW_LEAF } from "./opcodes.js";

const MAX_COUNT = 2 ** 23;

const [binding, depth] = [{ key: bytes32, value: blob() }, uint(1)];
const opening = { depth, region: bytes32, left: bytes32, right: bytes32 };
const opcodes = { S: { digest: bytes32 }, O: opening, OL: binding, L: {}, N: { depth } };
const tagged = union<"op", Opcode>("op", opcodes, "unknown-opcode", "Algorithm 2");
const shared = (read: Opcode): Opcode =>
  read.op === "L" ? NEW_LEAF : read.op === "N" ? JUNCTIONS[read.depth] : read;
const opcode: Codec<Opcode> = { ...tagged, read: (input, what) => shared(tagged.read(input, what)) };
const layout = struct<Round>({
  oldRoot: root,
  newRoot: root,
  batch: list(struct<Binding>(binding), MAX_COUNT, "limit"),
  transcript: list(opcode, MAX_COUNT, "limit"),
});
const TRANSCRIPT = format("transcript", 1, layout);

export function encodeTranscript({ oldRoot, newRoot, batch, transcript }: Round): Uint8Array {
  if (transcript.length > MAX_COUNT) {
    throw new InputError(
      `a transcript has at most ${MAX_COUNT} opcodes, not ${transcript.length}; split the batch`,
    );
  }
  return TRANSCRIPT.encode({ oldRoot, newRoot, batch: sortedByKey(batch), transcript });
}

export function opcodeBytes(opcode: Opcode): number {
  return opcode.op === "OL" ? 37 + opcode.value.length : { S: 33, O: 98, L: 1, N: 2 }[opcode.op];
}

/** The round that a file claims, unverified. */
export function decodeTranscript(bytes: Uint8Array): Round {
  const round = TRANSCRIPT.decode(bytes);
  const { batch } = round;
  // Algorithm 2 takes a batch in any order, but a round must have one encoding.
  const disorder = batch.findIndex(({ key }, i) => i > 0 && compareBytes(batch[i - 1].key, key) >= 0);
  if (disorder !== -1)
    throw new Rejection("batch-order", `the key of binding ${disorder} must exceed the one before`);
  return round;
}

/** The round that a file proves. Throws a `Rejection` if it proves none. `suite` may be a faster `sha256`. */
export function verifyTranscriptFile(bytes: Uint8Array, suite = sha256): Round {
  const round = decodeTranscript(bytes);
  verifyTranscript(suite, round);
  return round;
}
