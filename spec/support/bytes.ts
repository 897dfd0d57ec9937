/**
 * The pieces that the file formats are made of. Numbers are big-endian.
 *
 * ```text
 * root   0x00 for the absent root, or 0x01 ‖ digest (32 bytes)
 * value  length (4 bytes) ‖ that many bytes
 * STARK  32-bit words, which alone are little-endian, like the words of a digest
 * ```
 *
 * @module
 */
import { swap32IfBE, u8, u32 } from "@noble/hashes/utils.js";
import { Rejection } from "./rejection.js";

export function bytesOfWords(words: Uint32Array): Uint8Array {
  return u8(swap32IfBE(words.slice()));
}

export function wordsOfBytes(bytes: Uint8Array): Uint32Array {
  if (bytes.length % 4 !== 0) throw new RangeError(`${bytes.length} bytes are not whole words`);
  return swap32IfBE(u32(new Uint8Array(bytes)));
}

export class Writer {
  private buffer = new Uint8Array(1024);
  private length = 0;

  byte(byte: number): this {
    this.reserve(1);
    this.buffer[this.length++] = byte;
    return this;
  }

  u32(n: number): this {
    return this.byte(n >>> 24)
      .byte(n >>> 16)
      .byte(n >>> 8)
      .byte(n);
  }

  bytes(bytes: Uint8Array): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  root(root: Uint8Array | null): this {
    return root === null ? this.byte(0) : this.byte(1).bytes(root);
  }

  value(value: Uint8Array): this {
    return this.u32(value.length).bytes(value);
  }

  words(words: Uint32Array): this {
    return this.bytes(bytesOfWords(words));
  }

  finish(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const grown = new Uint8Array(2 * this.length + more);
    grown.set(this.buffer);
    this.buffer = grown;
  }
}

/** Reads untrusted bytes. It returns views, so no length in the file can make it allocate. */
export class Reader {
  private readonly source: Uint8Array;
  private at = 0;

  constructor(source: Uint8Array) {
    // Not a Buffer, whose views would be Buffers too.
    this.source = new Uint8Array(source.buffer, source.byteOffset, source.length);
  }

  get remaining(): number {
    return this.source.length - this.at;
  }

  /** `what` names the field in a rejection. */
  bytes(length: number, what: string): Uint8Array {
    return this.source.subarray(this.advance(length, what), this.at);
  }

  byte(what: string): number {
    return this.source[this.advance(1, what)];
  }

  u32(what: string): number {
    return this.bytes(4, what).reduce((n, byte) => n * 256 + byte, 0);
  }

  root(what: string): Uint8Array | null {
    const flag = this.byte(what);
    if (flag > 1) throw new Rejection("encoding", `the presence flag of ${what} is ${flag}, not 0 or 1`);
    return flag === 0 ? null : this.bytes(32, what).slice();
  }

  value(what: string): Uint8Array {
    return this.bytes(this.u32(what), what);
  }

  /** A copy, no longer than the file. */
  words(count: number, what: string): Uint32Array {
    return wordsOfBytes(this.bytes(4 * count, what));
  }

  end(): void {
    if (this.remaining > 0)
      throw new Rejection("trailing-bytes", `${this.remaining} bytes follow the last field`);
  }

  private advance(length: number, what: string): number {
    if (length > this.remaining) throw new Rejection("truncated", `the file ends inside ${what}`);
    this.at += length;
    return this.at - length;
  }
}
