/**
 * The cheaper junction hash that the paper sets aside: it commits to the depth, and not to the region.
 * It is enough for single insertions (Remark 2), and not for transcripts (Remark 1).
 *
 * @module
 */
import type { Suite } from "./suite.js";

/** Every junction is hashed with the same, empty region. */
export function depthOnly(suite: Suite): Suite {
  return {
    ...suite,
    name: `${suite.name}, depth only`,
    nodeHash: (depth, region, left, right) =>
      suite.nodeHash(depth, new Uint8Array(region.length), left, right),
  };
}
