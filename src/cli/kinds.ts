/**
 * What `verify` and `inspect` do with each kind of file. A kind's code is loaded only when a file needs it.
 *
 * @module
 */

import type { ProfileName } from "../../air/profiles.js";
import { type FileKind, kindOf } from "../../spec/frame.js";
import { Rejection } from "../../spec/rejection.js";
import { InputError } from "../input-error.js";
import type { SoundSuite } from "../tree/state.js";
import { readInput } from "./files.js";
import type { Report } from "./report.js";

/** What the user expects of a file, by the name of its flag. A root of `null` is the absent root. */
export interface Expectations {
  old?: Uint8Array | null;
  new?: Uint8Array | null;
  root?: Uint8Array | null;
  key?: Uint8Array;
  /** `null` expects the key to be absent. */
  value?: Uint8Array | null;
  suite?: SoundSuite;
  profile?: ProfileName;
  /** The path of a genesis file. */
  genesis?: string;
}

/** `json` holds the fields of the kind; the commands add `kind`, and `verify` adds `valid`. */
export interface KindReport extends Report {
  json: object;
}

export interface KindHandler {
  /** The flags that `verify` checks for this kind. A file is not accepted with any other. */
  checks: readonly (keyof Expectations)[];
  /** Throws a `Rejection` unless the file is valid and meets the expectations. */
  verify(bytes: Uint8Array, expected: Expectations): KindReport | Promise<KindReport>;
  /** Describes the file, without judging it. */
  inspect(bytes: Uint8Array): KindReport | Promise<KindReport>;
}

const HANDLERS: { [Kind in FileKind]?: () => Promise<{ handler: KindHandler }> } = {
  "round-proof": () => import("./kinds/round.js"),
  transcript: () => import("./kinds/round.js"),
  certificate: () => import("./kinds/certificate.js"),
  "key-proof": () => import("./kinds/key-proof.js"),
  evidence: () => import("./kinds/evidence.js"),
  checkpoint: () => import("./kinds/checkpoint.js"),
  "fork-evidence": () => import("./kinds/fork-evidence.js"),
};

const MAX_FILE_BYTES = 1e9;

/** Reads a file and finds the handler of its kind. */
export async function openFile(
  path: string,
): Promise<{ bytes: Uint8Array; kind: FileKind; handler: KindHandler }> {
  const bytes = await readInput(path, MAX_FILE_BYTES);
  const kind = kindOf(bytes);
  if (kind === undefined) {
    const why = bytes.length === 0 ? "is empty" : "does not start as a proof or a certificate does";
    throw new Rejection("file-kind", `the file ${why}`);
  }
  const load = HANDLERS[kind];
  if (load === undefined) throw new InputError(`this command does not read a file of the kind ${kind}`);
  return { bytes, kind, handler: (await load()).handler };
}
