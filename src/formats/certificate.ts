/**
 * A certificate, with the root and the key that it speaks of.
 *
 * ```text
 * header    "RSMT" ‖ 0x03 ‖ version 0x01
 * suite     0x01 for sha256, 0x02 for poseidon2
 * root      root
 * key       the key asked about (32)
 * terminal  key (32) ‖ value                                  } only if the root is present;
 * path      bitmap (32) ‖ siblings from the root down (32 each) } otherwise the certificate is the empty one
 * checksum  the first 4 bytes of the SHA-256 of all between the header and here
 * ```
 *
 * `root` and `value` are as in docs/formats.md, and `path` is the Unicity SDK's encoding. The checksum is against
 * accidents only: one path is a true certificate for many keys, so a damaged key could otherwise turn an
 * inclusion into the non-inclusion of a key that nobody asked about.
 *
 * @module
 */

import { sha256 } from "@noble/hashes/sha2.js";
import type { Root } from "../../spec/1-hashing/suite.js";
import { SUITES } from "../../spec/1-hashing/suites.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import type { Certificate } from "../../spec/5-certificates/certificate.js";
import { decodePath, encodePath } from "../../spec/5-certificates/path.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { Reader, Writer } from "../../spec/support/bytes.js";
import { blob, bytes32, root, struct, uint } from "../../spec/support/codec.js";
import { frame, unframe } from "../../spec/support/frame.js";
import { Rejection } from "../../spec/support/rejection.js";

const VERSION = 1;
const CHECKSUM_BYTES = 4;
const SUITE_BY_ID = [undefined, "sha256", "poseidon2"] as const;

export interface CertificateFile {
  readonly suite: "sha256" | "poseidon2";
  readonly root: Root;
  readonly key: Uint8Array;
  /** Empty exactly when the root is absent. */
  readonly certificate: Certificate;
}

const head = struct({ id: uint(1), root, key: bytes32 });
const leaf = struct<Binding>({ key: bytes32, value: blob() });

const checksumOf = (body: Uint8Array): Uint8Array => sha256(body).subarray(0, CHECKSUM_BYTES);

export function encodeCertificate({ suite, root, key, certificate }: CertificateFile): Uint8Array {
  if ((root === null) !== (certificate === null)) {
    throw new RangeError("the empty certificate goes with the absent root, and with no other");
  }
  const out = new Writer();
  head.write({ id: SUITE_BY_ID.indexOf(suite), root, key }, out);
  if (certificate !== null) {
    leaf.write(certificate.terminal, out);
    out.bytes(encodePath(SUITES[suite], certificate.steps));
  }
  return frame("certificate", VERSION, out.finish(), checksumOf(out.finish()));
}

/** What a file claims, unverified. */
export function decodeCertificate(bytes: Uint8Array): CertificateFile {
  const framed = unframe("certificate", VERSION, bytes);
  const body = framed.subarray(0, Math.max(0, framed.length - CHECKSUM_BYTES));
  if (!equalBytes(checksumOf(body), framed.subarray(body.length))) {
    throw new Rejection("checksum", "the certificate is damaged or cut short");
  }
  const reader = new Reader(body);
  const { id, root, key } = head.read(reader, "the certificate");
  const suite = SUITE_BY_ID[id];
  if (suite === undefined) throw new Rejection("suite", `no suite has the identifier ${id}`);
  if (root === null) {
    reader.end();
    return { suite, root, key, certificate: null };
  }
  const terminal = leaf.read(reader, "the terminal");
  const steps = decodePath(SUITES[suite], reader.bytes(reader.remaining, "the path"));
  return { suite, root, key, certificate: { steps, terminal } };
}
