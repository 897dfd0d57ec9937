/**
 * The state of the accumulator is a finite partial map from keys to values. Here it is a list of
 * bindings with distinct keys; a batch is a list too, but nothing is assumed of its keys.
 *
 * @module
 */
import { compareBytes, equalBytes, hasPrefix } from "../primitives/bits.js";

/**
 * A key and the value recorded for it.
 *
 * @example
 * ```ts
 * const binding: Binding = { key: new Uint8Array(32), value: new Uint8Array(32).fill(7) };
 * ```
 */
export interface Binding {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
}

/** Bindings with pairwise distinct keys, in any order. */
export type PartialMap = readonly Binding[];

export function sortedByKey(bindings: readonly Binding[]): Binding[] {
  return bindings.toSorted((a, b) => compareBytes(a.key, b.key));
}

export function hasDistinctKeys(bindings: readonly Binding[]): boolean {
  return sortedByKey(bindings).every(({ key }, i, all) => i === 0 || !equalBytes(all[i - 1].key, key));
}

/** M(k), where `undefined` is ⊥. */
export function lookup(map: PartialMap, key: Uint8Array): Uint8Array | undefined {
  return map.find((binding) => equalBytes(binding.key, key))?.value;
}

/** Whether M(k) = v. */
export function binds(map: PartialMap, { key, value }: Binding): boolean {
  const recorded = lookup(map, key);
  return recorded !== undefined && equalBytes(recorded, value);
}

/** M ⊎ B, which is undefined if a key occurs twice. */
export function disjointUnion(map: PartialMap, batch: readonly Binding[]): PartialMap | undefined {
  const union = [...map, ...batch];
  return hasDistinctKeys(union) ? union : undefined;
}

/** M_q: the bindings whose keys extend the first `depth` bits of `region`. */
export function cone(map: PartialMap, region: Uint8Array, depth: number): PartialMap {
  return map.filter(({ key }) => hasPrefix(key, region, depth));
}

/** Whether two lists hold the same bindings in the same order. */
export function equalBindings(a: readonly Binding[], b: readonly Binding[]): boolean {
  return (
    a.length === b.length &&
    a.every(({ key, value }, i) => equalBytes(key, b[i].key) && equalBytes(value, b[i].value))
  );
}

export function equalMaps(a: PartialMap, b: PartialMap): boolean {
  return equalBindings(sortedByKey(a), sortedByKey(b));
}

/**
 * Prior-state preservation, M ⊆ M′: whatever was recorded is still recorded, with the same value.
 *
 * @statement Equation 1 (eq:psp)
 */
export function preserves(before: PartialMap, after: PartialMap): boolean {
  return before.every((binding) => binds(after, binding));
}
