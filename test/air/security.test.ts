import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { PROFILES } from "../../air/profiles.js";
import { ROUND_AIR } from "../../air/round/air.js";
import {
  checkRoundShape,
  LARGEST_SHAPE,
  SIZE_CLASSES,
  SMALLEST_SHAPE,
  shapeOfClass,
} from "../../air/round/shape.js";
import { REQUIRED_BITS, securityOf } from "../../air/security/budget.js";
import { counterExample } from "./example.js";

const FIELD_BITS = 123.628;

test("each term is its formula, worked out for a small AIR", () => {
  // A table of 2^10 rows with 3 main, 8 LogUp and 8 quotient columns, and one of 2^5 with 1 + 1 + 4 + 8.
  const { terms, total } = securityOf(PROFILES.default, counterExample(10).instance.air, [10, 5]);
  const { grinding } = PROFILES.default;
  const expected = {
    queries: 100 * -Math.log2(0.5 + (0.5 * 2.4427) / FIELD_BITS) + 16,
    folding: FIELD_BITS - Math.log2(8 * 256 + 4 * 64) + grinding.folding,
    batching: FIELD_BITS - Math.log2(2 * 19 * 2048 + 2 * 14 * 64) + grinding.batching,
    outOfDomain: FIELD_BITS - Math.log2(4 * 1024) + grinding.outOfDomain,
    constraints: FIELD_BITS - Math.log2(4 + 2),
    logUp: FIELD_BITS - Math.log2(2 * (3 * 1024 + 32)) + grinding.lookup,
    hash: FIELD_BITS,
  };
  expect(Object.keys(terms)).toEqual(Object.keys(expected));
  for (const [name, { conjectured }] of Object.entries(terms)) {
    expect(conjectured, name).toBeCloseTo(expected[name as keyof typeof expected], 2);
  }
  expect(total.conjectured).toBeCloseTo(
    -Math.log2(Object.values(expected).reduce((sum, bits) => sum + 2 ** -bits, 0)),
    2,
  );
  expect(total.proven).toBeCloseTo(100 * Math.log2(4 / 3) + 16, 2);
});

describe.each(Object.values(PROFILES))("the profile $name", (profile) => {
  const bitsAt = (shape: readonly number[]) => securityOf(profile, ROUND_AIR, shape).total.conjectured;

  test("keeps 100 conjectured bits at the largest shape, and in every size class", () => {
    for (const shape of [LARGEST_SHAPE, SMALLEST_SHAPE, ...SIZE_CLASSES.map(shapeOfClass)]) {
      checkRoundShape(shape);
      expect(bitsAt(shape)).toBeGreaterThanOrEqual(REQUIRED_BITS);
    }
  });

  test("would keep them at eight times the largest heights, so memory sets the limit", () => {
    expect(bitsAt(LARGEST_SHAPE.map((most, t) => (t < 6 ? most + 3 : most)))).toBeGreaterThanOrEqual(
      REQUIRED_BITS,
    );
  });

  test("keeps them at the heights that make FRI fold most often", () => {
    // Only the folding term can grow as a table shrinks. Its worst case has a table at each height near the top.
    for (let choice = 0; choice < 4 ** 5; choice++) {
      const shape = LARGEST_SHAPE.map((most, t) =>
        t >= 1 && t <= 5 ? most - ((choice >> (2 * t - 2)) & 3) : most,
      );
      expect(bitsAt(shape)).toBeGreaterThanOrEqual(REQUIRED_BITS);
    }
  });

  test("would not keep them without the work before the early challenges", () => {
    const idle = { ...profile, grinding: { ...profile.grinding, lookup: 0, batching: 0 } };
    expect(securityOf(idle, ROUND_AIR, LARGEST_SHAPE).total.conjectured).toBeLessThan(REQUIRED_BITS);
  });
});

test("docs/security.md has the calculator's figures", () => {
  const page = readFileSync(new URL("../../docs/security.md", import.meta.url), "utf8").replace(/ +/g, " ");
  const down = (bits: number) => (Math.floor(10 * bits) / 10).toFixed(1);
  const columns = [PROFILES.default, PROFILES.small, PROFILES.grind].map((profile) => {
    const { terms, total } = securityOf(profile, ROUND_AIR, LARGEST_SHAPE);
    return [...Object.values(terms), total].map(({ conjectured, proven }) =>
      proven === conjectured ? down(proven) : `${down(conjectured)} (${down(proven)})`,
    );
  });
  for (const row of columns[0].keys())
    expect(page).toContain(`| ${columns.map((cells) => cells[row]).join(" | ")} |`);
});
