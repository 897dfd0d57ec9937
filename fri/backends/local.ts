import type { Backend } from "./backend.js";
import { plainBackend } from "./plain/backend.js";
import { simdBackend, simdIsAvailable } from "./simd/backend.js";

let local: Backend | undefined;

/** The backend for short, synchronous work, such as a verifier's hashing: SIMD where the host has it. */
export function localBackend(): Backend {
  local ??= simdIsAvailable() ? simdBackend() : plainBackend();
  return local;
}
