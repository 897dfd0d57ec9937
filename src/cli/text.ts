/**
 * How figures and tables read in the command's output for people.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";

/** A digest, key or value in hex; an absent one is `none`, as on the command line. */
export function hex(bytes: Uint8Array | null): string {
  return bytes === null ? "none" : bytesToHex(bytes);
}

/** `count(1200, "key")` is "1,200 keys". */
export function count(n: number, noun: string, plural = `${noun}s`): string {
  return `${n.toLocaleString("en-US")} ${n === 1 ? noun : plural}`;
}

/** A size in decimal units. */
export function size(bytes: number): string {
  if (bytes < 1e4) return count(bytes, "byte");
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} KB` : `${(bytes / 1e6).toFixed(2)} MB`;
}

export function duration(ms: number): string {
  return ms < 1000 ? `${ms.toFixed(ms < 10 ? 1 : 0)} ms` : `${(ms / 1000).toFixed(2)} s`;
}

/** Indented lines whose columns line up. */
export function table(rows: readonly (readonly (string | number)[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, i) => {
      widths[i] = Math.max(widths[i] ?? 0, String(cell).length);
    });
  }
  return rows.map((row) => `  ${row.map((cell, i) => String(cell).padEnd(widths[i])).join("  ")}`.trimEnd());
}

/** For `addHelpText("after", …)`. */
export function examples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  $ ${command}`).join("\n")}`;
}
