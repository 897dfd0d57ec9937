/** The exhaustive runs that come in two sizes: one for every test run, and a larger one for the slow tests. */

import { Collision } from "../../spec/1-hashing/collision.js";
import { equalRoots, type Suite } from "../../spec/1-hashing/suite.js";
import { type Binding, disjointUnion, equalBindings, sortedByKey } from "../../spec/2-accumulator/maps.js";
import type { Opcode, Round } from "../../spec/3-transcripts/round.js";
import { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import { digestOf, subtreesOf, treeOf } from "../../spec/4-trees/tree.js";
import type { Certificate, PathStep } from "../../spec/5-certificates/certificate.js";
import { certificateSoundness } from "../../spec/5-certificates/correctness.js";
import { verifyCertificate } from "../../spec/5-certificates/verifier.js";
import { derivedInclusion } from "../../spec/6-insertion/update.js";
import { opened } from "../../spec/7-rounds/generator.js";
import { serialize, streamTermCorrespondence } from "../../spec/7-rounds/parsing.js";
import { oldProjection, roundSoundness } from "../../spec/7-rounds/soundness.js";
import { isOk, newLeavesOf, oldDigestOf, type Term } from "../../spec/7-rounds/terms.js";
import { believe, noOutOfBatchBinding, serve, unicity } from "../../spec/8-histories/corollaries.js";
import { generateHistory } from "../../spec/8-histories/history.js";
import { withImpliedRoots } from "../../spec/counterexamples/waivers.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { DEPTHS, FOREIGN, KEYS, keySets, partitions, REGIONS, symbolic, VALUES } from "./small-model.js";

/** The model has no collisions, so a reduction that offers one has failed. */
export function proved<T>(outcome: T | Collision): T {
  if (outcome instanceof Collision) throw new Error("a reduction returned a collision");
  return outcome;
}

/**
 * Every certificate whose siblings are subtrees of the tree or a foreign digest, for every key. Under an
 * injective hash any other sibling fails as the foreign one does. The root check does not involve the key,
 * so a certificate that fails for its own terminal key is not tried for the other seven.
 */
export function searchCertificates(suite: Suite, maxKeys: number) {
  const counts = { certificates: 0, "accepted for a key": 0, updates: 0 };
  for (const map of keySets(maxKeys)) {
    const root = digestOf(suite, treeOf(map));
    const siblings = [FOREIGN, ...subtreesOf(treeOf(map)).map((subtree) => digestOf(suite, subtree))];
    const paths = DEPTHS.reduce<PathStep[][]>(
      (above, depth) =>
        above.flatMap((path) => [path, ...siblings.map((sibling) => [{ depth, sibling }, ...path])]),
      [[]],
    );
    const judge = (certificate: Certificate) => {
      counts.certificates++;
      const verifies = (key) => rejectionOf(() => verifyCertificate(suite, root, key, certificate)) === null;
      if (certificate !== null && !verifies(certificate.terminal.key)) return;
      for (const key of KEYS.filter(verifies)) {
        counts["accepted for a key"]++;
        if (proved(certificateSoundness(suite, map, key, certificate)).relation === "inclusion") continue;
        for (const value of VALUES) proved(derivedInclusion(suite, map, certificate, { key, value }));
        counts.updates += VALUES.length;
      }
    };
    judge(null);
    for (const steps of paths)
      for (const key of KEYS) for (const value of VALUES) judge({ steps, terminal: { key, value } });
  }
  return counts;
}

/** Visits every term of at most `size` terminals over the atoms, building only on those that `visit` keeps. */
function growTerms(atoms: Term[], size: number, visit: (term: Term) => boolean): void {
  const kept = [[], atoms.filter(visit)];
  for (let n = 2; n <= size; n++) {
    kept.push([]);
    for (let i = 1; i < n; i++) {
      for (const left of kept[i]) {
        for (const right of kept[n - i]) {
          for (const depth of DEPTHS) {
            const term: Term = { op: "N", depth, left, right };
            if (visit(term) && n < size) kept[n].push(term);
          }
        }
      }
    }
  }
}

const newLeaves = KEYS.map((key): Term => ({ op: "L", key, value: VALUES[1] }));
/** A transcript takes its new leaves in key order, so it can spell only a term that has them so. */
const isInOrder = (term: Term) => equalBindings(newLeavesOf(term), sortedByKey(newLeavesOf(term)));
const roundOf = (term: Term): Round =>
  withImpliedRoots(symbolic, { batch: newLeavesOf(term), transcript: serialize(term) });

/** Every term, ok or not, over every key, depth and region. What is hashed does not bear on ok, so one digest serves. */
export function searchTerms(size: number) {
  const atoms: Term[] = [
    { op: "S", digest: FOREIGN },
    ...REGIONS.map((place): Term => ({ op: "O", ...place, left: FOREIGN, right: FOREIGN })),
    ...KEYS.map((key): Term => ({ op: "OL", key, value: VALUES[0] })),
    ...newLeaves,
  ];
  const counts = { terms: 0, ok: 0, accepted: 0 };
  growTerms(atoms, size, (term) => {
    counts.terms++;
    if (isOk(symbolic, term)) {
      counts.ok++;
      oldProjection(symbolic, term);
    }
    const spelt = newLeavesOf(term).length > 0 && isInOrder(term);
    if (spelt && streamTermCorrespondence(symbolic, roundOf(term))) counts.accepted++;
    return true;
  });
  return counts;
}

/** Every string of opcodes, whether or not it spells a term. */
export function searchStreams(length: number) {
  const [a, b, c] = [0, 2, 4].map((i): Binding => ({ key: KEYS[i], value: VALUES[0] }));
  const alphabet: Opcode[] = [
    { op: "S", digest: FOREIGN },
    { op: "OL", ...b },
    { op: "L" },
    { op: "N", depth: 0 },
    { op: "N", depth: 1 },
  ];
  const counts = { rounds: 0, accepted: 0 };
  const visit = (transcript: Opcode[]) => {
    for (const batch of [[a], [c], [c, a], [a, a], [c, b, a]]) {
      counts.rounds++;
      if (streamTermCorrespondence(symbolic, withImpliedRoots(symbolic, { batch, transcript })))
        counts.accepted++;
    }
    if (transcript.length < length) for (const opcode of alphabet) visit([...transcript, opcode]);
  };
  visit([]);
  return counts;
}

/**
 * Against the tree of each map, every term of at most `size` terminals: any new leaves, recorded keys among
 * them, and any parts of the tree, opaque or opened. A term is not built on once it is not ok, or once its old
 * digest is no part of the tree, since neither can be mended from above. Each that rebuilds the old root goes
 * to the verifier, and the verdict is compared with the truth.
 */
export function searchRounds(maps: Binding[][], size: number, verify = verifyTranscript) {
  const counts = { terms: 0, accepted: 0, forgeries: 0 };
  for (const map of maps) {
    const tree = treeOf(map);
    const root = digestOf(symbolic, tree);
    const parts = subtreesOf(tree).map((subtree) => digestOf(symbolic, subtree));
    const atoms = [
      ...parts.map((digest): Term => ({ op: "S", digest })),
      ...subtreesOf(tree).map((subtree) => opened(symbolic, subtree)),
      ...newLeaves,
    ];
    growTerms(atoms, size, (term) => {
      counts.terms++;
      if (term.op === "N" && term.left.op === "S" && term.right.op === "S") return false;
      const old = oldDigestOf(symbolic, term);
      if (equalRoots(old, root) && isInOrder(term)) {
        const round = roundOf(term);
        if (round.batch.length > 0 && rejectionOf(() => verify(symbolic, round)) === null) {
          counts.accepted++;
          const union = disjointUnion(map, round.batch);
          if (union === undefined || !equalRoots(round.newRoot, digestOf(symbolic, treeOf(union))))
            counts.forgeries++;
          else if (verify === verifyTranscript) proved(roundSoundness(symbolic, tree, round));
        }
      }
      return (old === null || parts.some((part) => equalRoots(part, old))) && isOk(symbolic, term);
    });
  }
  return counts;
}

/**
 * Every history of two rounds, and in it every key under both roots. `searchCertificates` finds that just one
 * certificate verifies for a key under a root, so these are all the answers there are.
 */
export function searchHistories(maxKeys: number) {
  const counts = { histories: 0, answers: 0, inclusions: 0 };
  for (const batches of partitions(VALUES, maxKeys)) {
    counts.histories++;
    const history = generateHistory(symbolic, batches);
    for (const key of KEYS) {
      const answers = [1, 2].map((round) => proved(serve(symbolic, history, key, round)));
      const included = answers.filter(
        (answer) => proved(believe(symbolic, history, key, answer)).relation === "inclusion",
      );
      if (included.length === 1 && included[0].round === 1) throw new Error("Corollary 5 is refuted");
      for (const answer of included) proved(noOutOfBatchBinding(symbolic, history, key, answer));
      if (included.length > 0) proved(unicity(symbolic, history, key, included[0], answers[1]));
      counts.answers += answers.length;
      counts.inclusions += included.length;
    }
  }
  return counts;
}
