/**
 * SHA-256 for inputs of megabytes, and for transcripts. Node's own is some twenty times as fast as any in JavaScript, which matters where
 * a stranger chooses the input and everyone else waits for the thread.
 *
 * @module
 */

import { sha256 } from "@noble/hashes/sha2.js";
import type { Suite } from "../../spec/1-hashing/suite.js";
import { sha256 as plainSuite } from "../../spec/1-hashing/suites.js";

// Not an import, so that this also loads in a browser.
const native = globalThis.process?.getBuiltinModule?.("node:crypto");

export function fastSha256(content: Uint8Array): Uint8Array {
  return native === undefined
    ? sha256(content)
    : new Uint8Array(native.createHash("sha256").update(content).digest());
}

function hashOnce(preimage: Uint8Array, hash: NonNullable<typeof native>["hash"]): Uint8Array {
  // A string costs less to make than a buffer.
  const [text, digest] = [hash("sha256", preimage, "binary"), new Uint8Array(32)];
  for (let i = 0; i < 32; i++) digest[i] = text.charCodeAt(i);
  return digest;
}

const junction = new Uint8Array(98).fill(1);

/** The suite `sha256`, with Node's hash for its junctions, which are most of a transcript's cost. */
export const fastSha256Suite: Suite = {
  ...plainSuite,
  nodeHash(depth, region, left, right) {
    // A short operand would leave bytes of the last junction in the buffer.
    if (native === undefined || region.length !== 32 || left.length !== 32 || right.length !== 32) {
      return plainSuite.nodeHash(depth, region, left, right);
    }
    junction[1] = depth;
    junction.set(region, 2);
    junction.set(left, 34);
    junction.set(right, 66);
    return hashOnce(junction, native.hash);
  },
};
