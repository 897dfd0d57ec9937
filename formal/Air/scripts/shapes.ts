/**
 * Which tables a round's proof may hold, and how tall. The verifier's own check is asked, so no limit is
 * written down a second time.
 *
 * @module
 */
import type { Table } from "../../../air/engine/table.js";
import { ALL_PROFILES } from "../../../air/profiles.js";
import { kept, LEFT_OUT, roundTables } from "../../../air/round/air.js";
import { checkRoundShape, type Shape, SMALLEST_SHAPE } from "../../../air/round/shape.js";
import { rejectionOf } from "../../../spec/support/checks.js";

export interface Listing {
  readonly table: Table;
  readonly leastLogHeight: number;
  readonly mostLogHeight: number;
}

/** A file spends one byte on each height. */
const BYTES = Array.from({ length: 256 }, (_, byte) => byte);

const isAdmitted = (shape: Shape): boolean =>
  ALL_PROFILES.some((profile) => rejectionOf(() => checkRoundShape(profile, shape)) === null);

/** The check bounds each listing on its own, so its heights are found with all others at their least. */
const ADMITTED = SMALLEST_SHAPE.map((_, t) =>
  BYTES.filter((byte) => isAdmitted(SMALLEST_SHAPE.with(t, byte))),
);

/** The listings that a shape keeps, each with the heights that any profile admits for it. */
export function listingsOf(shape: Shape): Listing[] {
  const heights = kept(shape, ADMITTED).map((all) => all.filter((logHeight) => logHeight !== LEFT_OUT));
  return roundTables(shape).instance.air.tables.map((table, t) => ({
    table,
    leastLogHeight: Math.min(...heights[t]),
    mostLogHeight: Math.max(...heights[t]),
  }));
}

/** One AIR for each choice of the listings that may be left out. */
export function admittedAirs(): Listing[][] {
  const shapes = [SMALLEST_SHAPE];
  for (const [t, heights] of ADMITTED.entries()) {
    if (heights.includes(LEFT_OUT)) shapes.push(...shapes.map((shape) => shape.with(t, LEFT_OUT)));
  }
  return shapes.map(listingsOf);
}
