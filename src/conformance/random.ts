/**
 * The generator's source of chance: SHA-256 in counter mode, so that a seed gives the same bytes anywhere.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import type { Digest, Suite } from "../../spec/1-hashing/suite.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import { bitAt, withBit } from "../../spec/primitives/bits.js";
import type { Ext } from "../../spec/primitives/extension.js";
import { P } from "../../spec/primitives/field.js";

export class Random {
  readonly #seed: string;
  #counter = 0;

  constructor(seed: string) {
    this.#seed = seed;
  }

  bytes(length = 32): Uint8Array {
    const block = (): Uint8Array => sha256(utf8ToBytes(`${this.#seed}/${this.#counter++}`));
    return concatBytes(...Array.from({ length: Math.ceil(length / 32) }, block)).slice(0, length);
  }

  /** An integer in [0, bound). Its slight bias does a test no harm. */
  below(bound: number): number {
    return this.bytes(6).reduce((total, byte) => total * 256 + byte, 0) % bound;
  }

  elements(count: number): number[] {
    return Array.from({ length: count }, () => this.below(P));
  }

  ext(): Ext {
    return [this.below(P), this.below(P), this.below(P), this.below(P)];
  }

  digest(suite: Suite): Digest {
    return suite.leafHash(this.bytes(), this.bytes());
  }

  /** A key that shares exactly `depth` bits with another. */
  keyPartingAt(key: Uint8Array, depth: number): Uint8Array {
    let parted = withBit(this.bytes(), depth, bitAt(key, depth) === 0 ? 1 : 0);
    for (let i = 0; i < depth; i++) parted = withBit(parted, i, bitAt(key, i));
    return parted;
  }

  binding(key = this.bytes()): Binding {
    return { key, value: this.bytes() };
  }

  bindings(count: number): Binding[] {
    return Array.from({ length: count }, () => this.binding());
  }

  /** A binding, then one for each depth: the path to the first has its junctions at exactly these depths. */
  comb(depths: readonly number[], key = this.bytes()): Binding[] {
    return [this.binding(key), ...depths.map((depth) => this.binding(this.keyPartingAt(key, depth)))];
  }
}
