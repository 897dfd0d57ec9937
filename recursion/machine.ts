/**
 * The machine on which the STARK verifier lays itself out as a circuit. The protocol is the same code as
 * in the native verifier; only Merkle paths, bits and Horner's rule are done anew here.
 *
 * @module
 */
import { proofWords } from "../air/stark/shape.js";
import type { StarkStatement } from "../air/stark/statement.js";
import { verifyOn } from "../air/stark/verifier.js";
import { squared } from "../fri/field/algebra.js";
import { sideBySide } from "../fri/merkle/shape.js";
import { parseOpening } from "../fri/merkle/verifier.js";
import { type Dimensions, type FriConfig, LOG_CAP } from "../fri/pcs/config.js";
import { memoize } from "../fri/support/memo.js";
import { Words } from "../fri/transcript/native.js";
import type { Machine, StarkRule } from "../fri/transcript/reader.js";
import { pack } from "../fri/transcript/words.js";
import { DIGEST_WORDS } from "../spec/primitives/sponge.js";
import type { Circuit, DigestWires, Wire } from "./circuit/circuit.js";
import { canonicalBits, coordinatesOf, fromBits, toWords } from "./circuit/gadgets.js";

/** An opened row: whole words, then up to three single elements. A part of one may start with some too. */
interface Row {
  readonly lead?: readonly Wire[];
  readonly words: readonly Wire[];
  readonly rest: readonly Wire[];
}

const PATH: StarkRule = { rule: "merkle-path", detail: "an opened row is not the committed one" };
const ROOT: StarkRule = {
  rule: "merkle-root",
  detail: "the top of a tree does not lead to the committed root",
};

/**
 * Adds the check of a proof to a circuit. Without a proof, it lays out the same gates over zeros. If the bit
 * `isChecked` is 0, those satisfy it, and it shows nothing.
 */
export function verifyInCircuit(
  circuit: Circuit,
  statement: StarkStatement<Wire>,
  proof?: Uint32Array,
  isChecked: Wire = circuit.one,
): void {
  const { profile, air, logHeights } = statement;
  if (profile.hash !== "poseidon2")
    throw new RangeError(`a circuit cannot check commitments under ${profile.hash}`);
  const words = new Words(profile, proof ?? new Uint32Array(proofWords(profile, air, logHeights)));
  verifyOn(circuitMachine(circuit, profile, words, isChecked), statement);
  words.finish();
}

function circuitMachine(
  circuit: Circuit,
  config: FriConfig,
  words: Words,
  isChecked: Wire,
): Machine<Wire, Row> {
  const { constant, add, sub, mul, mulAdd, permute, invert, zero } = circuit;
  const hints = (values: ArrayLike<number>): Wire[] => pack(values).map((word) => circuit.hint(word));
  const digestHints = (values: Uint32Array): DigestWires[] =>
    Array.from({ length: values.length / DIGEST_WORDS }, (_, i) =>
      hints(values.subarray(DIGEST_WORDS * i, DIGEST_WORDS * (i + 1))),
    );
  const placeInCap = memoize((index: readonly Wire[]) => fromBits(circuit, index.slice(0, LOG_CAP)));
  const fourthPower = memoize((x: Wire) => squared(circuit, x, 2));

  function assertEqual(a: Wire, b: Wire, check: StarkRule): void {
    if (isChecked === circuit.one) circuit.assertEqual(a, b, check);
    else circuit.assertProduct(isChecked, sub(a, b), zero, check);
  }

  function rowOf(values: Uint32Array): Row {
    const whole = values.length - (values.length % 4);
    const rest = Array.from(values.subarray(whole), (value) => circuit.baseHint(value));
    return { words: hints(values.subarray(0, whole)), rest };
  }

  function hashRow({ words, rest }: Row): DigestWires {
    const input = [...words, ...toWords(circuit, rest)];
    let state = [zero, zero, zero, zero];
    for (let at = 0; at < input.length; at += 2)
      state = permute([input[at], input[at + 1] ?? zero, ...state.slice(2)]);
    return state.slice(0, 2);
  }

  function rootOver(layer: readonly DigestWires[]): DigestWires {
    if (layer.length === 1) return layer[0];
    const half = layer.length / 2;
    return rootOver(layer.slice(0, half).map((left, i) => circuit.compress(left, layer[half + i])));
  }

  /** As in the native verifier, each path ends in the cap, and the cap is hashed once. */
  function open(
    root: DigestWires,
    matrices: readonly Dimensions[],
    indices: readonly (readonly Wire[])[],
  ): Row[][] {
    const opening = parseOpening(config, matrices, indices.length, words.take);
    const logSizes = sideBySide(matrices).map(({ logHeight }) => logHeight + config.logBlowup);
    const paths = opening.queries.map((query, q) => {
      const rows = query.rows.map(rowOf);
      let node = hashRow(rows[0]);
      for (const [level, sibling] of digestHints(query.siblings).entries()) {
        const logSize = logSizes[0] - 1 - level;
        node = circuit.compress(node, sibling, indices[q][logSize]);
        if (logSizes.includes(logSize))
          node = circuit.compress(node, hashRow(rows[logSizes.indexOf(logSize)]));
      }
      // The place comes from the index. Otherwise a row from under any node of the cap could answer the query.
      return { rows, place: placeInCap(indices[q]), digest: node.map((word) => mul(isChecked, word)) };
    });
    const cap = digestHints(opening.cap);
    circuit.assertListed(cap, paths, PATH);
    // The cap is not absorbed, so without this a prover could send one that fits rows of its choice.
    for (const [i, word] of rootOver(cap).entries()) assertEqual(word, root[i], ROOT);
    return paths.map(({ rows }) => rows);
  }

  return {
    ...{ config, constant, add, sub, mul, mulAdd, permute, assertEqual, invert, open },
    bits: (word, count) =>
      coordinatesOf(circuit, word)
        .slice(0, count)
        .map((element) => canonicalBits(circuit, element)),
    read: (count) => hints(words.take(4 * count, "elements")),
    readDigest: () => hints(words.take(DIGEST_WORDS, "digests")),
    split({ words, rest }, count) {
      const whole = Math.floor(count / 4);
      const isInWord = count % 4 > 0 && whole < words.length;
      const cut = isInWord ? coordinatesOf(circuit, words[whole]) : whole === words.length ? rest : [];
      return [
        { words: words.slice(0, whole), rest: cut.slice(0, count % 4) },
        {
          lead: cut.slice(count % 4),
          words: words.slice(whole + Number(isInWord)),
          rest: cut === rest ? [] : rest,
        },
      ];
    },
    horner(sum, { lead = [], words, rest }, x) {
      const step = (before: Wire, element: Wire): Wire => mulAdd(before, x, element);
      let afterWords = lead.reduce(step, sum);
      // A gate takes two words, so an odd one goes first, behind a word of zeros.
      const odd = words.length % 2;
      if (odd === 1)
        afterWords = mulAdd(afterWords, fourthPower(x), circuit.hornerStep(zero, x, zero, words[0]));
      for (let at = odd; at < words.length; at += 2)
        afterWords = circuit.hornerStep(afterWords, x, words[at], words[at + 1]);
      return rest.reduce(step, afterWords);
    },
    elementsOf: (row) => [...row.words],
  };
}
