/**
 * A sharding scheme is a complete prefix code: each key starts with exactly one of its words, and that
 * word names the key's shard. Routing needs nothing but the key.
 *
 * @module
 */
import { formatBits } from "../primitives/bits.js";
import { Rejection } from "../support/rejection.js";

/** σ, written in binary digits, such as "01". The empty prefix names a shard that holds every key. */
export type Prefix = string;

/** SH, in ascending order, which is the order of the keys. */
type Scheme = readonly Prefix[];

/** A prefix fits in the first limb of a key, so a circuit compares one word. */
export const MAX_PREFIX_BITS = 24;

export function isPrefix(text: string): boolean {
  return typeof text === "string" && text.length <= MAX_PREFIX_BITS && /^[01]*$/.test(text);
}

/** How a prefix enters a hash: its length, and its bits left-aligned in 30, as in a key's first limb. */
export function prefixWords(prefix: Prefix): [length: number, value: number] {
  return [prefix.length, Number.parseInt(prefix.padEnd(30, "0"), 2)];
}

/** For messages and addresses, where the empty prefix would vanish. */
export function nameOf(prefix: Prefix): string {
  return prefix === "" ? "all" : prefix;
}

/** σ ⪯ k */
export function covers(prefix: Prefix, key: Uint8Array): boolean {
  return formatBits(key, prefix.length) === prefix;
}

/** A prefix covers an interval of keys. The code is complete if those intervals, in order, tile the space. */
export function checkScheme(scheme: Scheme): void {
  let covered = 0;
  for (const prefix of scheme) {
    if (!isPrefix(prefix)) {
      throw new Rejection("prefix", `a prefix is at most ${MAX_PREFIX_BITS} binary digits`);
    }
    const [length, start] = prefixWords(prefix);
    if (start < covered)
      throw new Rejection("scheme-overlap", `shard ${nameOf(prefix)} overlaps an earlier one`);
    if (start > covered) throw new Rejection("scheme-gap", `no shard holds the keys just before ${prefix}`);
    covered += 2 ** (30 - length);
  }
  if (covered < 2 ** 30) throw new Rejection("scheme-gap", "no shard holds the last keys");
}

/** f_SH(k) */
export function route(scheme: Scheme, key: Uint8Array): Prefix {
  const prefix = scheme.find((candidate) => covers(candidate, key));
  if (prefix === undefined) throw new RangeError("the scheme is not complete");
  return prefix;
}

/** The most even scheme of so many shards. Its prefixes differ in length by at most one bit. */
export function evenScheme(shards: number, under: Prefix = ""): Prefix[] {
  if (!Number.isInteger(shards) || shards < 1) throw new RangeError("a scheme has at least one shard");
  if (shards === 1) return [under];
  return [...evenScheme(Math.ceil(shards / 2), `${under}0`), ...evenScheme(shards >> 1, `${under}1`)];
}
