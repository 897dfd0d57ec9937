/**
 * An accumulator that grows by one binding at a time, each with a certificate that its key was absent.
 *
 * @module
 */

import { Collision } from "../1-hashing/collision.js";
import { equalRoots, type Root, type Suite } from "../1-hashing/suite.js";
import { type Binding, hasDistinctKeys, type PartialMap, preserves } from "../2-accumulator/maps.js";
import { digestOf, mapOf, type Tree, treeOf } from "../4-trees/tree.js";
import { type Certificate, certify } from "../5-certificates/certificate.js";
import { certificateSoundness } from "../5-certificates/correctness.js";
import { verifyCertificate } from "../5-certificates/verifier.js";
import { equalBytes } from "../primitives/bits.js";
import { rejectionOf } from "../support/checks.js";
import { assume, conclude } from "../support/claims.js";
import { insert } from "./insertion.js";
import { nextRoot, singleInsertionUpdate } from "./update.js";

/** (k_i, v_i, C_i, r_i) */
export interface Insertion {
  readonly binding: Binding;
  readonly certificate: Certificate;
  readonly root: Root;
}

export type Run = readonly Insertion[];

/**
 * Each certificate shows its key absent under the root before, and its update reading is the root after.
 * A run starts from the empty tree, unless it is told to continue from another root.
 *
 * @statement Definition 8 (def:run)
 */
export function isCertifiedRun(suite: Suite, run: Run, start: Root = null): boolean {
  return run.every(({ binding, certificate, root }, i) => {
    const before = i === 0 ? start : run[i - 1].root;
    if (rejectionOf(() => verifyCertificate(suite, before, binding.key, certificate)) !== null) return false;
    // There is no update reading if the certificate ends at the key itself.
    const next = suite.isValue(binding.value) ? nextRoot(suite, certificate, binding) : undefined;
    return next !== undefined && equalRoots(next, root);
  });
}

/** What an honest operator sends to insert the bindings, in this order. */
export function generateRun(suite: Suite, start: Tree, bindings: readonly Binding[]): Run {
  let tree = start;
  return bindings.map((binding) => {
    const certificate = certify(suite, tree, binding.key);
    tree = insert(suite, tree, binding);
    return { binding, certificate, root: digestOf(suite, tree) };
  });
}

/**
 * The keys of a certified run are distinct, and each root commits to the bindings so far: Theorem 2,
 * once for each insertion. Returns M_0, …, M_n.
 *
 * @statement Theorem 3 (thm:run)
 */
export function runSoundness(suite: Suite, run: Run): PartialMap[] | Collision {
  assume("Theorem 3", "the run is certified", isCertifiedRun(suite, run));
  const maps: PartialMap[] = [[]];
  for (const [i, { binding, certificate, root }] of run.entries()) {
    const outcome = singleInsertionUpdate(suite, maps[i], certificate, binding);
    if (outcome instanceof Collision) return outcome;
    const map = [...maps[i], binding];
    conclude("Theorem 3", "the keys are distinct", hasDistinctKeys(map));
    conclude(
      "Theorem 3",
      "each root commits to the bindings so far",
      equalRoots(root, digestOf(suite, treeOf(map))),
    );
    maps.push(map);
  }
  return maps;
}

/**
 * Replayed with `insert`, a certified run adds a leaf each time and changes none: it never overwrites.
 * Returns the last tree.
 *
 * @statement Corollary 2 (cor:run-append)
 */
export function runIsAppendOnly(suite: Suite, run: Run): Tree | Collision {
  const maps = runSoundness(suite, run);
  if (maps instanceof Collision) return maps;
  return run.reduce<Tree>((before, { binding, root }, i) => {
    const after = insert(suite, before, binding);
    conclude(
      "Corollary 2",
      "the root commits to the replayed tree",
      equalRoots(root, digestOf(suite, after)),
    );
    conclude("Corollary 2", "each insertion adds a leaf", mapOf(after).length === i + 1);
    conclude("Corollary 2", "no recorded value changes", preserves(maps[i + 1], mapOf(after)));
    return after;
  }, null);
}

/**
 * A certificate that denies a recorded key under the last root of a run is a collision.
 *
 * @statement Corollary 2 (cor:run-append)
 */
export function deniedInRun(suite: Suite, run: Run, key: Uint8Array, denial: Certificate): Collision {
  assume(
    "Corollary 2",
    "the run records the key",
    run.some(({ binding }) => equalBytes(binding.key, key)),
  );
  assume(
    "Corollary 2",
    "the certificate ends at another key",
    denial === null || !equalBytes(denial.terminal.key, key),
  );
  const maps = runSoundness(suite, run);
  if (maps instanceof Collision) return maps;
  const outcome = certificateSoundness(suite, maps[run.length], key, denial);
  conclude("Corollary 2", "the denial yields a collision", outcome instanceof Collision);
  return outcome;
}
