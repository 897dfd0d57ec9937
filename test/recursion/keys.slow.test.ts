import { expect, test } from "vitest";
import { buildProgramKeys } from "../../recursion/history/build.js";
import { PROGRAM_KEYS } from "../../recursion/history/keys.js";

test("the keys that ship are those of the programs' source", () => {
  expect(buildProgramKeys()).toEqual(PROGRAM_KEYS);
});
