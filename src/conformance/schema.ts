/**
 * The JSON Schema of the vector files, made from the shapes that read and write them.
 *
 * @module
 */
import { z } from "zod";
import { reference } from "./blobs.js";
import { caseFile, caseShape } from "./case-file.js";
import type { Group } from "./group.js";
import { hexBlob, NAMES } from "./shapes.js";

export function schemaOf(groups: readonly Group[]): object {
  const files = groups.map(({ name, description, perSuite, input, output }) => {
    const file = caseFile.extend({
      group: z.literal(name),
      suite: perSuite ? caseFile.shape.suite.unwrap() : z.never().optional(),
      cases: z.array(caseShape(input, output)).min(1),
    });
    NAMES.add(file, { description });
    return file;
  });
  const either = z.union([z.string().regex(/^[0-9a-f]*$/), reference]);
  const { anyOf } = z.toJSONSchema(either, { io: "input" });
  const schema = z.toJSONSchema(z.union(files), {
    io: "input",
    metadata: NAMES,
    override({ zodSchema, jsonSchema }) {
      // The bounds of a JavaScript integer are no part of the format.
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if ((zodSchema as unknown) !== hexBlob) return;
      delete jsonSchema.type;
      delete jsonSchema.pattern;
      jsonSchema.anyOf = anyOf;
    },
  });
  return {
    $schema: schema.$schema,
    title: "Conformance vectors of the Unicity aggregation layer",
    ...schema,
  };
}
