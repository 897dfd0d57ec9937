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
 * `root` and `value` are as in bytes.ts. Nothing may follow, and neither count may exceed 2^23.
 *
 * @module
 */

import { sha256 } from "../../spec/1-hashing/suites.js";
import { type Binding, sortedByKey } from "../../spec/2-accumulator/maps.js";
import type { Opcode, Round } from "../../spec/3-transcripts/round.js";
import { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import { compareBytes } from "../../spec/primitives/bits.js";
import { Reader, Writer } from "../../spec/support/bytes.js";
import { frame, unframe } from "../../spec/support/frame.js";
import { Rejection } from "../../spec/support/rejection.js";
import { InputError } from "../base/input-error.js";
import { JUNCTIONS, NEW_LEAF } from "./opcodes.js";

const VERSION = 1;
const MAX_COUNT = 2 ** 23;
const TAGS = { S: 0, O: 1, OL: 2, L: 3, N: 4 } as const;

export function encodeTranscript({ oldRoot, newRoot, batch, transcript }: Round): Uint8Array {
  if (transcript.length > MAX_COUNT) {
    throw new InputError(
      `a transcript has at most ${MAX_COUNT} opcodes, not ${transcript.length}; split the batch`,
    );
  }
  const out = new Writer().root(oldRoot).root(newRoot).u32(batch.length);
  for (const { key, value } of sortedByKey(batch)) out.bytes(key).value(value);
  out.u32(transcript.length);
  for (const opcode of transcript) {
    out.byte(TAGS[opcode.op]);
    if (opcode.op === "S") out.bytes(opcode.digest);
    else if (opcode.op === "O")
      out.byte(opcode.depth).bytes(opcode.region).bytes(opcode.left).bytes(opcode.right);
    else if (opcode.op === "OL") out.bytes(opcode.key).value(opcode.value);
    else if (opcode.op === "N") out.byte(opcode.depth);
  }
  return frame("transcript", VERSION, out.finish());
}

export function opcodeBytes(opcode: Opcode): number {
  return opcode.op === "OL" ? 37 + opcode.value.length : { S: 33, O: 98, L: 1, N: 2 }[opcode.op];
}

/** The round that a file claims, unverified. */
export function decodeTranscript(bytes: Uint8Array): Round {
  const reader = new Reader(unframe("transcript", VERSION, bytes));
  const [oldRoot, newRoot] = [reader.root("the old root"), reader.root("the new root")];
  const batch = readList(reader, "bindings", readBinding);
  // Algorithm 2 takes a batch in any order, but a round must have one encoding.
  const disorder = batch.findIndex(({ key }, i) => i > 0 && compareBytes(batch[i - 1].key, key) >= 0);
  if (disorder !== -1)
    throw new Rejection("batch-order", `the key of binding ${disorder} must exceed the one before`);
  const transcript = readList(reader, "opcodes", readOpcode);
  reader.end();
  return { oldRoot, newRoot, batch, transcript };
}

/** The round that a file proves. Throws a `Rejection` if it proves none. */
export function verifyTranscriptFile(bytes: Uint8Array): Round {
  const round = decodeTranscript(bytes);
  verifyTranscript(sha256, round);
  return round;
}

/** Grows with the items that are there, not with the count that is claimed. */
function readList<T>(reader: Reader, what: string, readItem: (reader: Reader) => T): T[] {
  const count = reader.u32(`the number of ${what}`);
  if (count > MAX_COUNT)
    throw new Rejection("limit", `a transcript has at most ${MAX_COUNT} ${what}, not ${count}`);
  const items: T[] = [];
  while (items.length < count) items.push(readItem(reader));
  return items;
}

function readBinding(reader: Reader): Binding {
  return { key: reader.bytes(32, "a key"), value: reader.value("a value") };
}

function readOpcode(reader: Reader): Opcode {
  const tag = reader.byte("an opcode");
  switch (tag) {
    case TAGS.S:
      return { op: "S", digest: reader.bytes(32, "an opcode") };
    case TAGS.O: {
      const depth = reader.byte("an opcode");
      const [region, left, right] = [0, 1, 2].map(() => reader.bytes(32, "an opcode"));
      return { op: "O", depth, region, left, right };
    }
    case TAGS.OL:
      return { op: "OL", ...readBinding(reader) };
    case TAGS.L:
      return NEW_LEAF;
    case TAGS.N:
      return JUNCTIONS[reader.byte("an opcode")];
    default:
      throw new Rejection("unknown-opcode", `no opcode has the tag ${tag}`, "Algorithm 2");
  }
}
