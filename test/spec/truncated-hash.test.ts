/**
 * With one byte of SHA-256 for a digest, forgeries are found by trying, and they verify. Each reduction then
 * has to do its real work, and hand back two preimages that SHA-256 itself tells apart.
 */
import fc from "fast-check";
import { expect, test } from "vitest";
import { Collision, hashOf } from "../../spec/1-hashing/collision.js";
import { depthOnly } from "../../spec/1-hashing/depth-only.js";
import { equalRoots, type Suite } from "../../spec/1-hashing/suite.js";
import { sha256 } from "../../spec/1-hashing/suites.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import { match } from "../../spec/4-trees/openings.js";
import { digestOf, treeOf } from "../../spec/4-trees/tree.js";
import { certify } from "../../spec/5-certificates/certificate.js";
import { certificateSoundness, openingOf } from "../../spec/5-certificates/correctness.js";
import { impliedRoot } from "../../spec/5-certificates/verifier.js";
import { deniedInRun, generateRun, runIsAppendOnly, runSoundness } from "../../spec/6-insertion/run.js";
import { derivedInclusion, nextRoot, singleInsertionUpdate } from "../../spec/6-insertion/update.js";
import { parse } from "../../spec/7-rounds/parsing.js";
import { derivedNotChecked } from "../../spec/7-rounds/remarks.js";
import { reconstruction, roundSoundness } from "../../spec/7-rounds/soundness.js";
import { accumulator } from "../../spec/8-histories/accumulator.js";
import {
  believe,
  noFalseNonInclusion,
  noOutOfBatchBinding,
  serve,
  unicity,
} from "../../spec/8-histories/corollaries.js";
import { generateHistory, historySoundness, isAppendOnlyConsistent } from "../../spec/8-histories/history.js";
import { shadow } from "../../spec/counterexamples/placement-attack.js";
import { a, again, besideA } from "../../spec/counterexamples/specimens.js";
import { prefix } from "../../spec/primitives/bits.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { bindings, flip, hostileRounds } from "./arbitraries.js";

const truncated = (bits: number): Suite => ({
  ...sha256,
  digestBytes: 1,
  isDigest: (bytes) => bytes.length === 1,
  leafHash: (...operands) => prefix(sha256.leafHash(...operands).subarray(0, 1), bits),
  nodeHash: (...operands) => prefix(sha256.nodeHash(...operands).subarray(0, 1), bits),
});
const weak = truncated(8);

function expectCollision(outcome: unknown, full = sha256, bits = 8) {
  expect(outcome).toBeInstanceOf(Collision);
  const [one, other] = [(outcome as Collision).first, (outcome as Collision).second].map((preimage) =>
    hashOf(full, preimage),
  );
  expect(one).not.toEqual(other);
  expect(prefix(one, bits)).toEqual(prefix(other, bits));
}

function grind<T>(attempt: (nonce: Uint8Array) => T, works: (candidate: T) => boolean): T {
  for (let n = 0; n < 2 ** 16; n++) {
    const candidate = attempt(Uint8Array.of(n >> 8, n));
    if (works(candidate)) return candidate;
  }
  throw new Error("no forgery found");
}

/** The key's own path, ending in a made-up leaf: the key with another value, or else its neighbour. */
function forge(suite: Suite, map: Binding[], key: Uint8Array, lie: "value" | "absence") {
  const path = certify(suite, treeOf(map), key);
  // If the neighbour is recorded, the key's path has a step for it, and the lie has to leave that out.
  const steps = path.steps.filter(({ depth }) => lie === "value" || depth < 255);
  const root = digestOf(suite, treeOf(map));
  return grind(
    (value) => ({ steps, terminal: { key: lie === "value" ? key : flip(key, 255), value } }),
    (certificate) => equalRoots(impliedRoot(suite, certificate), root),
  );
}

/** A made-up leaf with the root's digest stands in for the whole tree, and the key is recorded beside it. */
function forgeRound(map: Binding[], binding: Binding) {
  const root = digestOf(weak, treeOf(map));
  const decoy = grind(
    (value) => ({ key: flip(binding.key, 0), value }),
    ({ key, value }) => equalRoots(weak.leafHash(key, value), root),
  );
  return shadow(weak, root, { op: "OL", ...decoy }, binding, 0);
}

const forAllMaps = (check: (map: Binding[], victim: Binding) => void) =>
  fc.assert(
    fc.property(bindings(1, 6), (map) => check(map, map[0])),
    { numRuns: 20 },
  );

