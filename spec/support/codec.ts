/**
 * Byte layouts, each written once for both directions. Integers are big-endian, and every length has a
 * stated bound, so a value has exactly one encoding and decoding allocates no more than it was given.
 *
 * @module
 */

import { isSpongeDigest } from "../primitives/sponge.js";
import { bytesOfWords, Reader, Writer, wordsOfBytes } from "./bytes.js";
import { type FileKind, frame, namedKind, type PrivateKind, unframe } from "./frame.js";
import { Rejection } from "./rejection.js";
import type { RejectionRule } from "./rules.js";

export interface Codec<T> {
  write(value: T, out: Writer): void;
  /** `what` names the field in a rejection. */
  read(input: Reader, what: string): T;
}

/** A kind of file or message. `decode` checks the layout only, and throws a `Rejection` if it is wrong. */
type Format<T> = {
  encode(value: T): Uint8Array;
  decode(bytes: Uint8Array): T;
};

export function malformed(detail: string): never {
  throw new Rejection("encoding", detail);
}

/** Exactly so many bytes. */
export function fixed(length: number): Codec<Uint8Array> {
  return {
    write(value, out) {
      if (value.length !== length) throw new RangeError(`expected ${length} bytes, not ${value.length}`);
      out.bytes(value);
    },
    read: (input, what) => input.copy(length, what),
  };
}

/** An integer from 0 to `max`, in the given number of bytes. */
export function uint(
  width: 1 | 2 | 4,
  max = 2 ** (8 * width) - 1,
  rule: RejectionRule = "encoding",
  statement?: string,
): Codec<number> {
  return {
    write(value, out) {
      if (!Number.isInteger(value) || value < 0 || value > max) {
        throw new RangeError(`expected a number or a length up to ${max}, not ${value}`);
      }
      for (let shift = 8 * (width - 1); shift >= 0; shift -= 8) out.byte(value >>> shift);
    },
    read(input, what) {
      const value = input.number(width, what);
      if (value <= max) return value;
      throw new Rejection(rule, `the number or length in ${what} is ${value}, above ${max}`, statement);
    },
  };
}

/** A 32-bit length, then the bytes. */
export function blob(max?: number): Codec<Uint8Array> {
  const length = uint(4, max);
  return {
    write(value, out) {
      length.write(value.length, out);
      out.bytes(value);
    },
    read: (input, what) => input.copy(length.read(input, what), what),
  };
}

/** A 32-bit count, then the items. */
export function list<T>(item: Codec<T>, max: number, rule?: RejectionRule): Codec<readonly T[]> {
  const count = uint(4, max, rule);
  return {
    write(values, out) {
      count.write(values.length, out);
      for (const value of values) item.write(value, out);
    },
    read(input, what) {
      const values: T[] = [];
      for (let left = count.read(input, what); left > 0; left--) values.push(item.read(input, what));
      return values;
    },
  };
}

/** The byte 0, or the byte 1 and the value. */
export function optional<T>(inner: Codec<T>): Codec<T | null> {
  const flag = uint(1, 1);
  return {
    write(value, out) {
      flag.write(Number(value !== null), out);
      if (value !== null) inner.write(value, out);
    },
    read: (input, what) => (flag.read(input, what) === 1 ? inner.read(input, what) : null),
  };
}

export const bytes32 = fixed(32);

/** The byte 0 for the absent root, or the byte 1 and the digest. */
export const root = optional(bytes32);

/** Eight field elements. A word of p or more would be a second spelling of a smaller one. */
export const fieldDigest: Codec<Uint8Array> = {
  write: bytes32.write,
  read(input, what) {
    const digest = bytes32.read(input, what);
    if (!isSpongeDigest(digest)) throw new Rejection("root-digest", `${what} has a word that is not below p`);
    return digest;
  },
};

/** A STARK, whose length is not stored: the verifier's parameters fix it. */
export function starkWords(words: () => number): Codec<Uint32Array> {
  return {
    write: (proof, out) => void out.bytes(bytesOfWords(proof)),
    read: (input, what) => wordsOfBytes(input.bytes(4 * words(), what)),
  };
}

type Fields<T> = { [Name in keyof T]-?: Codec<T[Name]> };

/** The fields, in the order in which they are listed. */
export function struct<T>(fields: Fields<T>): Codec<T> {
  const names = Object.keys(fields) as (keyof T)[];
  return {
    write(value, out) {
      for (const name of names) fields[name].write(value[name], out);
    },
    read(input) {
      const value = {} as T;
      for (const name of names) value[name] = fields[name].read(input, String(name));
      return value;
    },
  };
}

/** A field that takes no bytes. */
function implied<T>(value: T): Codec<T> {
  return { write() {}, read: () => value };
}

/** One byte for the variant's place in the list, from 0, then its fields. `tag` is the field that names it. */
export function union<Tag extends string, T extends Record<Tag, string>>(
  tag: Tag,
  variants: { [Name in T[Tag]]: Fields<Omit<Extract<T, Record<Tag, Name>>, Tag>> },
  rule?: RejectionRule,
  statement?: string,
): Codec<T> {
  const names = Object.keys(variants) as T[Tag][];
  const codecs = names.map((name) => struct<object>({ [tag]: implied(name), ...variants[name] }));
  const index = uint(1, names.length - 1, rule, statement);
  return {
    write(value, out) {
      index.write(names.indexOf(value[tag]), out);
      codecs[names.indexOf(value[tag])].write(value, out);
    },
    read(input, what) {
      const variant = index.read(input, what);
      return codecs[variant].read(input, what) as T;
    },
  };
}

/** The layout behind the header that names its kind and version. */
export function format<T>(kind: FileKind | PrivateKind, version: number, codec: Codec<T>): Format<T> {
  return {
    encode(value) {
      const out = new Writer();
      codec.write(value, out);
      return frame(kind, version, out.finish());
    },
    decode(bytes) {
      const input = new Reader(unframe(kind, version, bytes));
      const value = codec.read(input, namedKind(kind).name);
      input.end();
      return value;
    },
  };
}
