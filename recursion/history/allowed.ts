/**
 * The allowed programs, as a Merkle tree over their keys. Its root is part of every span, passes from proof to proof
 * unchanged, and is pinned by whoever checks the last one. So no program has to contain its own key.
 *
 * @module
 */
import { memoize } from "../../fri/support/memo.js";
import { pack } from "../../fri/transcript/words.js";
import { type Ext, ZERO } from "../../spec/primitives/extension.js";
import type { Circuit, DigestWires } from "../circuit/circuit.js";
import { bitHint, selectDigest } from "../circuit/gadgets.js";
import { PROGRAMS } from "./protocol.js";
import { digestOfWords, nativeSponge } from "./state.js";

/** The key of each program, as eight words. */
export type ProgramKeys = readonly (readonly number[])[];

const DEPTH = Math.ceil(Math.log2(PROGRAMS.length));

/** From the leaves up. Spare leaves are zero, which no one can open as a commitment. */
const layersOver: (keys: ProgramKeys) => Ext[][][] = memoize((keys: ProgramKeys) => {
  const sponge = nativeSponge();
  const layers = [Array.from({ length: 2 ** DEPTH }, (_, i) => (keys[i] ? pack(keys[i]) : [ZERO, ZERO]))];
  // Harmless in `level < DEPTH → level <= DEPTH`: a layer above the root is empty, and nothing reads it.
  for (let level = 0; level < DEPTH; level++) {
    const below = layers[level];
    const parent = (i: number): Ext[] => digestOfWords(sponge, [...below[2 * i], ...below[2 * i + 1]]);
    layers.push(Array.from({ length: below.length / 2 }, (_, i) => parent(i)));
  }
  return layers;
});

export function digestOfPrograms(keys: ProgramKeys): Ext[] {
  return layersOver(keys)[DEPTH][0];
}

/** One program's key, and the digest of the set that it is shown to be in. */
export function keyHint(
  circuit: Circuit,
  keys: ProgramKeys,
  program: number,
): { key: DigestWires; programs: DigestWires } {
  const layers = layersOver(keys);
  const nodeHint = (level: number, place: number): DigestWires =>
    layers[level][place].map((word) => circuit.hint(word));
  const key = nodeHint(0, program);
  let node = key;
  for (let level = 0; level < DEPTH; level++) {
    const place = program >> level;
    const [isRight, sibling] = [bitHint(circuit, place & 1), nodeHint(level, place ^ 1)];
    node = digestOfWords(circuit, [
      ...selectDigest(circuit, isRight, node, sibling),
      ...selectDigest(circuit, isRight, sibling, node),
    ]);
  }
  return { key, programs: node };
}
