/**
 * Unicity's wallets hash and send CBOR (RFC 8949). This is the part of it that they use, in its deterministic
 * encoding: shortest heads, definite lengths, and a map's keys in the order of their encodings.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { compareBytes } from "../primitives/bits.js";
import { Writer } from "../support/bytes.js";

export interface TaggedItem {
  readonly tag: number;
  readonly content: CborItem;
}

/** Numbers are whole, and from 0 to 2^64 − 1. `encoded` stands for an item whose bytes are at hand. */
export type CborItem =
  | number
  | bigint
  | null
  | string
  | Uint8Array
  | CborItem[]
  | Map<string, CborItem>
  | TaggedItem
  | { readonly encoded: Uint8Array };

const MAJOR = { number: 0x00, bytes: 0x40, text: 0x60, array: 0x80, map: 0xa0, tag: 0xc0 };
const NULL = 0xf6;

function writeHead(major: number, argument: number | bigint, out: Writer): Writer {
  if (argument < 0 || argument >= 2 ** 64) throw new RangeError(`${argument} is not a number of 64 bits`);
  if (argument < 24) return out.byte(major + Number(argument));
  const size = argument < 2 ** 8 ? 0 : argument < 2 ** 16 ? 1 : argument < 2 ** 32 ? 2 : 3;
  out.byte(major + 24 + size);
  for (let shift = 8 * (2 ** size - 1); shift >= 0; shift -= 8) {
    // Harmless in `size < 3`: a bigint gives the same bytes, more slowly.
    out.byte(size < 3 ? Number(argument) >>> shift : Number((BigInt(argument) >> BigInt(shift)) & 0xffn));
  }
  return out;
}

function write(item: CborItem, out: Writer): Writer {
  if (item === null) return out.byte(NULL);
  if (typeof item === "number" || typeof item === "bigint") return writeHead(MAJOR.number, item, out);
  if (typeof item === "string") {
    const text = utf8ToBytes(item);
    return writeHead(MAJOR.text, text.length, out).bytes(text);
  }
  if (ArrayBuffer.isView(item)) return writeHead(MAJOR.bytes, item.length, out).bytes(item);
  if (Array.isArray(item)) {
    writeHead(MAJOR.array, item.length, out);
    for (const each of item) write(each, out);
    return out;
  }
  if (item instanceof Map) {
    writeHead(MAJOR.map, item.size, out);
    const entries = [...item].map(([name, value]) => ({ key: encodeCbor(name), value }));
    entries.sort((a, b) => compareBytes(a.key, b.key));
    for (const { key, value } of entries) write(value, out.bytes(key));
    return out;
  }
  return "encoded" in item
    ? out.bytes(item.encoded)
    : write(item.content, writeHead(MAJOR.tag, item.tag, out));
}

/** The encodings of the items, one after another. */
export function encodeCbor(...items: CborItem[]): Uint8Array {
  const out = new Writer();
  for (const item of items) write(item, out);
  return out.finish();
}

/** SHA-256 of those bytes. So two items and an array of the same two have different hashes. */
export function hashCbor(...items: CborItem[]): Uint8Array {
  return sha256(encodeCbor(...items));
}
