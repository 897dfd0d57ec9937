/**
 * From the text of a key or a value to its bytes. Nothing is padded, cut or repaired: in a dictionary that
 * never forgets, a wrong guess is for good.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { hexToBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { InputError } from "../base/input-error.js";
import { type BatchOptions, isHashed, quoted, type RowField } from "./rows.js";

const HEX = /^[0-9a-f]*$/i;
/** How a spreadsheet shows a long number, in any locale. */
const SCIENTIFIC = /^\d([.,]\d+)?e\+\d+$|^\d[.,]\d+e\d+$/i;
/** The same number written out: about fifteen digits survive, and zeros stand for the rest. */
const ZERO_FILLED = /^[1-9]\d{12,15}[1-9]0{20,}$/;
/** Quotes that a CSV parser leaves in place, and the ways to make a spreadsheet keep digits as text. */
const WRAPPED = /^=?"(.*)"$|^'(.*?)'?$/;

function unwrap(text: string): string {
  const trimmed = text.trim();
  const match = WRAPPED.exec(trimmed);
  return match === null ? trimmed : (match[1] ?? match[2]).trim();
}

/** Whether a cell is hex of at least so many digits, or what a spreadsheet left of it. */
export function looksLikeHex(cell: string, digits: number): boolean {
  const text = unwrap(cell).replace(/^0x/i, "");
  return (text.length >= digits && HEX.test(text)) || SCIENTIFIC.test(text);
}

export function bytesOf(field: RowField, text: string, line: number, options: BatchOptions): Uint8Array {
  const refuse = (cause: string): never => {
    throw new InputError(`the ${field} ${quoted(text)} ${cause}`, line);
  };
  const hashed = isHashed(field, options);
  const written = hashed ? text : unwrap(text);
  if (SCIENTIFIC.test(written)) refuse("is a number that a spreadsheet rounded; export the column as text");
  if (hashed) {
    if (/[\ufffd\p{Surrogate}]/u.test(text))
      refuse("has a character that was not saved as Unicode; use UTF-8");
    return sha256(utf8ToBytes(text));
  }
  if (ZERO_FILLED.test(written)) {
    refuse("looks like a number that a spreadsheet rounded; if it is right, write 0x before it");
  }

  const anyLength = field === "value" && options.suite === "sha256";
  const digits = anyLength && written === "-" ? "" : written.replace(/^0x/i, "");
  if (!HEX.test(digits)) {
    const stray = /[^0-9a-f]/iu.exec(digits)?.[0] ?? "";
    const shown = /[!-~]/.test(stray)
      ? quoted(stray)
      : `U+${stray.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
    refuse(`is not hex, as it holds ${shown}; if ${field}s are text, use --hash-${field}s`);
  }
  if (anyLength) {
    if (digits.length % 2 === 1) refuse("has an odd number of hex digits");
  } else if (digits.length !== 64) {
    const lostZeros = digits.length < 64 && /^\d+$/.test(written) ? "; were leading zeros dropped?" : "";
    refuse(`has ${digits.length} hex digits, not 64 (32 bytes)${lostZeros}`);
  }
  return hexToBytes(digits);
}
