/**
 * Each committed vector as a test, judged as another implementation would be: by its verdict and its output, and
 * not by the rule that it names.
 */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { resolveBlobs } from "../../src/conformance/blobs.js";
import { parseCaseFile, titleOf } from "../../src/conformance/case-file.js";
import { GROUPS } from "../../src/conformance/groups.js";
import { faultOf, ourReply } from "../../src/conformance/judge.js";
import { VECTORS } from "../conformance/bundled.js";
import { test } from "./harness.js";

export async function addVectors(wanted: RegExp) {
  const read = async (name) => readFileSync(join(VECTORS, name));
  for (const name of readdirSync(VECTORS).filter((each) => each.endsWith(".json") && wanted.test(each))) {
    const file = parseCaseFile((await read(name)).toString());
    const group = GROUPS.find((each) => each.name === file.group);
    for (const expected of file.cases) {
      const id = `${titleOf(file)}/${expected.id}`;
      let input: Record<string, unknown>;
      test(id, async () => {
        input ??= await resolveBlobs(expected.input, read);
        const fault = faultOf(
          expected,
          await ourReply(group, { id, group: file.group, suite: file.suite, input }),
        );
        if (fault !== undefined) throw new Error(fault);
      });
    }
  }
}
