/**
 * Bytes at the library's door. A caller may reuse a buffer while we await, or pass one of another realm, as under
 * Jest or across frames. So an export takes a copy of its own before it does anything else.
 *
 * @module
 */
import type { Binding } from "../../spec/2-accumulator/maps.js";
import { isBytes } from "../../spec/primitives/bits.js";
import { InputError } from "./input-error.js";

function describe(value: unknown): string {
  if (typeof value === "string") return "a string; decode hex or base64 first";
  if (value === null || value === undefined) return String(value);
  return `of the type ${Object.prototype.toString.call(value).slice(8, -1)}`;
}

/** A copy of the argument. Throws an `InputError` unless it is bytes, and of the given length if there is one. */
export function takeBytes(value: unknown, what: string, length?: number): Uint8Array {
  if (!isBytes(value)) throw new InputError(`${what} must be a Uint8Array, and is ${describe(value)}`);
  if (length !== undefined && value.length !== length) {
    throw new InputError(`${what} must have ${length} bytes, not ${value.length}`);
  }
  return new Uint8Array(value);
}

/** A copy of a batch. The lengths of keys and values are the tree's to check. */
export function takeBindings(batch: readonly Binding[]): Binding[] {
  if (!Array.isArray(batch)) throw new InputError("a batch is an array of objects with a key and a value");
  return Array.from(batch, (binding, i) => ({
    key: takeBytes(binding?.key, `the key of binding ${i}`),
    value: takeBytes(binding?.value, `the value of binding ${i}`),
  }));
}
