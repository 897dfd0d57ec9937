import fc from "fast-check";
import { expect, test } from "vitest";
import { sha256 } from "../../spec/1-hashing/suites.js";
import { INITIAL_STATE, requestCertification } from "../../spec/2-accumulator/consensus.js";
import { equalMaps, preserves } from "../../spec/2-accumulator/maps.js";
import { accumulator } from "../../spec/8-histories/accumulator.js";
import {
  believe,
  noFalseNonInclusion,
  noOutOfBatchBinding,
  serve,
  unicity,
} from "../../spec/8-histories/corollaries.js";
import {
  generateHistory,
  historySoundness,
  isAppendOnlyConsistent,
  isCertifiedHistory,
} from "../../spec/8-histories/history.js";
import { a, again, b, c } from "../../spec/counterexamples/specimens.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { batches } from "./arbitraries.js";
import { proved } from "./searches.js";

const rsmt = accumulator(sha256);
const transitionOf = ({ oldRoot, newRoot, batch, transcript }) => ({
  oldRoot,
  newRoot,
  proof: { batch, transcript },
});

// @tests Equation 1
test("a map preserves another if it drops nothing and changes nothing", () => {
  expect([[a], [b, a], [b], [again(a), b]].map((after) => preserves([a], after))).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

// @tests Algorithm 1
test("the oracle certifies a chain, and refuses a fork, a replay, a gap and a false proof", () => {
  const oracle = {
    valid: (request) => rejectionOf(() => rsmt.verifyTransition(request)) === null,
    sign: (...signed) => signed,
  };
  const [first, second, third] = generateHistory(sha256, [[a], [b], [c]]).map(transitionOf);
  const fork = transitionOf(generateHistory(sha256, [[a], [again(b)]])[1]);

  const one = requestCertification(oracle, INITIAL_STATE, first);
  expect(requestCertification(oracle, one.state, third)).toBeNull();
  expect(requestCertification(oracle, one.state, { ...second, proof: fork.proof })).toBeNull();
  expect(requestCertification(oracle, one.state, fork)).not.toBeNull();

  const two = requestCertification(oracle, one.state, second);
  const { oldRoot, newRoot } = second;
  expect(two).toEqual({
    state: { round: 2, root: newRoot },
    certificate: { round: 2, newRoot, oldRoot, signature: [2, newRoot, oldRoot] },
  });
  for (const stale of [first, second, fork])
    expect(requestCertification(oracle, two.state, stale)).toBeNull();
});

// @tests Definition 9
test("a history must start from nothing, link up and verify; consistency is a matter of its maps", () => {
  const history = generateHistory(sha256, [[a], [b], [c]]);
  const judged = (rounds) => [isCertifiedHistory(sha256, rounds), isAppendOnlyConsistent(sha256, rounds)];
  expect(judged(history)).toEqual([true, true]);
  expect(judged(history.slice(1))).toEqual([false, false]);
  expect(judged([history[0], history[2]])).toEqual([false, false]);
  expect(judged(history.with(2, { ...history[2], batch: [again(a)] }))).toEqual([false, false]);
  expect(judged(history.with(2, { ...history[2], transcript: [] }))).toEqual([false, true]);
  expect(() => historySoundness(sha256, history.slice(1))).toThrow("Theorem 6 assumes");
});

// @tests Definition 1, Theorem 6, Remark 4
test("the maps of a history are the batches so far, and the interface extracts the last two", () => {
  fc.assert(
    fc.property(batches, (all) => {
      const history = generateHistory(sha256, all);
      const maps = proved(historySoundness(sha256, history));
      expect(maps.map((map, i) => equalMaps(map, all.slice(0, i).flat()))).toEqual([
        true,
        true,
        true,
        true,
        true,
      ]);
      const last = transitionOf(history[3]);
      const { before, after } = proved(rsmt.extractMaps(history.slice(0, 3).map(transitionOf), last));
      expect([rsmt.digest(before), rsmt.digest(after)]).toEqual([last.oldRoot, last.newRoot]);
    }),
    { numRuns: 40 },
  );
});

// @tests Corollary 3, Corollary 4, Corollary 5, Corollary 6, Remark 4
test("a key is absent until its round, and has one value from then on", () => {
  fc.assert(
    fc.property(batches, (all) => {
      const history = generateHistory(sha256, all);
      const recordedIn = 1 + all.findLastIndex((batch) => batch.length > 0);
      const { key, value } = all[recordedIn - 1][0];
      const [before, then, last] = [recordedIn - 1, recordedIn, 4].map((round) =>
        proved(serve(sha256, history, key, round)),
      );
      expect(believe(sha256, history, key, before)).toEqual({ relation: "non-inclusion" });
      expect(unicity(sha256, history, key, last, then)).toEqual(value);
      expect(noOutOfBatchBinding(sha256, history, key, last)).toBe(recordedIn);
      expect(rsmt.verifyAnswer(history[3].newRoot, key, last.certificate)).toEqual(value);
      // The old certificate of absence is no contradiction where it holds, and does not verify later.
      expect(() => noFalseNonInclusion(sha256, history, key, then, before)).toThrow("Corollary 5 assumes");
      expect(
        rejectionOf(() => noFalseNonInclusion(sha256, history, key, then, { ...before, round: 4 })),
      ).not.toBeNull();
    }),
    { numRuns: 20 },
  );
});
