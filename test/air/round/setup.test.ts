import { expect, test } from "vitest";
import { ROUND_AIR } from "../../../air/round/air.js";
import { LARGEST_SHAPE, SMALLEST_SHAPE } from "../../../air/round/shape.js";

test("the verifier's setup is two lookup tables, whose heights no round can change", () => {
  const withFixedColumns = ROUND_AIR.tables.flatMap(({ name, fixed }, t) =>
    fixed.length > 0 ? [[name, 2 ** SMALLEST_SHAPE[t], 2 ** LARGEST_SHAPE[t]]] : [],
  );
  expect(withFixedColumns).toEqual([
    ["R", 2048, 2048],
    ["P", 32, 32],
  ]);
});
