import { permuteOn } from "./backend.js";
import { localBackend } from "./local.js";

/** Applies Poseidon2, in place, to states that lie one after another, 16 words each. */
export function permuteMany(states: Uint32Array): void {
  permuteOn(localBackend(), states);
}
