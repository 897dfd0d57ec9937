/**
 * How a wallet's messages lie in CBOR items, written once for both directions. A value has exactly one item,
 * so what a verifier hashes is what was sent.
 *
 * @module
 */
import { malformed } from "../support/codec.js";
import { mismatch } from "../support/rejection.js";
import type { CborItem, TaggedItem } from "./cbor.js";

export interface CborLayout<T> {
  toItem(value: T): CborItem;
  /** Throws a `Rejection`, in which `what` names the field. */
  fromItem(item: unknown, what: string): T;
}

export const unsigned: CborLayout<bigint> = {
  toItem: (value) => value,
  fromItem: (item, what) =>
    (typeof item === "bigint" || Number.isSafeInteger(item)) && (item as number) >= 0
      ? BigInt(item as number)
      : malformed(`${what} is not an unsigned integer`),
};

export function unsignedUpTo(max: number): CborLayout<number> {
  return {
    toItem: (value) => value,
    fromItem(item, what) {
      const value = unsigned.fromItem(item, what);
      return value <= max ? Number(value) : malformed(`${what} is ${value}, above ${max}`);
    },
  };
}

export const byteString: CborLayout<Uint8Array> = {
  toItem: (value) => value,
  fromItem: (item, what) => (item instanceof Uint8Array ? item : malformed(`${what} is not a byte string`)),
};

export function orNull<T>(inner: CborLayout<T>): CborLayout<T | null> {
  return {
    toItem: (value) => (value === null ? null : inner.toItem(value)),
    fromItem: (item, what) => (item === null ? null : inner.fromItem(item, what)),
  };
}

export function cborArray<T>(inner: CborLayout<T>): CborLayout<readonly T[]> {
  return {
    toItem: (values) => values.map(inner.toItem),
    fromItem: (item, what) =>
      Array.isArray(item)
        ? item.map((each) => inner.fromItem(each, what))
        : malformed(`${what} is not an array`),
  };
}

type LayoutFields<T> = { [Name in keyof T]-?: CborLayout<T[Name]> };

/** An array of the fields, in the order in which they are listed. */
export function tuple<T>(fields: LayoutFields<T>): CborLayout<T> {
  const names = Object.keys(fields) as (keyof T & string)[];
  return {
    toItem: (value) => names.map((name) => fields[name].toItem(value[name])),
    fromItem(item, what) {
      // Harmless in `item.length !== names.length`: a reader encodes the value again, and compares the bytes.
      if (!Array.isArray(item) || item.length !== names.length) {
        malformed(`${what} does not have the fields ${names.join(", ")}`);
      }
      const value = {} as T;
      for (const [i, name] of names.entries()) value[name] = fields[name].fromItem(item[i], name);
      return value;
    },
  };
}

/** A tag around an array of the version, if the layout has one, and then the fields. */
export function taggedTuple<T>(tag: number, version: number | null, fields: LayoutFields<T>): CborLayout<T> {
  const body = tuple(fields);
  const head = version === null ? [] : [version];
  return {
    toItem: (value) => ({ tag, content: [...head, ...(body.toItem(value) as CborItem[])] }),
    fromItem(item, what) {
      const { tag: found, content } = (item ?? {}) as Partial<TaggedItem>;
      // Harmless in `found !== tag`: a reader encodes the value again, and compares the bytes.
      if (found !== tag || !Array.isArray(content)) malformed(`${what} is not an array under tag ${tag}`);
      // Harmless in `version !== null && …`: likewise, but for the name of the rule.
      if (version !== null && content[0] !== version) {
        const name = `the version of ${what}`;
        throw mismatch("version", name, version, Number(unsigned.fromItem(content[0], name)));
      }
      return body.fromItem(content.slice(head.length), what);
    },
  };
}
