/**
 * The end of a round, as gates: D grows by exactly (n + 1, c, R). This is clause 4 of Definition 12.
 *
 * @implements Definition 12
 * @module
 */
import { not, type StarkRule } from "../../fri/transcript/reader.js";
import type { Digest } from "../../spec/1-hashing/suite.js";
import { HEADER_LIMIT, TAGS } from "../../spec/9-network/hash.js";
import type { Circuit, DigestWires, Wire } from "../circuit/circuit.js";
import { assertDigest, selectDigest, toBits } from "../circuit/gadgets.js";
import { commitInCircuit, digestHint, zeroDigest } from "./hashing.js";
import type { FoldState } from "./state.js";

const HEIGHTS = Math.log2(HEADER_LIMIT);

const PEAKS: StarkRule = { rule: "history-append", detail: "the peaks are not those of D" };
const FULL: StarkRule = { rule: "history-full", detail: "a history has fewer than 2^30 rounds" };

/** D, from one peak for each height. Only those at the set bits of n count. */
export function historyRootInCircuit(
  circuit: Circuit,
  rounds: Wire,
  bits: readonly Wire[],
  peaks: readonly DigestWires[],
): DigestWires {
  const bag = peaks.reduceRight(
    (bagged, peak, height) =>
      selectDigest(
        circuit,
        bits[height],
        bagged,
        commitInCircuit(circuit, TAGS.historyBag, [], bagged, peak),
      ),
    zeroDigest(circuit),
  );
  return commitInCircuit(circuit, TAGS.history, [rounds], bag);
}

/** Closes the round if the bit `closes` is 1, and else leaves it open. `peaks` are those of D, highest first. */
export function closeIf(
  circuit: Circuit,
  closes: Wire,
  state: FoldState<Wire>,
  peaks: readonly Digest[],
): FoldState<Wire> {
  const bits = toBits(circuit, state.rounds, HEIGHTS, FULL);
  const unused = [...peaks];
  const before = bits.map((bit) => digestHint(circuit, bit.value[0] === 1 ? unused.pop() : null, bit));
  assertDigest(circuit, historyRootInCircuit(circuit, state.rounds, bits, before), state.history, PEAKS);

  // Adds `closes` to n in binary. As long as there is a carry, the new mountain swallows the peak at that height.
  const rounds = circuit.add(state.rounds, closes);
  let [carry, mountain] = [
    closes,
    commitInCircuit(circuit, TAGS.historyLeaf, [rounds], state.scheme, state.root),
  ];
  const after = before.map((peak, height) => {
    const kept = selectDigest(circuit, carry, peak, mountain);
    mountain = commitInCircuit(circuit, TAGS.historyNode, [], peak, mountain);
    carry = circuit.mul(carry, bits[height]);
    return kept;
  });
  const history = historyRootInCircuit(circuit, rounds, toBits(circuit, rounds, HEIGHTS, FULL), after);
  return { ...state, rounds, history, cursor: circuit.mul(not(circuit, closes), state.cursor) };
}
