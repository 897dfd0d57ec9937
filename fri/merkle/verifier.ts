/**
 * Checks the opening of a Merkle tree. All queries climb together, so each level is one hashing job.
 * Widths and depths come from the shape alone: an opening has no length of its own to lie about.
 *
 * @module
 */

import { DIGEST_WORDS } from "../../spec/primitives/sponge.js";
import { Rejection } from "../../spec/support/rejection.js";
import type { Backend, Column } from "../backends/backend.js";
import { type Dimensions, type FriConfig, LOG_CAP } from "../pcs/config.js";
import { CAP_WORDS, digestAt, hashJob, queryWords, rootOfCap, sideBySide } from "./shape.js";

interface Opening {
  readonly cap: Uint32Array;
  /** For each query, one row for each height, and the siblings below the cap, one after another. */
  readonly queries: readonly {
    readonly rows: readonly Uint32Array[];
    readonly siblings: Uint32Array;
  }[];
}

/** Cuts an opening out of a proof. `take` is told whether the words are field elements or digests. */
export function parseOpening(
  config: FriConfig,
  matrices: readonly Dimensions[],
  count: number,
  take: (words: number, kind: "elements" | "digests") => Uint32Array,
): Opening {
  const merged = sideBySide(matrices);
  const depth = merged[0].logHeight + config.logBlowup - LOG_CAP;
  return {
    cap: take(CAP_WORDS, "digests"),
    queries: Array.from({ length: count }, () => ({
      rows: merged.map(({ width }) => take(width, "elements")),
      siblings: take(depth * DIGEST_WORDS, "digests"),
    })),
  };
}

export function openingWords(config: FriConfig, matrices: readonly Dimensions[]): number {
  return CAP_WORDS + config.queries * queryWords(matrices, config.logBlowup);
}

function transposeInto(columns: readonly Column[], rows: readonly Uint32Array[]): void {
  for (let i = 0; i < columns.length; i++) {
    const column = columns[i];
    for (let q = 0; q < rows.length; q++) column[q] = rows[q][i];
  }
}

/** The root that an opening leads to. Rejects it if a path misses the cap. */
export function rootOf(
  backend: Backend,
  { hash, logBlowup }: FriConfig,
  matrices: readonly Dimensions[],
  indices: readonly number[],
  { cap, queries }: Opening,
): number[] {
  const logSizes = sideBySide(matrices).map(({ logHeight }) => logHeight + logBlowup);
  const hashed = (input: readonly Column[], pair: boolean): readonly Column[] => {
    const job = hashJob(backend, hash, input, pair);
    backend.runNow([job]);
    return job.output;
  };
  const rowHashes = (m: number): readonly Column[] => {
    const rows = queries.map((query) => query.rows[m]);
    const columns = backend.allocate(rows[0].length, rows.length);
    transposeInto(columns, rows);
    return hashed(columns, false);
  };

  backend.scoped(() => {
    const pairs = backend.allocate(2 * DIGEST_WORDS, queries.length);
    let nodes = rowHashes(0);
    for (let level = 0, logSize = logSizes[0] - 1; logSize >= LOG_CAP; level++, logSize--) {
      for (let i = 0; i < DIGEST_WORDS; i++) {
        const [left, right] = [pairs[i], pairs[DIGEST_WORDS + i]];
        for (let q = 0; q < queries.length; q++) {
          // The side comes from the index, and never from the proof. Otherwise any committed row could answer any
          // query.
          const isRight = (indices[q] >> logSize) & 1;
          (isRight ? right : left)[q] = nodes[i][q];
          (isRight ? left : right)[q] = queries[q].siblings[DIGEST_WORDS * level + i];
        }
      }
      nodes = hashed(pairs, true);
      // A lower matrix is hashed in at its own level. Otherwise its rows would be bound by nothing.
      if (logSizes.includes(logSize))
        nodes = hashed([...nodes, ...rowHashes(logSizes.indexOf(logSize))], true);
    }
    indices.forEach((index, q) => {
      // The path must end at the node that the index names. The caller holds the cap against the root.
      const at = DIGEST_WORDS * (index % 2 ** LOG_CAP);
      if (digestAt(nodes, q).some((word, i) => word !== cap[at + i])) {
        throw new Rejection("merkle-path", `the rows opened for query ${q} are not the committed ones`);
      }
    });
  });
  return rootOfCap(backend, hash, cap);
}
