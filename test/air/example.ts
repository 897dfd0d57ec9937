import type { Instance, Witness } from "../../air/engine/instance.js";
import { publicValue, TableBuilder } from "../../air/engine/table.js";
import { columnOf, zeroTrace } from "../../air/engine/trace.js";

/**
 * A small AIR that uses every feature of the engine: a counter whose cubes are derived, whose last value is
 * public, and whose remainders modulo 32 are looked up, three times, in a fixed table of another height.
 */
export function counterExample(logHeight: number): { instance: Instance; witness: Witness } {
  const small = { name: "small", width: 1 };
  const counter = new TableBuilder("counter");
  const [count, high] = [counter.column("count"), counter.column("high")];
  counter.derive("cube", count.mul(count).mul(count), "cube", "");
  counter.rule("start", "", count, "first");
  counter.rule("step", "", count.next().sub(count).sub(1), "transition");
  counter.rule("end", "", count.sub(publicValue(0, "last")), "last");
  for (const name of ["a", "b", "c"]) counter.receive(name, small, [count.sub(high.mul(32))], 1);

  const range = new TableBuilder("range");
  const [value, uses] = [range.fixed("value"), range.column("uses")];
  range.provide("values", small, [value], uses);

  const height = 2 ** logHeight;
  const [counts, fixed, used] = [zeroTrace(2, height), zeroTrace(1, 32), zeroTrace(1, 32)];
  for (let row = 0; row < height; row++) {
    columnOf(counts, count)[row] = row;
    columnOf(counts, high)[row] = row >> 5;
    columnOf(fixed, value)[row % 32] = row % 32;
    columnOf(used, uses)[row % 32] += 3;
  }
  return {
    instance: {
      air: { name: "counter", publicValues: 1, tables: [counter.build(), range.build()] },
      fixed: [null, fixed],
    },
    witness: { traces: [counts, used], publicValues: [height - 1] },
  };
}
