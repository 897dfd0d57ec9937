/**
 * What `inspect` says of more than one kind of file: sizes by part, and a STARK's parameters and security.
 *
 * @module
 */
import type { Profile } from "../../../air/profiles.js";
import type { Bits, Budget, TermName } from "../../../air/security/budget.js";
import { size, table } from "../text.js";

/** The named parts of a file, and the rest of it as the envelope. */
export function sizesOf(
  total: number,
  parts: [name: string, bytes: number][],
): { json: object; text: string[] } {
  const sizes = new Map([["envelope", total - parts.reduce((sum, [, bytes]) => sum + bytes, 0)]]);
  for (const [name, bytes] of parts) sizes.set(name, (sizes.get(name) ?? 0) + bytes);
  const rows = [...sizes].map(([name, bytes]) => [
    name,
    size(bytes),
    `${((100 * bytes) / total).toFixed(1)}%`,
  ]);
  return { json: Object.fromEntries(sizes), text: ["", `Size: ${size(total)}`, ...table(rows)] };
}

const TERM_LABELS: Record<TermName, string> = {
  queries: "FRI queries",
  folding: "FRI folding",
  batching: "batching of openings",
  outOfDomain: "out-of-domain sample",
  constraints: "batching of constraints",
  logUp: "LogUp",
  hash: "hash collisions",
};

export function securityReport({ terms, total }: Budget): { json: object; text: string[] } {
  const floored = (bits: Bits): Bits => ({
    conjectured: Math.floor(10 * bits.conjectured) / 10,
    proven: Math.floor(10 * bits.proven) / 10,
  });
  const row = (label: string, bits: Bits): string[] => [
    label,
    ...Object.values(floored(bits)).map((n) => n.toFixed(1)),
  ];
  const names = Object.keys(terms) as TermName[];
  return {
    json: {
      securityBits: floored(total),
      securityTerms: Object.fromEntries(names.map((name) => [name, floored(terms[name])])),
    },
    text: [
      "",
      "Bits of security:",
      ...table([
        ["", "conjectured", "proven"],
        ...names.map((name) => row(TERM_LABELS[name], terms[name])),
        row("in all", total),
      ]),
    ],
  };
}

export function profileRow({ name, version, hash, logBlowup, queries, grinding }: Profile): string[] {
  const parameters = `blowup ${2 ** logBlowup}, ${queries} queries, ${grinding.queries} bits of grinding, protocol ${version}`;
  return ["profile", `${name}: ${hash} commitments, ${parameters}`];
}
