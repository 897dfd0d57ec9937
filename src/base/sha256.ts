/**
 * SHA-256 for inputs of megabytes. Node's own is some twenty times as fast as any in JavaScript, which matters where
 * a stranger chooses the input and everyone else waits for the thread.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";

// Not an import, so that this also loads in a browser.
const native = globalThis.process?.getBuiltinModule?.("node:crypto");

export function fastSha256(content: Uint8Array): Uint8Array {
  return native === undefined
    ? sha256(content)
    : new Uint8Array(native.createHash("sha256").update(content).digest());
}
