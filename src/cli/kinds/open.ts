/**
 * Opens a file for `verify` or `inspect`. A kind's code is loaded only when a file needs it.
 *
 * @module
 */

import { type FileKind, kindOf } from "../../../spec/support/frame.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { InputError } from "../../base/input-error.js";
import { readProofFile } from "../proof-file.js";
import type { KindHandler } from "./handler.js";

const HANDLERS: { [Kind in FileKind]?: () => Promise<KindHandler> } = {
  "round-proof": async () => (await import("./round.js")).roundHandler,
  transcript: async () => (await import("./round.js")).roundHandler,
  certificate: async () => (await import("./certificate.js")).certificateHandler,
  "key-proof": async () => (await import("./key-proof.js")).keyProofHandler,
  evidence: async () => (await import("./evidence.js")).evidenceHandler,
  "key-evidence": async () => (await import("./evidence.js")).keyEvidenceHandler,
  checkpoint: async () => (await import("./checkpoint.js")).checkpointHandler,
  "fork-evidence": async () => (await import("./fork-evidence.js")).forkEvidenceHandler,
};

const MAX_FILE_BYTES = 1e9;

/** Reads a file and finds the handler of its kind. */
export async function openFile(
  path: string,
): Promise<{ bytes: Uint8Array; kind: string; handler: KindHandler }> {
  const bytes = await readProofFile(path, MAX_FILE_BYTES);
  const kind = kindOf(bytes);
  if (kind === undefined) {
    const forWallets = (await import("./wallet.js")).openWalletFile(bytes);
    if (forWallets !== undefined) return { bytes, ...forWallets };
    const why = bytes.length === 0 ? "is empty" : "does not start as a proof or a certificate does";
    throw new Rejection("file-kind", `the file ${why}`);
  }
  const load = HANDLERS[kind];
  if (load === undefined) throw new InputError(`this command does not read a file of the kind ${kind}`);
  return { bytes, kind, handler: await load() };
}
