import { type Air, mainWidth } from "./table.js";
import type { Trace } from "./trace.js";

/** The lowest table has 2^5 rows: FRI stops folding there. */
export { FINAL_LOG_HEIGHT as MIN_LOG_HEIGHT } from "../../fri/pcs/config.js";

/** An AIR with the values of its fixed columns: one trace a table, or null where it has none. */
export interface Instance {
  readonly air: Air;
  readonly fixed: readonly (Trace | null)[];
}

/** The height of each table's fixed columns, where it has any. */
export function fixedLogHeights({ fixed }: Instance): (number | null)[] {
  return fixed.map((trace) => trace && Math.log2(trace.height));
}

export interface Witness {
  /** One a table: its witness columns, or all its main columns, which are then taken as they are. */
  readonly traces: readonly Trace[];
  readonly publicValues: readonly number[];
}

/** Throws unless every trace has the dimensions of its table. */
export function checkDimensions({ air, fixed }: Instance, { traces, publicValues }: Witness): void {
  const expect = (what: string, found: number, ...allowed: number[]): void => {
    if (!allowed.includes(found)) throw new RangeError(`${what}: expected ${allowed[0]}, found ${found}`);
  };
  expect("traces", traces.length, air.tables.length);
  expect("public values", publicValues.length, air.publicValues);
  air.tables.forEach((table, t) => {
    const { width, height, cells } = traces[t];
    expect(`columns of ${table.name}`, width, table.witness.length, mainWidth(table));
    expect(`rows of ${table.name}`, height, 2 ** Math.ceil(Math.log2(height)));
    expect(`cells of ${table.name}`, cells.length, width * height);
    expect(`fixed columns of ${table.name}`, fixed[t]?.width ?? 0, table.fixed.length);
    expect(`rows of ${table.name}`, height, fixed[t]?.height ?? height);
  });
}
