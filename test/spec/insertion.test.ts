import fc from "fast-check";
import { expect, test } from "vitest";
import { depthOnly } from "../../spec/1-hashing/depth-only.js";
import { sha256 } from "../../spec/1-hashing/suites.js";
import { digestOf, treeOf } from "../../spec/4-trees/tree.js";
import { certify } from "../../spec/5-certificates/certificate.js";
import { verifyCertificate } from "../../spec/5-certificates/verifier.js";
import { insert, insertionCanonicity } from "../../spec/6-insertion/insertion.js";
import { generateRun, isCertifiedRun, runIsAppendOnly, runSoundness } from "../../spec/6-insertion/run.js";
import { derivedInclusion, nextRoot, singleInsertionUpdate } from "../../spec/6-insertion/update.js";
import { derivedNotChecked, fromOneKeyToBatch } from "../../spec/7-rounds/remarks.js";
import { a, again, b, c } from "../../spec/counterexamples/specimens.js";
import { bindings, growth } from "./arbitraries.js";
import { proved } from "./searches.js";

// @tests Definition 6, Lemma 4
test("insertion gives the tree of the larger map, and overwrites a key that is there", () => {
  fc.assert(
    fc.property(growth(), ({ map, batch: [binding] }) => {
      const tree = insertionCanonicity(sha256, map, binding);
      expect(insert(sha256, tree, again(binding))).toEqual(treeOf([...map, again(binding)]));
    }),
  );
});

// @tests Definition 7, Theorem 2, Corollary 1
test("a certificate of absence gives the next root, and the certificate of presence under it", () => {
  fc.assert(
    fc.property(growth(), ({ map, batch: [binding] }) => {
      const absence = certify(sha256, treeOf(map), binding.key);
      const root = proved(singleInsertionUpdate(sha256, map, absence, binding));
      expect(root).toEqual(digestOf(sha256, treeOf([...map, binding])));
      const presence = proved(derivedInclusion(sha256, map, absence, binding));
      expect(verifyCertificate(sha256, root, binding.key, presence)).toEqual({
        relation: "inclusion",
        value: binding.value,
      });
    }),
  );
});

// @tests Definition 7
test("there is no update reading for the terminal key, nor for a key that parts at a junction of the path", () => {
  const path = certify(sha256, treeOf([a, c]), a.key);
  expect(nextRoot(sha256, path, again(a))).toBeUndefined();
  expect(nextRoot(sha256, path, c)).toBeUndefined();
  expect(nextRoot(sha256, path, b)).toEqual(digestOf(sha256, treeOf([a, b, c])));
});

// @tests Definition 8, Theorem 3, Corollary 2
test("a run commits to each prefix of its bindings", () => {
  fc.assert(
    fc.property(bindings(0, 8), (all) => {
      const run = generateRun(sha256, null, all);
      expect(runSoundness(sha256, run)).toEqual([...all.map((_, i) => all.slice(0, i)), all]);
      expect(runIsAppendOnly(sha256, run)).toEqual(treeOf(all));
    }),
    { numRuns: 50 },
  );
});

// @tests Definition 8, Corollary 2
test("a run that overwrites, skips a step or claims another root is not certified", () => {
  const run = generateRun(sha256, null, [a, b, c]);
  expect(isCertifiedRun(sha256, run)).toBe(true);
  expect(isCertifiedRun(sha256, generateRun(sha256, null, [a, b, again(a)]))).toBe(false);
  expect(isCertifiedRun(sha256, run.slice(1))).toBe(false);
  expect(isCertifiedRun(sha256, run.with(2, { ...run[2], root: run[1].root }))).toBe(false);
});

// @tests Remark 2
test("a run is as sound when junctions do not commit to their regions", () => {
  fc.assert(
    fc.property(bindings(0, 8), (all) => {
      const run = generateRun(depthOnly(sha256), null, all);
      expect(proved(derivedNotChecked(sha256, run)).at(-1)).toEqual(all);
    }),
    { numRuns: 50 },
  );
});

// @tests Remark 3
test("a batch ends where its insertions do, for no more hashing", () => {
  fc.assert(
    fc.property(growth(), ({ map, batch }) => {
      const { run, transcript } = fromOneKeyToBatch(sha256, map, batch);
      expect(transcript).toBeLessThanOrEqual(run);
    }),
    { numRuns: 50 },
  );
  const spread = Array.from({ length: 128 }, (_, i) => ({
    ...a,
    key: sha256.leafHash(a.key, Uint8Array.of(i)),
  }));
  const { run, transcript } = fromOneKeyToBatch(sha256, spread.slice(0, 64), spread.slice(64));
  expect(transcript).toBeLessThan(run / 2);
});
