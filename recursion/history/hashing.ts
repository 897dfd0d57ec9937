/**
 * The specification's sponge and tagged hash, as gates.
 *
 * @module
 */
import { pack } from "../../fri/transcript/words.js";
import type { Root } from "../../spec/1-hashing/suite.js";
import { ZEROS } from "../../spec/9-network/hash.js";
import { DIGEST_WORDS, digestToWords } from "../../spec/primitives/sponge.js";
import type { Circuit, DigestWires, Wire } from "../circuit/circuit.js";
import { bitHint, hintIf, toWords } from "../circuit/gadgets.js";

/** Each block is a list of words, added to the start of the state. */
export function sponge(circuit: Circuit, blocks: readonly (readonly Wire[])[]): DigestWires {
  const absorb = (state: readonly Wire[], block: readonly Wire[]): Wire[] =>
    circuit.permute(state.map((word, i) => circuit.add(word, block[i] ?? circuit.zero)));
  return blocks.reduce(absorb, Array<Wire>(4).fill(circuit.zero)).slice(0, DIGEST_WORDS / 4);
}

/** H([tag, …header], …digests). The header's wires must be in the base field. */
export function commitInCircuit(
  circuit: Circuit,
  tag: number,
  header: readonly Wire[],
  ...digests: DigestWires[]
): DigestWires {
  return sponge(circuit, [toWords(circuit, [circuit.scalar(tag), ...header]), ...digests]);
}

export function zeroDigest(circuit: Circuit): DigestWires {
  return [circuit.zero, circuit.zero];
}

/** A digest that the prover supplies, and that is zero unless the bit `used` is 1. */
export function digestHint(
  circuit: Circuit,
  digest: Root | undefined,
  used: Wire = circuit.one,
): DigestWires {
  return pack(digestToWords(digest ?? ZEROS)).map((word) => hintIf(circuit, used, word));
}

/** A root that may be absent. Its digest is then zero. */
export interface RootWires {
  readonly present: Wire;
  readonly digest: DigestWires;
}

export function rootHint(circuit: Circuit, root: Root): RootWires {
  const present = bitHint(circuit, root !== null);
  return { present, digest: digestHint(circuit, root, present) };
}
