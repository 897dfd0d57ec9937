/**
 * The two attacks, each tried on the verifier that falls for it and on those that do not. All try to give
 * the key b of the worked example a second value. No verdict is written here: the verifiers are run.
 *
 * @module
 */
import { depthOnly } from "../../../spec/1-hashing/depth-only.js";
import type { Suite } from "../../../spec/1-hashing/suite.js";
import { poseidon2, poseidon2RsmtAir } from "../../../spec/1-hashing/suites.js";
import type { TranscriptRule } from "../../../spec/3-transcripts/rules.js";
import { digestOf, junctionAlong, leaf, type Subtree, treeOf } from "../../../spec/4-trees/tree.js";
import { opened } from "../../../spec/7-rounds/generator.js";
import { junctionCollisionAttack } from "../../../spec/counterexamples/junction-collision.js";
import {
  type Attack,
  PLACEMENT_RULES,
  placementAttack,
  shadow,
} from "../../../spec/counterexamples/placement-attack.js";
import { type Figure, figureOf, shortBits } from "./figure.js";
import { bytesOf, WORKED_EXAMPLE } from "./scene.js";

export interface Trial extends Attack {
  readonly verifier: string;
  readonly story: string;
  readonly suite: Suite;
  readonly waived: readonly TranscriptRule[];
  /** The tree that the forger wants certified. */
  readonly figure: Figure | null;
}

const { recorded } = WORKED_EXAMPLE;
const tree = treeOf(recorded) as Subtree;
const forged = { name: "b′", key: recorded[1].key, value: bytesOf("another value") };

/** b has a 1 here, so the new leaf goes to the right. */
const DEPTH = 1;

function trial(
  verifier: string,
  story: string,
  suite: Suite,
  attack: (suite: Suite) => Attack,
  waived: readonly TranscriptRule[] = [],
): Trial {
  const { round, certificate } = attack(suite);
  const grown = junctionAlong<Subtree>(forged.key, certificate.steps[0].depth, leaf(forged), tree);
  const honest = figureOf(grown, round.transcript, [...recorded, forged]) as Figure;
  // An opening is drawn as what it claims to be.
  const children = honest.children.map((child) => {
    const opcode = round.transcript[child.at as number];
    if (opcode.op !== "O") return child;
    return { ...child, label: `d = ${opcode.depth}`, bits: shortBits(opcode.region, opcode.depth) };
  });
  return { verifier, story, suite, waived, round, certificate, figure: { ...honest, children } };
}

const opaque = (suite: Suite): Attack => placementAttack(suite, digestOf(suite, tree), forged, DEPTH);
const collision = (suite: Suite): Attack => junctionCollisionAttack(suite, tree, forged);

export const PLACEMENT_TRIALS: readonly Trial[] = [
  trial(
    "Digests alone",
    "This verifier hashes no regions and checks no placement. The old root passes through the new junction, so both roots come out right.",
    depthOnly(poseidon2),
    opaque,
    PLACEMENT_RULES,
  ),
  trial(
    "Algorithm 2, old tree opaque",
    "The same three opcodes. The junction is new, so the verifier wants to see where both its children belong.",
    poseidon2,
    opaque,
  ),
  trial(
    "Algorithm 2, old tree opened",
    "The forger opens the old root. Its region has a 1 at the junction's depth, as b has, yet it hangs on the left.",
    poseidon2,
    (suite) => shadow(suite, digestOf(suite, tree), opened(suite, tree), forged, DEPTH),
  ),
];

export const COLLISION_TRIALS: readonly Trial[] = [
  trial(
    "rsmt-air's junction hash",
    "The old root has depth 2 and region 01, but is opened with depth 1 and region 1. Its made-up children cancel the difference, and the digest is the old root's.",
    poseidon2RsmtAir,
    collision,
  ),
  trial(
    "This project's junction hash",
    "The same false opening. Each child is absorbed into only half of the state, so nothing cancels, and the digest is no longer the old root's.",
    poseidon2,
    collision,
  ),
];
