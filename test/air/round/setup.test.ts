import { expect, test } from "vitest";
import { PROFILES } from "../../../air/profiles.js";
import { ROUND_AIR, ROUND_INSTANCE } from "../../../air/round/air.js";
import { LARGEST_SHAPE, SMALLEST_SHAPE } from "../../../air/round/shape.js";
import { roundKey } from "../../../air/round/verifier.js";
import { keyOf } from "../../../air/stark/key.js";

test("the verifier's setup is two lookup tables, whose heights no round can change", () => {
  const withFixedColumns = ROUND_AIR.tables.flatMap(({ name, fixed }, t) =>
    fixed.length > 0 ? [[name, 2 ** SMALLEST_SHAPE[t], 2 ** LARGEST_SHAPE[t]]] : [],
  );
  expect(withFixedColumns).toEqual([
    ["R", 2048, 2048],
    ["P", 32, 32],
  ]);
});

test.each(Object.values(PROFILES))(
  "the key that ships for $name is the commitment to the fixed tables",
  (profile) => {
    expect(roundKey(profile)).toEqual(keyOf(profile, ROUND_INSTANCE));
  },
);
