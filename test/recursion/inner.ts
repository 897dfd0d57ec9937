/** A small proof, and the circuit that verifies it. */
import { PROFILES } from "../../air/profiles.js";
import { keyOf } from "../../air/stark/key.js";
import { logHeightsOfWitness, proveStark } from "../../air/stark/prover.js";
import { simdBackend } from "../../fri/backends/simd/backend.js";
import { pack } from "../../fri/transcript/words.js";
import { Circuit } from "../../recursion/circuit/circuit.js";
import { bitHint } from "../../recursion/circuit/gadgets.js";
import { verifyInCircuit } from "../../recursion/machine.js";
import { counterExample } from "../air/example.js";

// Few queries keep the circuit small. With little grinding, some corruptions get past the nonces to later checks.
const grinding = { lookup: 1, constraints: 1, outOfDomain: 1, batching: 1, folding: 1, queries: 1 };
export const profile = { ...PROFILES.small, queries: 2, grinding };
export const { instance, witness } = counterExample(9);

export const input = {
  profile,
  air: instance.air,
  key: keyOf(profile, instance),
  logHeights: logHeightsOfWitness(witness),
  publicValues: witness.publicValues,
  proof: await proveStark({ profile, instance, witness, backend: simdBackend() }),
};

export function layOut({ key, publicValues, proof, ...rest }, circuit = new Circuit(), checks?: boolean) {
  const isChecked = checks === undefined ? circuit.one : bitHint(circuit, checks);
  const wires = {
    key: pack(key.root).map(circuit.constant),
    publicValues: publicValues.map((x) => circuit.baseHint(x)),
  };
  verifyInCircuit(circuit, { ...rest, ...wires, context: [] }, proof, isChecked);
  circuit.expose([wires.publicValues[0], circuit.zero]);
  return Object.assign(circuit, { isChecked });
}
