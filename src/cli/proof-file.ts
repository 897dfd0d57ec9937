/**
 * A proof, certificate, checkpoint or evidence named on the command line.
 *
 * @module
 */

import { kindOf } from "../../spec/support/frame.js";
import { InputError } from "../base/input-error.js";
import { MAX_TEXT_BYTES } from "../base/text.js";
import { readInput } from "./files.js";
import { size } from "./text.js";

/** Reads the binary file, its hex or base64, or a service's answer. `limit` bounds the binary file. */
export async function readProofFile(path: string, limit: number): Promise<Uint8Array> {
  // The longest form is hex in UTF-16, in lines, inside a JSON answer.
  const read = await readInput(path, Math.max(limit, Math.min(5 * limit + 8192, MAX_TEXT_BYTES)));
  const bytes = kindOf(read) ? read : (await import("../verifiers/proof-file.js")).takeProofFile(read, path);
  if (bytes.length > limit) throw new InputError(`${path} is larger than the limit of ${size(limit)}`);
  return bytes;
}
