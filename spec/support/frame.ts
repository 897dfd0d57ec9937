/**
 * Every binary file starts with six bytes: "RSMT", its kind, and the version of that kind's format.
 *
 * @module
 */
import { concatBytes } from "@noble/hashes/utils.js";
import { mismatch, Rejection } from "./rejection.js";

const MAGIC = Uint8Array.of(0x52, 0x53, 0x4d, 0x54);
const HEADER_BYTES = MAGIC.length + 2;

const KINDS = {
  "round-proof": 1,
  transcript: 2,
  certificate: 3,
  "key-proof": 4,
  checkpoint: 5,
  evidence: 6,
  "fork-evidence": 7,
  "key-evidence": 8,
  knowledge: 9,
  transaction: 16,
  "core-state": 17,
  "certified-state": 18,
  "round-record": 19,
  "round-index": 20,
  "trust-base": 21,
  decision: 22,
  proposal: 23,
} as const;

export type FileKind = keyof typeof KINDS;

/** A file that only one server reads has a code from 32 up, which the code that writes it declares. */
export interface PrivateKind {
  readonly name: string;
  readonly code: number;
}

export function namedKind(kind: FileKind | PrivateKind): PrivateKind {
  return typeof kind === "string" ? { name: kind, code: KINDS[kind] } : kind;
}

export function frame(kind: FileKind | PrivateKind, version: number, ...body: Uint8Array[]): Uint8Array {
  return concatBytes(MAGIC, Uint8Array.of(namedKind(kind).code, version), ...body);
}

function codeOf(bytes: Uint8Array): number | undefined {
  return MAGIC.every((byte, i) => bytes[i] === byte) ? bytes[MAGIC.length] : undefined;
}

/** The kind that a file claims to be, if it claims a known one. */
export function kindOf(bytes: Uint8Array): FileKind | undefined {
  return (Object.keys(KINDS) as FileKind[]).find((kind) => KINDS[kind] === codeOf(bytes));
}

/** The body of a file that must have the given kind and version. */
export function unframe(kind: FileKind | PrivateKind, version: number, bytes: Uint8Array): Uint8Array {
  // Harmless in `bytes.length < HEADER_BYTES`: a shorter file has no version to match, and no body is empty.
  if (bytes.length < HEADER_BYTES) throw new Rejection("truncated", "the file ends inside its header");
  const { name, code } = namedKind(kind);
  if (codeOf(bytes) !== code) {
    throw new Rejection("file-kind", `expected ${name}, found ${kindOf(bytes) ?? "no known kind"}`);
  }
  const found = bytes[HEADER_BYTES - 1];
  if (found !== version) throw mismatch("version", `the version of this ${name}`, version, found);
  return bytes.subarray(HEADER_BYTES);
}
