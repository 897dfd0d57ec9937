/**
 * The choice between the two backends, on any host.
 *
 * @module
 */
import type { Backend } from "./backend.js";
import { plainBackend } from "./plain/backend.js";
import { AddressSpaceError } from "./simd/arena.js";
import { simdBackend, simdIsAvailable } from "./simd/backend.js";
import type { Workers } from "./simd/tasks.js";

/** SIMD where the host has it and gives it a memory. If it refuses the memory, `warn` hears why. */
export function fastestBackend(startWorkers?: () => Workers, warn?: (why: string) => void): Backend {
  try {
    if (simdIsAvailable()) return simdBackend(startWorkers);
  } catch (error) {
    if (!(error instanceof AddressSpaceError)) throw error;
    warn?.(error.message);
  }
  return plainBackend();
}

let local: Backend | undefined;

/** The backend for short, synchronous work, such as a verifier's hashing. */
export function localBackend(): Backend {
  local ??= fastestBackend();
  return local;
}
