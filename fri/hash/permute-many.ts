import { permute, WIDTH } from "../../spec/primitives/poseidon2.js";

/** Applies Poseidon2, in place, to states that lie one after another, 16 words each. */
export function permuteMany(states: Uint32Array): void {
  for (let at = 0; at < states.length; at += WIDTH) {
    states.set(permute(Array.from(states.subarray(at, at + WIDTH))), at);
  }
}
