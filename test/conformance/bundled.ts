import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseCaseFile } from "../../src/conformance/case-file.js";
import type { Group } from "../../src/conformance/group.js";

/** The committed suite. */
export const VECTORS = fileURLToPath(new URL("../../vectors", import.meta.url));

/** The committed cases of a group, with their inputs and outputs decoded. */
export function casesOf<Input, Output>(group: Group<Input, Output>, suite: string) {
  const { cases } = parseCaseFile(readFileSync(join(VECTORS, `${group.name}.${suite}.json`), "utf8"));
  return cases.map((one) => ({
    ...one,
    input: group.input.parse(one.input),
    output: one.result === "valid" ? group.output.parse(one.output) : undefined,
  }));
}
