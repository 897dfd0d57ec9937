import { afterAll, expect, test } from "vitest";
import { PROFILES } from "../../../air/profiles.js";
import { classesOf } from "../../../air/round/classes.js";
import { planRound } from "../../../air/round/plan.js";
import { proveRound } from "../../../air/round/prover.js";
import { LARGEST_SHAPE } from "../../../air/round/shape.js";
import { verifyRound } from "../../../air/round/verifier.js";
import { openBackend } from "../../../fri/backends/node.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import { WorkingTree } from "../../../src/dictionary/tree/tree.js";
import { verify } from "../../../src/verifiers/file.js";
import { bindings } from "./rounds.js";

const backend = openBackend();
afterAll(() => backend.close());

test("a round too large for the largest shape is proved as a chain, without being asked to", async () => {
  const { round } = WorkingTree.empty(poseidon2).merge(bindings("new", 44_000));
  const { oldRoot, newRoot, segments } = verifyRound(await proveRound(round, { profile: "blake3", backend }));
  expect({ oldRoot, newRoot }).toEqual({ oldRoot: null, newRoot: round.newRoot });
  expect(segments).toHaveLength(2);
  expect(segments[0].shape.slice(0, 5)).toEqual(LARGEST_SHAPE.slice(0, 5));
});

test("4,096 insertions into a million keys fit one segment of a size class", () => {
  let tree = WorkingTree.empty(poseidon2);
  for (let part = 0; part < 10; part++) tree = tree.merge(bindings(`old ${part}`, 100_000)).tree;
  const { segments } = planRound(tree.merge(bindings("new", 4096)).round, {
    classes: classesOf(PROFILES.default),
  });
  expect(segments.map(({ shape }) => shape)).toEqual([[18, 18, 0, 14, 16, 11, 11, 5]]);
});

test("under proven, 4,096 insertions take less than a megabyte, and meet a demand for 100 proven bits", async () => {
  const { round } = WorkingTree.empty(poseidon2).merge(bindings("new", 4096));
  const proof = await proveRound(round, { profile: "proven", backend });
  expect(proof.length).toBeLessThan(1e6);
  expect(verify(proof, { newRoot: round.newRoot, minBits: 104, minProvenBits: 100 }).profile).toBe("proven");
});

test("a round proves and verifies under grind, whose 24 bits of work take seconds", async () => {
  const { round } = WorkingTree.empty(poseidon2).merge(bindings("new", 3));
  const proof = await proveRound(round, { profile: "grind", backend });
  expect(verifyRound(proof)).toMatchObject({ profile: "grind", newRoot: round.newRoot });
});
