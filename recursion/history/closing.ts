/**
 * The end of a round, as gates: D grows by exactly (n + 1, c, R). This is clause 4 of Definition 12.
 *
 * @implements Definition 12
 * @module
 */
import type { Check } from "../../fri/transcript/reader.js";
import type { Digest } from "../../spec/1-hashing/suite.js";
import { HEADER_LIMIT, TAGS } from "../../spec/9-network/hash.js";
import type { Circuit, DigestWires, Wire } from "../circuit/circuit.js";
import { assertDigest, selectDigest, toBits } from "../circuit/gadgets.js";
import { commit, digestHint, zeroDigest } from "./hashing.js";
import type { State } from "./state.js";

const HEIGHTS = Math.log2(HEADER_LIMIT);

const PEAKS: Check = { rule: "history-append", detail: "the peaks are not those of D" };
const FULL: Check = { rule: "history-full", detail: "a history has fewer than 2^30 rounds" };

/** D, from one peak for each height. Only those at the set bits of n count. */
export function historyRoot(
  circuit: Circuit,
  rounds: Wire,
  bits: readonly Wire[],
  peaks: readonly DigestWires[],
): DigestWires {
  const bag = peaks.reduceRight(
    (bagged, peak, height) =>
      selectDigest(circuit, bits[height], bagged, commit(circuit, TAGS.historyBag, [], bagged, peak)),
    zeroDigest(circuit),
  );
  return commit(circuit, TAGS.history, [rounds], bag);
}

/** Closes the round if the bit `closes` is 1, and else leaves it open. `peaks` are those of D, highest first. */
export function closeIf(
  circuit: Circuit,
  closes: Wire,
  state: State<Wire>,
  peaks: readonly Digest[],
): State<Wire> {
  const bits = toBits(circuit, state.rounds, HEIGHTS, FULL);
  const unused = [...peaks];
  const before = bits.map((bit) => digestHint(circuit, bit.value[0] === 1 ? unused.pop() : null, bit));
  assertDigest(circuit, historyRoot(circuit, state.rounds, bits, before), state.history, PEAKS);

  // Adds `closes` to n in binary. As long as there is a carry, the new mountain swallows the peak at that height.
  const rounds = circuit.add(state.rounds, closes);
  let [carry, mountain] = [closes, commit(circuit, TAGS.historyLeaf, [rounds], state.scheme, state.root)];
  const after = before.map((peak, height) => {
    const kept = selectDigest(circuit, carry, peak, mountain);
    mountain = commit(circuit, TAGS.historyNode, [], peak, mountain);
    carry = circuit.mul(carry, bits[height]);
    return kept;
  });
  const history = historyRoot(circuit, rounds, toBits(circuit, rounds, HEIGHTS, FULL), after);
  return { ...state, rounds, closed: closes, history };
}
