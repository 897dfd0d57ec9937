/**
 * A shard's root opened one level, as gates: the shard-prefix check, and the seed roots of a split.
 *
 * The root is that of a valid tree, by induction over the history. So, short of a collision, an opening
 * that hashes to it is its true top node, and needs no range checks of its own.
 *
 * @module
 */
import { not, type StarkRule } from "../../fri/transcript/reader.js";
import { LEAF_TAG, NODE_TAG, poseidon2 } from "../../spec/1-hashing/suites.js";
import { ZEROS } from "../../spec/9-network/hash.js";
import type { RootOpening } from "../../spec/9-network/opening.js";
import { LIMB_WIDTHS, limbs } from "../../spec/primitives/limbs.js";
import type { Circuit, DigestWires, Wire } from "../circuit/circuit.js";
import { assertDigest, bitHint, selectDigest, toBits, toWords, zeroUnless } from "../circuit/gadgets.js";
import { digestHint, type RootWires, sponge } from "./hashing.js";
import { justPast, type PrefixWires } from "./shards.js";

const OPENING: StarkRule = { rule: "root-opening", detail: "the witness does not open the shard's root" };
const OUTSIDE: StarkRule = {
  rule: "shard-prefix",
  detail: "the shard's tree holds a key outside its prefix",
};

/** The top node of a tree. All is zero for the empty tree. */
interface Top {
  /** The first bits of its region, from the top. */
  readonly regionBits: readonly Wire[];
  /** The bits of its depth less the prefix's length. */
  readonly gapBits: readonly Wire[];
  /** Zero for a leaf. */
  readonly children: readonly DigestWires[];
}

/** Requires the opening to be that of the root, and every key under the root to extend the prefix. */
export function openRoot(circuit: Circuit, prefix: PrefixWires, root: RootWires, opening: RootOpening): Top {
  const [leaf, junction] = [
    opening?.op === "OL" ? opening : undefined,
    opening?.op === "O" ? opening : undefined,
  ];
  const isLeaf = zeroUnless(circuit, root.present, bitHint(circuit, leaf !== undefined));
  const isJunction = circuit.sub(root.present, isLeaf);
  const elementHint = (used: Wire, value: number): Wire => zeroUnless(circuit, used, circuit.baseHint(value));
  const region = limbs(leaf?.key ?? junction?.region ?? ZEROS).map((limb) => elementHint(root.present, limb));
  const value = limbs(leaf?.value ?? ZEROS).map((limb) => elementHint(isLeaf, limb));
  const junctionDepth = elementHint(isJunction, junction?.depth ?? 0);
  const children = [junction?.left, junction?.right].map((child) => digestHint(circuit, child, isJunction));

  const message = toWords(circuit, [circuit.scalar(LEAF_TAG), ...region, ...value]);
  const asLeaf = sponge(circuit, [message.slice(0, 2), message.slice(2, 4), message.slice(4)]);
  const asJunction = sponge(circuit, [
    toWords(circuit, [circuit.scalar(NODE_TAG), junctionDepth, ...region]),
    ...children,
  ]);
  const digest = selectDigest(circuit, isLeaf, asJunction, asLeaf).map((word) =>
    circuit.mul(root.present, word),
  );
  assertDigest(circuit, digest, root.digest, OPENING);

  const depth = circuit.mulAdd(isLeaf, circuit.scalar(poseidon2.keyBits), junctionDepth);
  const gap = circuit.mul(root.present, circuit.sub(depth, prefix.words[0]));
  const gapBits = toBits(circuit, gap, Math.log2(poseidon2.keyBits) + 1, OUTSIDE);
  const regionBits = toBits(circuit, region[0], LIMB_WIDTHS[0], OPENING).toReversed();
  for (const [i, { inside, bit }] of prefix.levels.entries()) {
    circuit.assertProduct(inside, regionBits[i], circuit.mul(root.present, bit), OUTSIDE);
  }
  return { regionBits, gapBits, children };
}

/** A junction at the prefix's end hands one child to each side. Any other tree goes whole to one side. */
export function seedRootsInCircuit(
  circuit: Circuit,
  prefix: PrefixWires,
  root: RootWires,
  witness: RootOpening,
): RootWires[] {
  const { regionBits, gapBits, children } = openRoot(circuit, prefix, root, witness);
  const forks = gapBits.reduce((all, bit) => circuit.mul(all, not(circuit, bit)), root.present);
  const whole = circuit.sub(root.present, forks);
  const goesRight = circuit.mul(
    whole,
    justPast(circuit, prefix, (depth) => regionBits[depth]),
  );
  return [circuit.sub(whole, goesRight), goesRight].map((getsAll, side) => ({
    present: circuit.add(forks, getsAll),
    digest: root.digest.map((word, i) =>
      circuit.mulAdd(forks, children[side][i], circuit.mul(getsAll, word)),
    ),
  }));
}
