import { readFileSync } from "node:fs";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Collision, hashOf } from "../../spec/1-hashing/collision.js";
import { depthOnly } from "../../spec/1-hashing/depth-only.js";
import { poseidon2, poseidon2RsmtAir, sha256 } from "../../spec/1-hashing/suites.js";
import { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import { meetsInCircuitStatement } from "../../spec/4-trees/in-circuit.js";
import { preimageOf } from "../../spec/4-trees/openings.js";
import { digestOf, junctionAlong, leaf, mapOf, treeOf } from "../../spec/4-trees/tree.js";
import { certify } from "../../spec/5-certificates/certificate.js";
import { verifyCertificate } from "../../spec/5-certificates/verifier.js";
import { generateRound, opened } from "../../spec/7-rounds/generator.js";
import { roundSoundness } from "../../spec/7-rounds/soundness.js";
import { falseOpening, junctionCollisionAttack } from "../../spec/counterexamples/junction-collision.js";
import { placementAttack, shadow, verifyDepthOnly } from "../../spec/counterexamples/placement-attack.js";
import { a, again, c } from "../../spec/counterexamples/specimens.js";
import { prefix } from "../../spec/primitives/bits.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { sharedIsAbsent, sharedPath } from "../shared.js";
import { bindings, bytes32, depth } from "./arbitraries.js";

describe("the placement attack", () => {
  // @tests Remark 1, Definition 2
  test("gives a recorded key a second value under the depth-only verifier", () => {
    const weak = depthOnly(sha256);
    fc.assert(
      fc.property(bindings(1), depth, (map, at) => {
        const [tree, second] = [treeOf(map), again(map[0])];
        const { round, certificate } = placementAttack(weak, digestOf(weak, tree), second, at);
        verifyDepthOnly(sha256, round);
        expect(verifyCertificate(weak, round.newRoot, second.key, certificate)).toEqual({
          relation: "inclusion",
          value: second.value,
        });

        // Every old leaf is still in the new tree, but the key no longer leads to its own.
        const after = junctionAlong(second.key, at, leaf(second), tree);
        expect(digestOf(weak, after)).toEqual(round.newRoot);
        expect(mapOf(after)).toEqual(expect.arrayContaining(map));
        expect(certify(weak, after, second.key)).toEqual(certificate);
        expect(meetsInCircuitStatement(tree, after)).toBe(false);
      }),
      { numRuns: 50 },
    );
  });

  // @tests Remark 1, Algorithm 2
  test("fails against Algorithm 2, whether the old tree is opaque or opened", () => {
    fc.assert(
      fc.property(bindings(1), depth, (map, at) => {
        const [tree, second] = [treeOf(map), again(map[0])];
        const root = digestOf(sha256, tree);
        const ruleFor = ({ round }) => rejectionOf(() => verifyTranscript(sha256, round))?.rule;
        expect(ruleFor(placementAttack(sha256, root, second, at))).toBe("confinement");
        expect(ruleFor(shadow(sha256, root, opened(sha256, tree), second, at))).toMatch(/^coherence-/);
      }),
    );
  });

  // @tests Remark 1
  test("the depth-only verifier does check digests, and its alphabet", () => {
    const weak = depthOnly(sha256);
    const { round } = placementAttack(weak, digestOf(weak, leaf(c)), again(c));
    expect(() => verifyDepthOnly(sha256, { ...round, oldRoot: digestOf(weak, leaf(a)) })).toThrow("old-root");
    expect(() => verifyDepthOnly(sha256, generateRound(weak, leaf(c), [a]))).toThrow("unknown-opcode");
  });
});

describe("the junction collision", () => {
  test("opens any node as a junction of any depth and region, under rsmt-air's hash alone", () => {
    fc.assert(
      fc.property(bindings(1, 4), depth, bytes32, (map, at, key) => {
        const region = prefix(key, at);
        const collides = (suite) => {
          const node = preimageOf(suite, treeOf(map));
          fc.pre(node.kind === "leaf" || node.depth !== at);
          const { left, right } = falseOpening(node, at, region);
          return bytesToHex(suite.nodeHash(at, region, left, right)) === bytesToHex(hashOf(suite, node));
        };
        expect([collides(poseidon2RsmtAir), collides(poseidon2)]).toEqual([true, false]);
      }),
      { numRuns: 50 },
    );
  });

  // @tests Algorithm 2, Lemma 3, Theorem 4
  test("re-records a key of any tree under poseidon2-rsmt-air, and Theorem 4 extracts it", () => {
    const suite = poseidon2RsmtAir;
    fc.assert(
      fc.property(bindings(1, 6), (map) => {
        const [tree, second] = [treeOf(map), again(map[0])];
        const { round, certificate } = junctionCollisionAttack(suite, tree, second);
        expect(rejectionOf(() => verifyTranscript(suite, round))).toBeNull();
        expect(verifyCertificate(suite, round.newRoot, second.key, certificate)).toEqual({
          relation: "inclusion",
          value: second.value,
        });

        const collision = roundSoundness(suite, tree, round) as Collision;
        expect(collision).toBeInstanceOf(Collision);
        expect(collision.first).not.toEqual(collision.second);
        expect([hashOf(suite, collision.first), hashOf(suite, collision.second)]).toEqual([
          round.oldRoot,
          round.oldRoot,
        ]);
      }),
      { numRuns: 40 },
    );
  });

  // @tests Algorithm 2
  test("fails under poseidon2", () => {
    fc.assert(
      fc.property(bindings(1, 6), (map) => {
        const { round } = junctionCollisionAttack(poseidon2, treeOf(map), again(map[0]));
        expect(rejectionOf(() => verifyTranscript(poseidon2, round))?.rule).toBe("old-root");
      }),
      { numRuns: 40 },
    );
  });

  test.skipIf(sharedIsAbsent)("is, byte for byte, the reference instance", () => {
    const instance = JSON.parse(readFileSync(sharedPath("vectors/junction-collision.json"), "utf8"));
    const read = (pairs) => pairs.map(([key, value]) => ({ key: hexToBytes(key), value: hexToBytes(value) }));
    const { round } = junctionCollisionAttack(
      poseidon2RsmtAir,
      treeOf(read(instance.recorded)),
      read(instance.batch)[0],
    );
    const text = (operand) => (operand instanceof Uint8Array ? bytesToHex(operand) : operand);
    expect(round.transcript.map((opcode) => Object.values(opcode).map(text).join(" "))).toEqual(
      instance.transcript,
    );
    expect([round.oldRoot, round.newRoot].map(text)).toEqual([instance.oldRoot, instance.newRoot]);
  });
});
