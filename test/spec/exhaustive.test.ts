import { expect, test } from "vitest";
import { depthOnly } from "../../spec/1-hashing/depth-only.js";
import { type Binding, lookup } from "../../spec/2-accumulator/maps.js";
import { meetsInCircuitStatement } from "../../spec/4-trees/in-circuit.js";
import { hole, match, type Opening } from "../../spec/4-trees/openings.js";
import { extensionPersistence, localToGlobalShape, uniqueRepresentation } from "../../spec/4-trees/shape.js";
import {
  digestOf,
  extend,
  isValid,
  junction,
  leaf,
  mapOf,
  type Subtree,
  treeOf,
} from "../../spec/4-trees/tree.js";
import { certificateCompleteness } from "../../spec/5-certificates/correctness.js";
import { insertionCanonicity } from "../../spec/6-insertion/insertion.js";
import { generateRun, runIsAppendOnly } from "../../spec/6-insertion/run.js";
import { completeness, generatorInvariant } from "../../spec/7-rounds/completeness.js";
import { derivedNotChecked } from "../../spec/7-rounds/remarks.js";
import { generateHistory, historySoundness } from "../../spec/8-histories/history.js";
import { verifyTranscriptWithout } from "../../spec/counterexamples/waivers.js";
import {
  proved,
  searchCertificates,
  searchHistories,
  searchRounds,
  searchStreams,
  searchTerms,
} from "./searches.js";
import { exhaustively, KEYS, keySets, maps, partitions, REGIONS, symbolic, VALUES } from "./small-model.js";

function each<T>(cases: Iterable<T>, claim: (one: T) => unknown): number {
  let count = 0;
  for (const one of cases) {
    proved(claim(one));
    count++;
  }
  return count;
}

test("the symbolic hash gives each map its own root", () => {
  expect(new Set(maps().map((map) => String(digestOf(symbolic, treeOf(map))))).size).toBe(3 ** 8);
});

// @tests Definition 3, Proposition 1
exhaustively(
  "Proposition 1, on all that the grammar generates",
  { junctions: 455_175, "valid trees": 255 },
  () => {
    // The children of a valid tree are valid, so four passes reach every valid tree, and find no more.
    const leaves = KEYS.map((key) => leaf({ key, value: VALUES[0] }));
    let valid: Subtree[] = leaves;
    let junctions = 0;
    for (let pass = 0; pass < 4; pass++) {
      const tried = REGIONS.flatMap(({ depth, region }) =>
        valid.flatMap((l) => valid.map((r) => junction(depth, region, l, r))),
      );
      junctions = tried.length;
      valid = [...leaves, ...tried.filter((tree) => isValid(symbolic, tree))];
    }
    for (const tree of valid) uniqueRepresentation(symbolic, mapOf(tree), valid);
    return { junctions, "valid trees": valid.length };
  },
);

// @tests Lemma 1, Proposition 1
exhaustively("Lemma 1", { maps: 3 ** 8 }, () => ({
  maps: each(maps(), (map) => localToGlobalShape(symbolic, uniqueRepresentation(symbolic, map))),
}));

// @tests Lemma 2, Definition 2, Equation 1
exhaustively("Lemma 2", { "pairs of key sets": 3 ** 8 }, () => ({
  "pairs of key sets": each(partitions(VALUES), ([map, batch]) => {
    extensionPersistence(symbolic, map, batch);
    expect(meetsInCircuitStatement(treeOf(map), extend(treeOf(map), batch))).toBe(true);
  }),
}));

// @tests Definition 4, Lemma 3
exhaustively("Lemma 3", { "opening trees": 12_105 }, () => {
  const openingsOf = (tree: Subtree): Opening[] => [
    hole(digestOf(symbolic, tree)),
    ...(tree.kind === "leaf"
      ? [tree]
      : openingsOf(tree.left).flatMap((left) =>
          openingsOf(tree.right).map((right) => ({ ...tree, left, right })),
        )),
  ];
  const pairs = keySets().flatMap((map) => {
    const tree = treeOf(map);
    return tree === null ? [] : openingsOf(tree).map((opening) => ({ opening, tree }));
  });
  return { "opening trees": each(pairs, ({ opening, tree }) => match(symbolic, opening, tree)) };
});

