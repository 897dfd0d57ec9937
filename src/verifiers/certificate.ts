/**
 * Verifying a certificate's file.
 *
 * @module
 */
import type { Root } from "../../spec/1-hashing/suite.js";
import type { SoundSuite } from "../../spec/1-hashing/suites.js";
import { SUITES } from "../../spec/1-hashing/suites.js";
import { encodePath } from "../../spec/5-certificates/path.js";
import { verifyCertificate } from "../../spec/5-certificates/verifier.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { type CertificateFile, decodeCertificate } from "../formats/certificate.js";
import { demand } from "./expectations.js";

/**
 * What a certificate shows: the tree with this root binds the key to the value, or does not hold the key.
 *
 * @example
 * ```ts
 * const dictionary = await openDictionary();
 * const { certificate } = dictionary.certify(new Uint8Array(32));
 * const statement: CertificateStatement = verify(certificate, { root: dictionary.root });
 * ```
 */
export interface CertificateStatement {
  kind: "certificate";
  suite: SoundSuite;
  relation: "inclusion" | "non-inclusion";
  root: Root;
  key: Uint8Array;
  /** `null` if the key is absent. */
  value: Uint8Array | null;
  /** The path in the Unicity SDK's encoding; `null` for the empty tree. */
  path: Uint8Array | null;
}

export type CertificateExpectations = Partial<Pick<CertificateStatement, "suite" | "root" | "key" | "value">>;

/** What a certificate says, whether or not it is true. */
export function claimOf({ suite, root, key, certificate }: CertificateFile): CertificateStatement {
  const value =
    certificate !== null && equalBytes(certificate.terminal.key, key) ? certificate.terminal.value : null;
  const path = certificate && encodePath(SUITES[suite], certificate.steps);
  return {
    kind: "certificate",
    suite,
    relation: value === null ? "non-inclusion" : "inclusion",
    root,
    key,
    value,
    path,
  };
}

export function verifyCertificateFile(
  bytes: Uint8Array,
  expected: CertificateExpectations,
): CertificateStatement {
  const file = decodeCertificate(bytes);
  verifyCertificate(SUITES[file.suite], file.root, file.key, file.certificate);
  const statement = claimOf(file);
  for (const fact of ["suite", "root", "key", "value"] as const)
    demand(fact, statement[fact], expected[fact]);
  return statement;
}
