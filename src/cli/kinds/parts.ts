/**
 * What `inspect` says of more than one kind of file: sizes by part, and a STARK's parameters.
 *
 * @module
 */
import type { Profile } from "../../../air/profiles.js";
import type { Bits } from "../../../air/security/budget.js";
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

/** The security of the weakest of some STARKs, rounded down; `null` if there is none. */
export function leastBits(budgets: readonly Bits[]): Bits | null {
  const least = (regime: keyof Bits): number =>
    Math.floor(10 * Math.min(...budgets.map((bits) => bits[regime]))) / 10;
  return budgets.length === 0 ? null : { conjectured: least("conjectured"), proven: least("proven") };
}

export function starkRows(
  { name, hash, logBlowup, queries, grinding }: Profile,
  bits: Bits | null,
): string[][] {
  return [
    [
      "profile",
      `${name}: ${hash} commitments, blowup ${2 ** logBlowup}, ${queries} queries, ${grinding.queries} bits of grinding`,
    ],
    ...(bits === null ? [] : [["security", `${bits.conjectured} bits conjectured, ${bits.proven} proven`]]),
  ];
}
