/**
 * `verify` and `inspect` of a certificate.
 *
 * @module
 */
import { decodeCertificate } from "../../formats/certificate.js";
import { type CertificateStatement, claimOf, verifyCertificateFile } from "../../verifiers/certificate.js";
import { hex, size, table } from "../text.js";
import type { KindHandler } from "./handler.js";

export function relationText({ relation }: CertificateStatement): string {
  return relation === "inclusion" ? "the key is recorded" : "the key is not recorded";
}

export function certificateRows({ key, value, root, suite }: CertificateStatement): string[][] {
  return [
    ["key", hex(key)],
    ...(value === null ? [] : [["value", hex(value) || "empty"]]),
    ["root", hex(root)],
    ["suite", suite],
  ];
}

export const certificateHandler: KindHandler = {
  checks: ["root", "key", "value", "suite"],
  verify(bytes, expected) {
    const statement = verifyCertificateFile(bytes, expected);
    const anchored = expected.root !== undefined;
    return {
      json: { ...statement, anchored },
      text: [
        `Valid: ${relationText(statement)}.`,
        ...table(certificateRows(statement)),
        ...(anchored ? [] : ["Nothing ties this root to a state that you trust. Name yours with --root."]),
      ],
    };
  },
  inspect(bytes) {
    const file = decodeCertificate(bytes);
    const claim = claimOf(file);
    const terminal = file.certificate?.terminal ?? null;
    const depths = file.certificate?.steps.map(({ depth }) => depth).reverse() ?? [];
    const [path, leaf] = [claim.path?.length ?? 0, terminal === null ? 0 : 36 + terminal.value.length];
    const sizes = { envelope: bytes.length - path - leaf, terminal: leaf, path };
    return {
      json: { ...claim, terminal, depths, sizes },
      text: [
        `A certificate. It claims that ${relationText(claim)}.`,
        ...table([
          ...certificateRows(claim),
          ...(terminal === null || claim.value !== null ? [] : [["path ends at", hex(terminal.key)]]),
          ["junctions", depths.length === 0 ? "none" : `at depths ${depths.join(", ")}`],
          ["size", `${size(bytes.length)}, of which ${path} are the path`],
        ]),
      ],
    };
  },
};
