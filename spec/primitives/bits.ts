/**
 * Bit strings. Keys and regions are left-aligned in ⌈κ/8⌉ bytes: bit 0 is the top bit of byte 0, and
 * every bit past the string's length is zero. The length travels beside the bytes, as a depth.
 *
 * @module
 */

export type Bit = 0 | 1;

/** `instanceof` would deny the bytes of another realm, such as a frame or a test's sandbox. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array";
}

export function bytesFor(bits: number): number {
  return Math.ceil(bits / 8);
}

/** q[j] */
export function bitAt(bits: Uint8Array, index: number): Bit {
  return ((bits[index >> 3] >> (7 - (index & 7))) & 1) as Bit;
}

/** A copy in which one bit has the given value. */
export function withBit(bits: Uint8Array, index: number, bit: Bit): Uint8Array {
  const copy = new Uint8Array(bits);
  if (bitAt(bits, index) !== bit) copy[index >> 3] ^= 0x80 >> (index & 7);
  return copy;
}

/** q[0..d), in as many bytes as q. */
export function prefix(bits: Uint8Array, length: number): Uint8Array {
  // Not `slice`: on a Node Buffer that would share the caller's memory.
  const copy = new Uint8Array(bits);
  copy[length >> 3] &= 0xff00 >> (length & 7);
  return copy.fill(0, (length >> 3) + 1);
}

/** |lcp(x, y)|, counting padding: for equal strings it is the number of bits in their bytes. */
export function commonPrefixLength(a: Uint8Array, b: Uint8Array): number {
  // Harmless in `i < a.length → i <= a.length`: past the end, strings of one length are alike.
  for (let i = 0; i < a.length; i++) {
    if (a[i] !== b[i]) return 8 * i + Math.clz32(a[i] ^ b[i]) - 24;
  }
  return 8 * a.length;
}

/** p ⪯ q, where p is the first `length` bits of `region`. */
export function hasPrefix(bits: Uint8Array, region: Uint8Array, length: number): boolean {
  // Harmless in `commonPrefixLength(… → common…`: the verifier cuts both regions to this length, so they agree beyond.
  return commonPrefixLength(bits, region) >= length;
}

/** Whether the bytes are the one encoding of a string of `length` bits, among keys of `keyBits`. */
export function isBitString(bits: Uint8Array, length: number, keyBits: number): boolean {
  if (!isBytes(bits) || bits.length !== bytesFor(keyBits)) return false;
  // Harmless in `length === 8 * bits.length → false`, `8 * bits.length`: it only spares a whole key the copy.
  return length === 8 * bits.length || equalBytes(bits, prefix(bits, length));
}

/** Lexicographic order, which on keys is the order in which a tree's leaves are traversed. */
export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  // Harmless in `Math.min(…`, `i < shared → i <= shared`: two lengths stay unequal, and only keys are ordered.
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) if (a[i] !== b[i]) return a[i] - b[i];
  return a.length - b.length;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return compareBytes(a, b) === 0;
}

/** Reads a string such as "0110", padded with zeros to `keyBits`. */
export function parseBits(text: string, keyBits: number): Uint8Array {
  if (!/^[01]*$/.test(text) || text.length > keyBits) {
    throw new RangeError(`expected at most ${keyBits} binary digits`);
  }
  const bits = new Uint8Array(bytesFor(keyBits));
  for (let i = 0; i < text.length; i++) if (text[i] === "1") bits[i >> 3] |= 0x80 >> (i & 7);
  return bits;
}

export function formatBits(bits: Uint8Array, length: number): string {
  let text = "";
  for (let i = 0; i < length; i++) text += bitAt(bits, i);
  return text;
}
