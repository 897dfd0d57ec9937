/**
 * What the suite holds besides cases: the data that a second implementation would otherwise have to copy out
 * of our source.
 *
 * @module
 */
import {
  CLOSING_ROUNDS,
  DIAGONAL,
  OPENING_ROUNDS,
  PARTIAL_ROUNDS,
} from "../../spec/primitives/poseidon2-constants.js";
import { VERSION } from "./case-file.js";
import { GROUPS } from "./groups.js";
import { schemaOf } from "./schema.js";

export function referenceFiles(): Record<string, object> {
  return {
    "schema.json": schemaOf(GROUPS),
    "poseidon2.json": {
      version: VERSION,
      openingRounds: OPENING_ROUNDS,
      partialRounds: PARTIAL_ROUNDS,
      closingRounds: CLOSING_ROUNDS,
      diagonal: DIAGONAL,
    },
  };
}
