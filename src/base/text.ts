/**
 * From a file's bytes to its text.
 *
 * @module
 */
import { InputError } from "./input-error.js";

/** A little under the longest string that JavaScript holds. */
export const MAX_TEXT_BYTES = 500_000_000;

/** Files that people hand over by mistake, by their first bytes. */
const NOT_TEXT: [signature: string, advice: string][] = [
  ["PK\x03\x04", "a workbook or a ZIP archive; save the sheet as CSV"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"],
  ["\x1f\x8b", "compressed; unpack it first"],
  ["\xff\xfe\0\0", "in UTF-32; save it as UTF-8"],
  ["\0\0\xfe\xff", "in UTF-32; save it as UTF-8"],
];

/**
 * Decodes UTF-8 or UTF-16, and ends every line with a line feed. Bytes of a legacy code page become U+FFFD:
 * harmless in a title or a column of notes, and refused in text that is to be hashed.
 */
export function textOf(input: Uint8Array | string, what = "the batch"): string {
  const text = typeof input === "string" ? input : new TextDecoder(encodingOf(input, what)).decode(input);
  if (text.includes("\0")) throw new InputError(`${what} is not text: it holds a zero byte`);
  // Some Windows tools still close a file with Ctrl-Z.
  const body = text.slice(text.startsWith("\ufeff") ? 1 : 0, text.endsWith("\x1a") ? -1 : undefined);
  return unfenced(body.replace(/\r\r\n|\r\n?/g, "\n"));
}

/** Text that was copied with its Markdown fence. The opening line is left empty, so that lines keep their numbers. */
function unfenced(text: string): string {
  const isFenced = text.startsWith("```") && text.trimEnd().endsWith("\n```");
  return isFenced ? text.slice(text.indexOf("\n"), text.lastIndexOf("```")) : text;
}

function encodingOf(bytes: Uint8Array, what: string): string {
  const start = String.fromCharCode(...bytes.subarray(0, 4));
  const mistake = NOT_TEXT.find(([signature]) => start.startsWith(signature));
  if (mistake !== undefined) throw new InputError(`${what} is ${mistake[1]}`);
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  if (start.startsWith("\xff\xfe") || (bytes[0] !== 0 && bytes[1] === 0)) return "utf-16le";
  if (start.startsWith("\xfe\xff") || (bytes[0] === 0 && bytes[1] !== 0)) return "utf-16be";
  return "utf-8";
}
