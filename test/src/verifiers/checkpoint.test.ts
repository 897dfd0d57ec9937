/** What a caller's genesis and demands rule out, though the checkpoint's STARK is true. */
import { expect, test } from "vitest";
import { PROFILES } from "../../../air/profiles.js";
import { audit, InputError, verifyCheckpoint } from "../../../src/entry/verify.js";
import { releasedFile, releasedGenesis } from "../../recursion/released.js";

test.each([PROFILES.default, PROFILES.small])(
  "a new network under $name takes no checkpoint of version 1",
  ({ id }) => {
    // Its g stays the released one, so that the true proof stands in for one that was forged for this network.
    const genesis = { ...releasedGenesis, profileId: id };
    for (const check of [verifyCheckpoint, audit]) {
      expect(() => check(releasedFile, genesis)).toThrow(expect.objectContaining({ rule: "version" }));
    }
  },
);

test("the genesis must be given, and must have the checkpoint's α", () => {
  expect(() => verifyCheckpoint(releasedFile, undefined)).toThrow(InputError);
  const genesis = { ...releasedGenesis, alpha: releasedGenesis.alpha + 1 };
  expect(() => verifyCheckpoint(releasedFile, genesis)).toThrow("other-genesis");
});

test("no demand goes unchecked", () => {
  const demanding = (least) => () => verifyCheckpoint(releasedFile, releasedGenesis, least);
  const { rounds } = demanding({ minBits: 96 })();
  expect(demanding({ minRound: rounds })).not.toThrow();
  expect(demanding({ minRound: rounds + 1 })).toThrow("stale-proof");
  expect(demanding({ minBits: 104 })).toThrow("expected-bits");
  expect(demanding({ minbits: 104 })).toThrow(InputError);
  expect(demanding({ minBits: Number.NaN })).toThrow(InputError);
});
