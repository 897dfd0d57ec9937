/**
 * What each check of the two verifiers is worth. For each there is an input that the real verifier
 * rejects by that very rule, and that gets through once the rule is waived, unless it is redundant.
 * Here are the parts from which those inputs are made, for the three concrete suites.
 *
 * @module
 */
import { concatBytes } from "@noble/hashes/utils.js";
import type { Suite } from "../1-hashing/suite.js";
import type { Binding, PartialMap } from "../2-accumulator/maps.js";
import { parseBits } from "../primitives/bits.js";
import { isOverField } from "./waivers.js";

export type Harm =
  /** Without the check, a false statement about the recorded map is accepted. */
  | "forgery"
  /** Without the check, an input outside the paper's syntax is accepted. */
  | "malformed"
  /** Without the check, another one rejects the same inputs. */
  | "redundant";

export interface Specimen {
  readonly harm: Harm;
  /** What the input does. */
  readonly story: string;
  /** The state from which it was made. A forgery is against the true root of this map. */
  readonly recorded: PartialMap;
}

/** A specimen for every rule. Under `sha256` any bytes are a value, so the checks on values have none. */
type Specimens<Rule extends string, Input> = Record<Rule, (Specimen & Input) | undefined>;

export function listed<Rule extends string, Input>(
  specimens: Specimens<Rule, Input>,
): (Specimen & Input & { rule: Rule })[] {
  return (Object.keys(specimens) as Rule[]).flatMap((rule) => {
    const specimen: (Specimen & Input) | undefined = specimens[rule];
    return specimen === undefined ? [] : [{ ...specimen, rule }];
  });
}

const bound = (bits: string): Binding => ({ key: parseBits(bits, 256), value: new Uint8Array(32).fill(1) });

/** One binding in each quarter of the key space, and one whose key differs from a's in the last bit. */
export const [a, b, c, d, besideA] = ["00", "01", "10", "11", "1".padStart(256, "0")].map(bound);

/** The same key with another value. */
export function again({ key }: Binding): Binding {
  return { key, value: new Uint8Array(32).fill(2) };
}

/** The key without its last byte. Where bytes are hashed end to end, that byte moves into the value. */
export function withShortKey(suite: Suite, { key, value }: Binding): Binding {
  return { key: key.slice(0, -1), value: isOverField(suite) ? value : concatBytes(key.slice(-1), value) };
}

export function withLongValue({ key, value }: Binding): Binding {
  return { key, value: Uint8Array.of(...value, 9) };
}
