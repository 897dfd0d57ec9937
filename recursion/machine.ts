/**
 * The machine on which the STARK verifier lays itself out as a circuit. The protocol is the same code as
 * in the native verifier; only Merkle paths, bits and Horner's rule are done anew here.
 *
 * @module
 */
import { proofWords } from "../air/stark/shape.js";
import type { StarkStatement } from "../air/stark/statement.js";
import { verifyOn } from "../air/stark/verifier.js";
import { slices } from "../fri/backends/backend.js";
import { localBackend } from "../fri/backends/local.js";
import { layersFrom, sideBySide } from "../fri/merkle/shape.js";
import { parseOpening } from "../fri/merkle/verifier.js";
import { type Dimensions, type FriConfig, LOG_CAP } from "../fri/pcs/config.js";
import { indexOfBits, Words } from "../fri/transcript/native.js";
import type { Machine, StarkRule } from "../fri/transcript/reader.js";
import { pack } from "../fri/transcript/words.js";
import { DIGEST_WORDS } from "../spec/primitives/sponge.js";
import type { Circuit, DigestWires, Wire } from "./circuit/circuit.js";
import { assertDigest, canonicalBits, coordinatesOf, toWords } from "./circuit/gadgets.js";

/** An opened row: whole words, then up to three single elements. A part of one may start with some too. */
interface Row {
  readonly lead?: readonly Wire[];
  readonly words: readonly Wire[];
  readonly rest: readonly Wire[];
}

const MERKLE: StarkRule = { rule: "merkle-path", detail: "an opened row is not the committed one" };

/** Adds the check of a proof to a circuit. Without a proof, it lays out the same gates over zeros. */
export function verifyInCircuit(
  circuit: Circuit,
  statement: StarkStatement<Wire>,
  proof?: Uint32Array,
): void {
  const { profile, air, logHeights } = statement;
  if (profile.hash !== "poseidon2")
    throw new RangeError(`a circuit cannot check commitments under ${profile.hash}`);
  const words = new Words(profile, proof ?? new Uint32Array(proofWords(profile, air, logHeights)));
  verifyOn(circuitMachine(circuit, profile, words), statement);
  words.finish();
}

function circuitMachine(circuit: Circuit, config: FriConfig, words: Words): Machine<Wire, Row> {
  const { constant, add, sub, mul, mulAdd, permute, assertEqual, invert, zero } = circuit;
  const hints = (values: ArrayLike<number>): Wire[] => pack(values).map((word) => circuit.hint(word));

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

  /** A circuit cannot look a node up in the cap, so each path climbs on to the root, by siblings that the cap yields. */
  function open(
    root: DigestWires,
    matrices: readonly Dimensions[],
    indices: readonly (readonly Wire[])[],
  ): Row[][] {
    const { cap, queries } = parseOpening(config, matrices, indices.length, words.take);
    const top = layersFrom(localBackend(), config.hash, cap);
    const logSizes = sideBySide(matrices).map(({ logHeight }) => logHeight + config.logBlowup);
    return queries.map((query, q) => {
      const [rows, index] = [query.rows.map(rowOf), indexOfBits(indices[q].map(({ value }) => value))];
      const upper = top
        .slice(0, LOG_CAP)
        .map((layer) => layer[(index ^ (layer.length / 2)) & (layer.length - 1)]);
      const lower = slices([query.siblings], logSizes[0] - LOG_CAP).flat();
      let node = hashRow(rows[0]);
      for (const [level, sibling] of [...lower, ...upper].entries()) {
        const logSize = logSizes[0] - 1 - level;
        node = circuit.compress(node, hints(sibling), indices[q][logSize]);
        if (logSizes.includes(logSize))
          node = circuit.compress(node, hashRow(rows[logSizes.indexOf(logSize)]));
      }
      assertDigest(circuit, node, root, MERKLE);
      return rows;
    });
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
      const afterWords = words.reduce(
        (before, word) => circuit.hornerStep(before, x, word),
        lead.reduce(step, sum),
      );
      return rest.reduce(step, afterWords);
    },
    elementsOf: (row) => [...row.words],
  };
}
