import type { Expr } from "./expression.js";

/** The cells of one table, column after column. Its height is a power of two. */
export interface Trace {
  readonly width: number;
  readonly height: number;
  /** The cell in column c and row r is at c · height + r. */
  readonly cells: Uint32Array;
}

/**
 * A trace to fill in: a table's witness columns, or its fixed ones.
 *
 * @example
 * ```ts
 * const trace = zeroTrace(2, 1024);
 * ```
 */
export function zeroTrace(width: number, height: number): Trace {
  return { width, height, cells: new Uint32Array(width * height) };
}

/**
 * A view of the witness or fixed column that a `TableBuilder` returned as `cell`.
 *
 * @example
 * ```ts
 * const count = table.column("count");
 * columnOf(trace, count).set([0, 1, 2, 3]);
 * ```
 */
export function columnOf(trace: Trace, cell: Expr): Uint32Array {
  const start = indexOfColumn(cell) * trace.height;
  return trace.cells.subarray(start, start + trace.height);
}

export function indexOfColumn({ node }: Expr): number {
  if (node.op !== "cell" || node.column.kind === "derived") throw new Error("not a witness or fixed column");
  return node.column.index;
}
