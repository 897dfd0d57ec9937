import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ALL_PROFILES, PROFILES, RELEASED_PROFILES } from "../../air/profiles.js";
import { ROUND_AIR, roundTables } from "../../air/round/air.js";
import { roundSecurity } from "../../air/round/security.js";
import { checkRoundShape, largestAdmitted, SMALLEST_SHAPE } from "../../air/round/shape.js";
import { securityOf } from "../../air/security/budget.js";
import { listSize } from "../../air/security/lists.js";
import { fractionCount, lookupWork } from "../../air/stark/constraints.js";
import { counterExample } from "./example.js";

const FIELD_BITS = 123.628;

test.each([
  // C(32, 18) / 32, C(16, 9) / 16, C(32, 10) / 32, and C(64, 33).
  { logBlowup: 1, spare: 1, above: 35 / 64, size: 14_732_363 },
  { logBlowup: 1, spare: 0, above: 35 / 64, size: 715 },
  { logBlowup: 2, spare: 1, above: 19 / 64, size: 2_016_008 },
  { logBlowup: 1, spare: 1, above: 1 / 2, size: 1.777e18, logHeight: 5 },
])(
  "the longest known list above $above has $size polynomials",
  ({ logBlowup, spare, above, size, logHeight = 17 }) => {
    const ratio = listSize(logHeight, logBlowup, spare, above) / size;
    expect(ratio).toBeGreaterThanOrEqual(1);
    expect(ratio).toBeLessThan(1.02);
  },
);

test("each term is its formula, worked out for a small AIR", () => {
  // A table of 2^10 rows with 3 main, 8 LogUp and 8 quotient columns, and one of 2^5 with 1 + 1 + 4 + 8.
  const { terms, total } = securityOf(PROFILES.default, counterExample(10).instance.air, [10, 5]);
  const { grinding } = PROFILES.default;
  // Above this agreement the longest lists are those on 9 of 16 points, and for a line, on 69 of 128.
  const [agreement, list, strays] = [137 / 256, 715, 2 ** 23.89];
  const expected = {
    queries: 100 * -Math.log2(agreement) + 16,
    folding: FIELD_BITS - Math.log2(2 * 2048 + (8 / 3) * 5 * strays) + grinding.folding,
    batching: FIELD_BITS - Math.log2((19 + 14 + 2 * 10) * strays) + grinding.batching,
    outOfDomain: FIELD_BITS - Math.log2(list * 4 * 1024) + grinding.outOfDomain,
    constraints: FIELD_BITS - Math.log2(list * (4 + 2)) + 12,
    logUp: FIELD_BITS - Math.log2(list * 2 * (3 * 1024 + 32)) + grinding.lookup,
    hash: FIELD_BITS,
  };
  expect(Object.keys(terms)).toEqual(Object.keys(expected));
  for (const [name, { conjectured }] of Object.entries(terms)) {
    expect(conjectured, name).toBeCloseTo(expected[name as keyof typeof expected], 1);
  }
  expect(total.conjectured).toBeCloseTo(
    -Math.log2(Object.values(expected).reduce((sum, bits) => sum + 2 ** -bits, 0)),
    1,
  );
  expect(total.proven).toBeCloseTo(100 * Math.log2(4 / 3) + 16, 2);
});

describe.each(ALL_PROFILES)("the profile $name of version $version", (profile) => {
  const { total } = roundSecurity(profile);

  test("has its margin if it is the latest", () => {
    expect(total.conjectured >= 104).toBe(profile.version === 2);
    expect(total.proven >= 100).toBe(profile.name === "proven");
  });

  test("keeps what is reported at lower heights too", () => {
    const most = largestAdmitted(profile);
    for (let step = 0; step < 24; step++) {
      const shape = most.map((height, t) => Math.max(SMALLEST_SHAPE[t], height - ((step * (t + 1)) % 13)));
      if (profile.version > 1 && step % 2 === 1) shape[2] = shape[5] = 0;
      checkRoundShape(profile, shape);
      const { instance, logHeights } = roundTables(shape);
      const bits = securityOf(profile, instance.air, logHeights).total;
      expect(bits.conjectured).toBeGreaterThanOrEqual(total.conjectured);
      expect(bits.proven).toBeGreaterThanOrEqual(total.proven);
    }
  });
});

test("the work before the buses' challenges grows as the calculator assumes", () => {
  const profile = PROFILES.default;
  for (const shape of [SMALLEST_SHAPE, [13, 14, 13, 12, 12, 5, 11, 5], largestAdmitted(profile)]) {
    const unpaid = fractionCount(ROUND_AIR, shape) / 2 ** lookupWork(profile, ROUND_AIR, shape);
    expect(unpaid).toBeLessThanOrEqual(2 ** (18 - profile.grinding.lookup));
    expect(lookupWork(RELEASED_PROFILES.default, ROUND_AIR, shape)).toBe(10);
  }
});

test("docs/security.md has the calculator's figures", () => {
  const page = readFileSync(new URL("../../docs/security.md", import.meta.url), "utf8").replace(/ +/g, " ");
  const down = (bits: number) => (Math.floor(10 * bits) / 10).toFixed(1);
  const { default: usual, small, grind, proven } = PROFILES;
  const columns = [usual, small, grind, proven, RELEASED_PROFILES.default].map((profile) => {
    const { terms, total } = roundSecurity(profile);
    return [
      ...[...Object.values(terms), total].map(({ conjectured }) => down(conjectured)),
      down(total.proven),
    ];
  });
  for (const row of columns[0].keys())
    expect(page).toContain(`| ${columns.map((cells) => cells[row]).join(" | ")} |`);
});
