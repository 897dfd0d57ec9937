import fc from "fast-check";
import { P } from "../../spec/primitives/field.js";

const EDGES = [0, 1, P - 1, P - 2, (P - 1) / 2, (P + 1) / 2, 2 ** 27, 2 ** 30];

/** A seeded stream of field elements, one in eight of them an edge case. */
export function elements(seed: number) {
  let state = fc.sample(fc.integer({ min: 1, max: 2 ** 30 }), { seed, numRuns: 1 })[0];
  const next = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
  return (count: number) =>
    Array.from({ length: count }, () => (next() % 8 ? next() % P : EDGES[next() % 8]));
}
