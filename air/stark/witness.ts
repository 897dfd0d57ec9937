/**
 * A witness as the prover takes it in: written straight into the backend's memory.
 *
 * @module
 */
import { type Backend, type Column, type Steps, slices } from "../../fri/backends/backend.js";
import type { Witness } from "../engine/instance.js";
import type { Trace } from "../engine/trace.js";

export interface WitnessSource {
  readonly logHeights: readonly number[];
  /** How many of each table's main columns it writes: the witness columns, or all. */
  readonly widths: readonly number[];
  /** Writes every cell of these columns, and returns the public values. */
  write(backend: Backend, tables: readonly (readonly Column[])[]): Steps<readonly number[]>;
}

export function copyTrace({ width, cells }: Trace, columns: readonly Column[]): void {
  if (width > 0) for (const [i, [values]] of slices([cells], width).entries()) columns[i].set(values);
}

export function sourceOf(witness: Witness | WitnessSource): WitnessSource {
  if (!("traces" in witness)) return witness;
  return {
    logHeights: witness.traces.map(({ height }) => Math.log2(height)),
    widths: witness.traces.map(({ width }) => width),
    *write(_, tables) {
      for (const [t, trace] of witness.traces.entries()) {
        copyTrace(trace, tables[t]);
        yield [];
      }
      return witness.publicValues;
    },
  };
}
