/**
 * Writes a circuit into its tables: the wiring into the fixed columns, and the values into the witness.
 *
 * @module
 */
import type { Instance, Witness } from "../../air/engine/instance.js";
import { type Trace, zeroTrace } from "../../air/engine/trace.js";
import { P } from "../../spec/primitives/field.js";
import type { Circuit } from "./circuit.js";
import { CIRCUIT_AIR, LISTINGS } from "./tables.js";

/** Every table gets the same height. Rows past the last gate are zero, and on no wire. */
export function tracesOf(circuit: Circuit, logHeight: number): { instance: Instance; witness: Witness } {
  const height = 2 ** logHeight;
  /** For each wire, how many ports are on it, until its first port has been written. */
  const unsent = new Uint32Array(circuit.size);
  for (const [kind, gates] of Object.entries(circuit.gates)) {
    const room = height * LISTINGS.filter((listed) => listed === kind).length;
    if (gates.length > room)
      throw new RangeError(`the circuit has ${gates.length} ${kind} gates, and room for ${room}`);
    for (const { ports } of gates) for (const { address } of ports) unsent[address]++;
  }

  const [fixed, traces]: Trace[][] = [[], []];
  LISTINGS.forEach((kind, t) => {
    const table = CIRCUIT_AIR.tables[t];
    const [wiring, values] = [zeroTrace(table.fixed.length, height), zeroTrace(table.witness.length, height)];
    const first = height * (t - LISTINGS.indexOf(kind));
    circuit.gates[kind].slice(first, first + height).forEach(({ settings, ports }, row) => {
      let column = 0;
      for (const setting of settings) wiring.cells[height * column++ + row] = setting;
      for (const { address } of ports) {
        wiring.cells[height * column++ + row] = address;
        wiring.cells[height * column++ + row] = unsent[address] > 0 ? unsent[address] - 1 : P - 1;
        unsent[address] = 0;
      }
      for (let i = 0; i < values.width; i++) values.cells[height * i + row] = ports[i >> 2].value[i & 3];
    });
    fixed.push(wiring);
    traces.push(values);
  });
  const publicValues = circuit.gates.permutation[0].ports.slice(0, 2).flatMap(({ value }) => value);
  return { instance: { air: CIRCUIT_AIR, fixed }, witness: { traces, publicValues } };
}