// @tests Definition 1, Lemma 3, Theorem 1, Remark 4
test("a forged certificate is a collision, with the tree or with the honest certificate", () => {
  forAllMaps((map, { key }) => {
    const tree = treeOf(map);
    for (const forged of [forge(weak, map, key, "value"), forge(weak, map, key, "absence")]) {
      expectCollision(match(weak, openingOf(forged), tree));
      expectCollision(certificateSoundness(weak, map, key, forged));
      expectCollision(
        accumulator(weak).extractCollision(digestOf(weak, tree), key, certify(weak, tree, key), forged),
      );
    }
  });
});

// @tests Lemma 3
test("an opening that lies only about a region is a collision too", () => {
  const map = [a, besideA];
  const tree = treeOf(map);
  const moved = grind(
    (nonce) => ({ ...tree, region: Uint8Array.of(1, ...nonce, ...new Uint8Array(29)) }),
    (candidate) => equalRoots(digestOf(weak, candidate), digestOf(weak, tree)),
  );
  expectCollision(match(weak, moved, tree));
});

/** An honest run, and then its first key once more. */
function forgeRun(suite: Suite, map: Binding[]) {
  const [binding, certificate] = [again(map[0]), forge(suite, map, map[0].key, "absence")];
  return [
    ...generateRun(suite, null, map),
    { binding, certificate, root: nextRoot(suite, certificate, binding) },
  ];
}

// @tests Theorem 2, Corollary 1, Theorem 3, Corollary 2
test("a run that records a key twice is a collision", () => {
  forAllMaps((map) => {
    const run = forgeRun(weak, map);
    const { binding, certificate } = run.at(-1);
    expectCollision(singleInsertionUpdate(weak, map, certificate, binding));
    expectCollision(derivedInclusion(weak, map, certificate, binding));
    expectCollision(runSoundness(weak, run));
    expectCollision(runIsAppendOnly(weak, run));
    expectCollision(deniedInRun(weak, run.slice(0, -1), binding.key, certificate));
  });
});

// @tests Remark 2
test("without regions, it is a collision of the hash that has none", () => {
  forAllMaps((map) =>
    expectCollision(derivedNotChecked(weak, forgeRun(depthOnly(weak), map)), depthOnly(sha256)),
  );
});

// @tests Definition 1, Lemma 7, Theorem 4, Theorem 6, Corollary 3, Corollary 6
test("a round that records a key twice is a collision", () => {
  forAllMaps((map, victim) => {
    const { round, certificate } = forgeRound(map, again(victim));
    const history = [...generateHistory(weak, [map]), round];
    expect(isAppendOnlyConsistent(weak, history)).toBe(false);
    expectCollision(reconstruction(weak, treeOf(map), parse(round.transcript, round.batch), round));
    expectCollision(roundSoundness(weak, treeOf(map), round));
    expectCollision(historySoundness(weak, history));
    expectCollision(serve(weak, history, victim.key, 2));
    const honest = { round: 1, certificate: certify(weak, treeOf(map), victim.key) };
    expectCollision(unicity(weak, history, victim.key, honest, { round: 2, certificate }));
    const [first, second] = history.map((proof) => ({ ...proof, proof }));
    expectCollision(accumulator(weak).extractMaps([first], second));
  });
});

// @tests Corollary 3, Corollary 4, Corollary 5, Corollary 6
test("a forged answer about an honest history is a collision", () => {
  forAllMaps((map, { key }) => {
    const history = generateHistory(weak, [map.slice(0, 1), map.slice(1)]);
    const honest = { round: 1, certificate: certify(weak, treeOf(map.slice(0, 1)), key) };
    const [otherValue, absent] = (["value", "absence"] as const).map((lie) => ({
      round: 2,
      certificate: forge(weak, map, key, lie),
    }));
    expectCollision(unicity(weak, history, key, honest, otherValue));
    expectCollision(noOutOfBatchBinding(weak, history, key, otherValue));
    expectCollision(noFalseNonInclusion(weak, history, key, honest, absent));
    expectCollision(believe(weak, history, key, absent));
  });
});

// @tests Lemma 7, Theorem 4
test("with one bit of digest, whatever hostile round gets through is true or a collision", () => {
  const feeble = truncated(1);
  const outcomes = { trees: 0, collisions: 0 };
  fc.assert(
    fc.property(hostileRounds(feeble), ({ map, round }) => {
      if (rejectionOf(() => verifyTranscript(feeble, round)) !== null) return;
      const outcome = roundSoundness(feeble, treeOf(map), round);
      if (outcome instanceof Collision) expectCollision(outcome, sha256, 1);
      else expect(outcome).toEqual(treeOf([...map, ...round.batch]));
      outcomes[outcome instanceof Collision ? "collisions" : "trees"]++;
    }),
    { numRuns: 1500 },
  );
  expect(Math.min(outcomes.trees, outcomes.collisions)).toBeGreaterThan(0);
});