// @tests Theorem 1
exhaustively("Theorem 1(ii)", { "maps with a key": 8 * 3 ** 8 }, () => {
  const pairs = maps().flatMap((map) => KEYS.map((key) => ({ map, key })));
  return { "maps with a key": each(pairs, ({ map, key }) => certificateCompleteness(symbolic, map, key)) };
});

// @tests Definition 5, Theorem 1, Definition 7, Theorem 2, Corollary 1
exhaustively(
  "Theorems 1(i) and 2, up to 3 keys",
  { certificates: 367_005, "accepted for a key": 8 * 93, updates: 1024 },
  () => searchCertificates(symbolic, 3),
);

// @tests Remark 2
exhaustively(
  "Theorems 1(i) and 2 without regions, up to 2 keys",
  { certificates: 59_621, "accepted for a key": 8 * 37, updates: 464 },
  () => searchCertificates(depthOnly(symbolic), 2),
);

const freshBindings = (map: Binding[]) =>
  KEYS.filter((key) => lookup(map, key) === undefined).flatMap((key) =>
    VALUES.map((value) => ({ key, value })),
  );

// @tests Definition 6, Lemma 4
exhaustively("Lemma 4", { insertions: 16 * 3 ** 7 }, () => {
  const pairs = maps().flatMap((map) => freshBindings(map).map((binding) => ({ map, binding })));
  return { insertions: each(pairs, ({ map, binding }) => insertionCanonicity(symbolic, map, binding)) };
});

// @tests Definition 8, Theorem 3, Corollary 2, Remark 2
exhaustively("Theorem 3, up to 3 insertions", { runs: 1 + 16 + 16 * 14 + 16 * 14 * 12 }, () => {
  const orders = (start: Binding[]): Binding[][] => [
    start,
    ...(start.length < 3 ? freshBindings(start).flatMap((binding) => orders([...start, binding])) : []),
  ];
  return {
    runs: each(orders([]), (bindings) => {
      proved(runIsAppendOnly(symbolic, generateRun(symbolic, null, bindings)));
      proved(derivedNotChecked(symbolic, generateRun(depthOnly(symbolic), null, bindings)));
    }),
  };
});

// @tests Definition 10, Lemma 5, Lemma 6, Equation 2
exhaustively("Lemmas 5 and 6, up to 2 terminals", { terms: 24 + 3 * 24 ** 2, ok: 245, accepted: 124 }, () =>
  searchTerms(2),
);

// @tests Algorithm 2, Lemma 5
exhaustively("Lemma 5, up to 5 opcodes", { rounds: 19_530, accepted: 9 }, () => searchStreams(5));

// @tests Algorithm 2, Lemma 7, Theorem 4
exhaustively("Theorem 4, up to 3 terminals", { terms: 3_131_922, accepted: 1876, forgeries: 0 }, () =>
  searchRounds(keySets(), 3),
);

// @tests Theorem 4
test.each(["coherence-depth", "coherence-side", "agreement", "confinement"] as const)(
  "the same search finds a forgery once %s is waived",
  (rule) => {
    const weakened = (suite, round) => verifyTranscriptWithout([rule], suite, round);
    expect(searchRounds(keySets(2), 2, weakened).forgeries).toBeGreaterThan(0);
  },
);

// @tests Definition 11, Lemma 8, Theorem 5
exhaustively("Lemma 8 and Theorem 5", { "pairs of key sets": 3 ** 8 }, () => ({
  "pairs of key sets": each(partitions(VALUES), ([map, batch]) => {
    if (batch.length > 0) generatorInvariant(symbolic, treeOf(map), batch);
    completeness(symbolic, treeOf(map), batch);
  }),
}));

// @tests Definition 9, Theorem 6
exhaustively("Theorem 6, two rounds", { histories: 3 ** 8 }, () => ({
  histories: each(partitions(VALUES), (batches) =>
    historySoundness(symbolic, generateHistory(symbolic, batches)),
  ),
}));

// @tests Corollary 3, Corollary 4, Corollary 5, Corollary 6
exhaustively("Corollaries 3 to 6, up to 2 keys", { histories: 129, answers: 2064, inclusions: 360 }, () =>
  searchHistories(2),
);
