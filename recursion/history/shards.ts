/**
 * A shard's prefix, and the paths from its leaves to R and to c, as gates. The circuit is as long as the
 * longest prefix; the levels past a prefix's end pass their node through.
 *
 * @module
 */
import { not, type StarkRule } from "../../fri/transcript/reader.js";
import type { Digest } from "../../spec/1-hashing/suite.js";
import { TAGS } from "../../spec/9-network/hash.js";
import { MAX_PREFIX_BITS, type Prefix } from "../../spec/9-network/scheme.js";
import { LIMB_WIDTHS } from "../../spec/primitives/limbs.js";
import type { Circuit, DigestWires, Wire } from "../circuit/circuit.js";
import { bitHint, fromBits, selectDigest, zeroUnless } from "../circuit/gadgets.js";
import { commitInCircuit, digestHint, type RootWires } from "./hashing.js";

/** What a hash takes of a prefix: its length, and its bits left-aligned in a key's first limb. */
export type PrefixWords = readonly [length: Wire, value: Wire];

export interface PrefixWires {
  /** For each depth: whether the prefix reaches it, and its bit there, which is otherwise 0. */
  readonly levels: readonly { readonly inside: Wire; readonly bit: Wire }[];
  readonly words: PrefixWords;
}

const TOO_DEEP: StarkRule = { rule: "split-depth", detail: `a prefix has at most ${MAX_PREFIX_BITS} bits` };

const weightAt = (circuit: Circuit, depth: number): Wire => circuit.scalar(2 ** (LIMB_WIDTHS[0] - 1 - depth));

export function prefixHint(circuit: Circuit, prefix: Prefix): PrefixWires {
  let above = circuit.one;
  const levels = Array.from({ length: MAX_PREFIX_BITS }, (_, depth) => {
    const inside = zeroUnless(circuit, above, bitHint(circuit, depth < prefix.length));
    above = inside;
    return { inside, bit: zeroUnless(circuit, inside, bitHint(circuit, prefix[depth] === "1")) };
  });
  const length = levels.map(({ inside }) => inside).reduce(circuit.add);
  const value = levels.reduce(
    (sum, { bit }, depth) => circuit.mulAdd(bit, weightAt(circuit, depth), sum),
    circuit.zero,
  );
  return { levels, words: [length, value] };
}

/** Of one value for each depth, the one at the first depth past the prefix. */
export function justPast(circuit: Circuit, { levels }: PrefixWires, at: (depth: number) => Wire): Wire {
  return levels.reduce((sum, { inside }, depth) => {
    const ends = circuit.sub(levels[depth - 1]?.inside ?? circuit.one, inside);
    return circuit.mulAdd(ends, at(depth), sum);
  }, circuit.zero);
}

/** The keys under a prefix, as an interval of the 2^24 longest prefixes. */
export function intervalOf(circuit: Circuit, { levels }: PrefixWires): { start: Wire; end: Wire } {
  const weighed = (bits: readonly Wire[]): Wire => fromBits(circuit, bits.toReversed());
  const start = weighed(levels.map(({ bit }) => bit));
  const width = circuit.sub(
    circuit.scalar(2 ** MAX_PREFIX_BITS),
    weighed(levels.map(({ inside }) => inside)),
  );
  return { start, end: circuit.add(start, width) };
}

/** σ‖0 and σ‖1 */
export function childrenInCircuit(circuit: Circuit, prefix: PrefixWires): PrefixWords[] {
  circuit.assertEqual(not(circuit, prefix.levels[MAX_PREFIX_BITS - 1].inside), circuit.one, TOO_DEEP);
  const [length, value] = [circuit.add(prefix.words[0], circuit.one), prefix.words[1]];
  const weight = justPast(circuit, prefix, (depth) => weightAt(circuit, depth));
  return [
    [length, value],
    [length, circuit.add(value, weight)],
  ];
}

export function shardLeaf(
  circuit: Circuit,
  prefix: PrefixWords,
  { present, digest }: RootWires,
): DigestWires {
  return commitInCircuit(circuit, TAGS.shardLeaf, [...prefix, present], digest);
}

export function schemeLeaf(circuit: Circuit, prefix: PrefixWords): DigestWires {
  return commitInCircuit(circuit, TAGS.schemeLeaf, prefix);
}

/** Takes the siblings along a prefix, from the top down. Returns the root that each leaf there leads to. */
export function pathHint(
  circuit: Circuit,
  nodeTag: number,
  { levels }: PrefixWires,
  siblings: readonly Digest[],
): (leaf: DigestWires) => DigestWires {
  const hinted = levels.map(({ inside }, depth) => digestHint(circuit, siblings[depth], inside));
  return (leaf) =>
    levels.reduceRight((node, { inside, bit }, depth) => {
      const [left, right] = [
        selectDigest(circuit, bit, node, hinted[depth]),
        selectDigest(circuit, bit, hinted[depth], node),
      ];
      return selectDigest(circuit, inside, node, commitInCircuit(circuit, nodeTag, [], left, right));
    }, leaf);
}
