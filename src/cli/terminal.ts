/**
 * All that the command prints passes through here, so that text from a user's file can never drive the terminal.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";

/** Control characters, line separators, and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** One line, with each unprintable character spelled as JSON would spell it. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Writes lines to standard output. */
export function print(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.map(printable).join("\n")}\n`);
}

/** Writes one JSON value to standard output, with bytes as lower-case hex. */
export function printJson(value: unknown): void {
  // A Buffer has turned itself into an object by the time a replacer sees it, so look at the holder's own field.
  function replacer(this: Record<string, unknown>, key: string, replaced: unknown): unknown {
    const original = this[key];
    return original instanceof Uint8Array ? bytesToHex(original) : replaced;
  }
  print(JSON.stringify(value, replacer, 2).split("\n"));
}

/** Writes a line to standard error, over the progress bar if there is one. */
export function warn(line: string): void {
  process.stderr.write(`${process.stderr.isTTY ? "\r\x1b[K" : ""}${printable(line)}\n`);
}
