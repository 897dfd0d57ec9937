import { treeOf } from "../../spec/4-trees/tree.js";
import { completeness } from "../../spec/7-rounds/completeness.js";
import { searchCertificates, searchHistories, searchRounds, searchTerms } from "./searches.js";
import { exhaustively, keySets, partitions, symbolic, VALUES } from "./small-model.js";

// @tests Definition 5, Theorem 1, Definition 7, Theorem 2, Corollary 1
exhaustively(
  "Theorems 1(i) and 2, all key sets",
  { certificates: 3_871_088, "accepted for a key": 8 * 256, updates: 2048 },
  () => searchCertificates(symbolic, 8),
);

// @tests Definition 10, Lemma 5, Lemma 6
exhaustively(
  "Lemmas 5 and 6, up to 3 terminals",
  { terms: 24 + 3 * 24 ** 2 + 18 * 24 ** 3, ok: 1405, accepted: 900 },
  () => searchTerms(3),
);

// @tests Algorithm 2, Lemma 7, Theorem 4
exhaustively("Theorem 4, up to 4 terminals", { terms: 15_613_023, accepted: 7706, forgeries: 0 }, () =>
  searchRounds(keySets(), 4),
);

// @tests Theorem 5
exhaustively("Theorem 5, all maps and batches", { rounds: 5 ** 8 }, () => {
  let rounds = 0;
  for (const parts of partitions([...VALUES, ...VALUES])) {
    completeness(symbolic, treeOf(parts.slice(0, 2).flat()), parts.slice(2).flat());
    rounds++;
  }
  return { rounds };
});

// @tests Corollary 3, Corollary 4, Corollary 5, Corollary 6
exhaustively(
  "Corollaries 3 to 6, all key sets",
  { histories: 3 ** 8, answers: 16 * 3 ** 8, inclusions: 8 * 3 ** 8 },
  () => searchHistories(8),
);
