/**
 * Checksums for what a shard stores and no root covers. They find damage, and not lies.
 *
 * @module
 */
import { createHash } from "node:crypto";
import { Damaged } from "../../../base/damaged.js";

export const CHECKSUM_BYTES = 16;

function checksum(bytes: Uint8Array, key?: Uint8Array): Buffer {
  const hash = createHash("sha256");
  if (key !== undefined) hash.update(key);
  return hash.update(bytes).digest().subarray(0, CHECKSUM_BYTES);
}

/** The bytes, then their checksum. If they are kept under a key, it covers that too. */
export function withChecksum(bytes: Uint8Array, key?: Uint8Array): Uint8Array {
  const whole = new Uint8Array(bytes.length + CHECKSUM_BYTES);
  whole.set(bytes);
  whole.set(checksum(bytes, key), bytes.length);
  return whole;
}

/** The bytes again. `what` names them if they have changed. */
export function withoutChecksum(whole: Uint8Array, what: string, key?: Uint8Array): Uint8Array {
  const length = Math.max(0, whole.length - CHECKSUM_BYTES);
  const bytes = new Uint8Array(whole.buffer, whole.byteOffset, length);
  if (checksum(bytes, key).equals(whole.subarray(length))) return bytes;
  throw new Damaged(`${what} is damaged: its checksum is wrong`);
}
