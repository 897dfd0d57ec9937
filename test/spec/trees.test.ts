import fc from "fast-check";
import { expect, test } from "vitest";
import { Collision } from "../../spec/1-hashing/collision.js";
import { sha256 } from "../../spec/1-hashing/suites.js";
import { equalMaps } from "../../spec/2-accumulator/maps.js";
import { evaluate, hole, match, type Opening } from "../../spec/4-trees/openings.js";
import {
  extensionPersistence,
  localToGlobalShape,
  nodeAt,
  uniqueRepresentation,
} from "../../spec/4-trees/shape.js";
import { digestOf, extend, isValid, junction, leaf, type Subtree, treeOf } from "../../spec/4-trees/tree.js";
import {
  certificateCompleteness,
  certificateSoundness,
  isTrueOf,
  openingOf,
} from "../../spec/5-certificates/correctness.js";
import { verifyCertificate } from "../../spec/5-certificates/verifier.js";
import { a, b, c, d } from "../../spec/counterexamples/specimens.js";
import { parseBits } from "../../spec/primitives/bits.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { bindings, flip, growth, hostileCertificates } from "./arbitraries.js";
import { proved } from "./searches.js";

// @tests Definition 3
test("each condition of validity is needed", () => {
  const at = (region: string, left: Subtree, right: Subtree) =>
    junction(region.length, parseBits(region, 256), left, right);
  const ab = at("0", leaf(a), leaf(b));
  expect(isValid(sha256, at("", ab, leaf(c)))).toBe(true);
  const invalid = {
    "left child on the wrong side": at("", leaf(c), leaf(d)),
    "right child on the wrong side": at("", leaf(a), leaf(b)),
    "a child outside the region": at("0", leaf(a), leaf(d)),
    "a child no deeper than its junction": at("0", ab, leaf(b)),
    "a region longer than its depth": { ...ab, region: b.key },
    "a fault further down": at("", at("0", leaf(b), leaf(a)), leaf(c)),
    "a short key": leaf({ ...a, key: a.key.subarray(1) }),
  };
  for (const [fault, tree] of Object.entries(invalid)) expect(isValid(sha256, tree), fault).toBe(false);
  expect(() => localToGlobalShape(sha256, invalid["a fault further down"])).toThrow("Lemma 1 assumes");
});

// @tests Lemma 1, Proposition 1
test("a map has one valid tree, whatever its order, and that tree holds the map", () => {
  fc.assert(
    fc.property(bindings(), (map) => {
      const tree = uniqueRepresentation(sha256, map, [treeOf(map.toReversed())]);
      expect(equalMaps(localToGlobalShape(sha256, tree), map)).toBe(true);
    }),
  );
  expect(() => treeOf([a, b, a])).toThrow("twice");
});

// @tests Lemma 2
test("every node keeps its depth and region as the map grows", () => {
  fc.assert(
    fc.property(growth(), ({ map, batch }) => {
      extensionPersistence(sha256, map, batch);
      const grown = extend(treeOf(map), batch);
      for (const { key, value } of map) expect(nodeAt(sha256, grown, 256, key)).toEqual(leaf({ key, value }));
    }),
  );
  expect(() => extend(treeOf([a]), [a])).toThrow("absent from the tree");
});

// @tests Definition 4, Lemma 3
test("matching gives each hole the subtree that was cut out for it", () => {
  fc.assert(
    fc.property(bindings(1), fc.infiniteStream(fc.noBias(fc.nat(3))), (map, dice) => {
      const cutOut: Subtree[] = [];
      const cut = (tree: Subtree): Opening => {
        if (dice.next().value > 0)
          return tree.kind === "leaf" ? tree : { ...tree, left: cut(tree.left), right: cut(tree.right) };
        cutOut.push(tree);
        return hole(digestOf(sha256, tree));
      };
      const tree = treeOf(map);
      const opening = cut(tree);
      expect(evaluate(sha256, opening)).toEqual(digestOf(sha256, tree));
      expect(match(sha256, opening, tree)).toEqual(cutOut);
    }),
  );
  expect(() => match(sha256, leaf(a), leaf(b))).toThrow("Lemma 3 assumes");
  expect(() => new Collision(sha256, leaf(a), leaf(b))).toThrow("two preimages of one digest");
  expect(() => new Collision(sha256, leaf(a), leaf(a))).toThrow("two preimages of one digest");
});

// @tests Definition 5, Theorem 1
test("every key has a certificate, of whichever relation holds", () => {
  fc.assert(
    fc.property(growth(1), ({ map, batch }) => {
      const root = digestOf(sha256, treeOf(map));
      for (const { key, value } of [map[0], batch[0]]) {
        const certificate = certificateCompleteness(sha256, map, key);
        expect(evaluate(sha256, openingOf(certificate))).toEqual(root);
        const expected =
          key === map[0].key ? { relation: "inclusion", value } : { relation: "non-inclusion" };
        expect(certificateSoundness(sha256, map, key, certificate)).toEqual(expected);
      }
    }),
  );
});

// @tests Theorem 1
test("a certificate can have a step at every one of the 256 depths", () => {
  const comb = [a, ...Array.from({ length: 256 }, (_, at) => ({ ...a, key: flip(a.key, at) }))];
  expect(certificateCompleteness(sha256, comb, a.key).steps).toHaveLength(256);
});

// @tests Definition 5, Theorem 1
test("a hostile certificate is rejected, or true", () => {
  const verdicts = new Set<string>();
  fc.assert(
    fc.property(hostileCertificates(sha256), ({ map, key, certificate }) => {
      const rejection = rejectionOf(() =>
        verifyCertificate(sha256, digestOf(sha256, treeOf(map)), key, certificate),
      );
      if (rejection !== null) return void verdicts.add(rejection.rule);
      const certified = proved(certificateSoundness(sha256, map, key, certificate));
      expect(isTrueOf(map, key, certified)).toBe(true);
      verdicts.add(certified.relation);
    }),
    { numRuns: 1000 },
  );
  const reached = [
    "inclusion",
    "non-inclusion",
    "empty-certificate",
    "path-order",
    "path-descent",
    "path-root",
  ];
  expect(verdicts).toEqual(new Set(reached));
});
